"""Flask: import `render_template` from here in place of Flask's own."""

import functools
import os
from collections.abc import Iterator
from typing import Any

import flask

from tympan._api.environment import Environment
from tympan._api.template import Template
from tympan._web import started, web_environment

__all__ = ["Tympan", "get_environment", "render_part", "render_template", "stream_template"]


class _State:
    """What one application keeps."""

    def __init__(self, app: flask.Flask, options: dict[str, Any]) -> None:
        self._app = app
        self._options = options

    @functools.cached_property
    def environment(self) -> Environment:
        """Made at first use, when the blueprints have been registered."""
        owners = [self._app, *self._app.iter_blueprints()]
        folders = [os.path.join(each.root_path, each.template_folder) for each in owners if each.template_folder]
        return web_environment(folders, self._options)


class Tympan:
    """The Flask extension, needed only to pass options to `tympan.Environment`."""

    def __init__(self, app: flask.Flask | None = None, **options: Any) -> None:
        self._options = options
        if app is not None:
            self.init_app(app)

    def init_app(self, app: flask.Flask) -> None:
        """Use these options for `app`."""
        app.extensions["tympan"] = _State(app, self._options)


def _current_app() -> flask.Flask:
    app: flask.Flask = flask.current_app._get_current_object()  # type: ignore[attr-defined]
    return app


def get_environment() -> Environment:
    """Return the current application's environment, which searches its own and its blueprints' template folders."""
    app = _current_app()
    if "tympan" not in app.extensions:
        Tympan(app)
    state: _State = app.extensions["tympan"]
    return state.environment


def _prepare(name: str, context: dict[str, Any]) -> tuple[Template, dict[str, Any]]:
    app = _current_app()
    template = get_environment().get_template(name)
    app.update_template_context(context)
    helpers = {
        "config": app.config,
        "get_flashed_messages": flask.get_flashed_messages,
        "request": flask.request,
        "session": flask.session,
        "url_for": app.url_for,
    }
    context = helpers | context
    flask.before_render_template.send(app, _async_wrapper=app.ensure_sync, template=template, context=context)
    return template, context


def _announce(template: Template, context: dict[str, Any]) -> None:
    app = _current_app()
    flask.template_rendered.send(app, _async_wrapper=app.ensure_sync, template=template, context=context)


def render_template(name: str, /, **context: Any) -> str:
    """Render with Flask's usual names, such as `request`, `g` and `url_for`, and those of the context processors."""
    template, context = _prepare(name, context)
    text = template.render(context)
    _announce(template, context)
    return text


def render_part(name: str, part: str, /, **context: Any) -> str:
    """As `render_template`, for one block, function or slot."""
    template, context = _prepare(name, context)
    text = template.render_part(part, context)
    _announce(template, context)
    return text


def stream_template(name: str, /, **context: Any) -> Iterator[str]:
    """As `render_template`, in chunks that a view can return. The request stays available until the last one."""
    template, context = _prepare(name, context)

    def chunks() -> Iterator[str]:
        yield from template.stream(context)
        _announce(template, context)

    stream = started(chunks())
    return flask.stream_with_context(stream) if flask.has_request_context() else stream
