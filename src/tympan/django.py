"""A Django template backend: set `"BACKEND": "tympan.django.Tympan"` in `TEMPLATES`."""

import contextlib
import functools
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from django.http import HttpRequest
from django.template import Origin, TemplateDoesNotExist
from django.template import TemplateSyntaxError as DjangoSyntaxError
from django.template.backends.base import BaseEngine
from django.template.backends.utils import csrf_input_lazy, csrf_token_lazy
from django.utils import translation
from django.utils.module_loading import import_string
from django.utils.safestring import SafeString

import tympan
from tympan import _dialects
from tympan._api.environment import StrPath
from tympan._base.errors import location_of
from tympan._base.report import describe, location_of_entry
from tympan._base.source import read_file
from tympan._base.tracebacks import template_entries
from tympan._base.translation import gettext_names
from tympan._web import existing_name, started, web_environment

__all__ = ["Template", "Tympan"]

_DEBUG_LINES = 10


def _translate(msgid: str, _domain: str | None, _context: object) -> str:
    return translation.gettext(msgid)


_GETTEXT_NAMES = gettext_names(translation)
vars(_translate)["_tympan_gettext"] = lambda _context: _GETTEXT_NAMES


def _imported(value: Any) -> Any:
    return import_string(value) if isinstance(value, str) else value


def _lines_of(error: tympan.TemplateSyntaxError) -> list[str]:
    """The faulty file's lines. If they cannot be had as they were compiled, only the faulty one."""
    with contextlib.suppress(OSError, tympan.TemplateError):
        source = read_file(error.filename, _dialects.named(_dialects.for_file(error.filename)).DECLARATION)
        if source.line(error.lineno) == error.text:
            return source.lines
    return [""] * (error.lineno - 1) + [error.text]


def _template_debug(error: Exception) -> dict[str, Any] | None:
    """What Django's debug page needs to show the template's line."""
    if isinstance(error, tympan.TemplateSyntaxError):
        location, lines = location_of(error), _lines_of(error)
    elif entries := list(template_entries(error)):
        location, lines = location_of_entry(*entries[-1]), entries[-1][1].lines
    else:
        return None
    top, bottom = max(location.line - 1 - _DEBUG_LINES, 0), min(location.line + _DEBUG_LINES, len(lines))
    return {
        "name": location.filename,
        "message": describe(error),
        "line": location.line,
        "before": location.text[: location.column - 1],
        "during": location.text[location.column - 1 : location.end_column - 1],
        "after": location.text[location.end_column - 1 :],
        "source_lines": list(enumerate(lines[top:bottom], top + 1)),
        "top": top,
        "bottom": bottom,
        "total": len(lines),
    }


@contextlib.contextmanager
def _django_errors() -> Iterator[None]:
    try:
        yield
    except tympan.TemplateSyntaxError as error:
        converted = DjangoSyntaxError(str(error))
        vars(converted)["template_debug"] = _template_debug(error)
        raise converted from error
    except Exception as error:
        if debug := _template_debug(error):
            # A template of another backend that this one called has the closer line.
            vars(error).setdefault("template_debug", debug)
        raise


class Template:
    """A template as Django uses it. `template` is the `tympan.Template` inside."""

    def __init__(self, template: tympan.Template, backend: "Tympan", name: str | None = None) -> None:
        self.template = template
        self.backend = backend
        self.name = name
        self.origin = Origin(template._module.source.name, name)

    def render(self, context: Mapping[str, Any] | None = None, request: HttpRequest | None = None) -> SafeString:
        """Return the page. A request adds `request`, `csrf_input`, `csrf_token` and the context processors' names."""
        with _django_errors():
            return SafeString(self.template.render(self._names(context, request)))

    def render_part(
        self, name: str, context: Mapping[str, Any] | None = None, request: HttpRequest | None = None
    ) -> SafeString:
        """As `render`, for one block, function or slot."""
        with _django_errors():
            return SafeString(self.template.render_part(name, self._names(context, request)))

    def stream(self, context: Mapping[str, Any] | None = None, request: HttpRequest | None = None) -> Iterator[str]:
        """As `render`, in chunks for a `StreamingHttpResponse`."""
        with _django_errors():
            return started(self.template.stream(self._names(context, request)))

    def _names(self, context: Mapping[str, Any] | None, request: HttpRequest | None) -> dict[str, Any]:
        names: dict[str, Any] = {}
        if request is not None:
            names.update(request=request, csrf_input=csrf_input_lazy(request), csrf_token=csrf_token_lazy(request))
            for processor in self.backend._context_processors:
                names.update(processor(request))
        names.update(context or {})
        # The test client learns `response.context` and `response.templates` from this signal.
        if signals := sys.modules.get("django.test.signals"):
            signals.template_rendered.send(sender=self, template=self, context=names)
        return names


class Tympan(BaseEngine):
    """Finds templates in `DIRS` and, with `APP_DIRS`, in each application's `tympan` folder.

    `OPTIONS` takes `context_processors`, the `dialect` of `from_string`, and the options of `tympan.Environment`,
    which is the attribute `environment`.
    """

    app_dirname = "tympan"

    def __init__(self, params: Mapping[str, Any]) -> None:
        params = dict(params)
        options = dict(params.pop("OPTIONS", {}))
        super().__init__(params)
        self._processor_names = options.pop("context_processors", ())
        self._dialect = options.pop("dialect", "cheetah")
        options["translate"] = _imported(options.get("translate", _translate))
        self.environment = web_environment(self.template_dirs, options)

    @functools.cached_property
    def _context_processors(self) -> list[Callable[[HttpRequest], Mapping[str, Any]]]:
        return [_imported(processor) for processor in self._processor_names]

    def from_string(self, template_code: str) -> Template:
        """Compile a template in the dialect that `OPTIONS` names, which by default is Cheetah."""
        with _django_errors():
            return Template(self.environment.from_string(template_code, self._dialect), self)

    def get_template(self, template_name: StrPath) -> Template:
        """Find a template. A name that Django chooses, such as `404.html`, finds `404.html.kid` and the like."""
        # Most look-ups are for other backends' templates, so a miss must be cheap.
        name = existing_name(self.environment, template_name)
        template_name = str(template_name)
        if name is not None:
            with _django_errors(), contextlib.suppress(tympan.TemplateNotFoundError):
                return Template(self.environment.get_template(name), self, template_name)
        tried = [
            (Origin(path, template_name), "Source does not exist")
            for path in self.iter_template_filenames(template_name)
        ]
        raise TemplateDoesNotExist(template_name, tried, self)
