"""All the errors and warnings that one template shows by itself."""

import builtins
import re
import warnings
from collections.abc import Iterator

from tympan._analysis.inspection import Inspection
from tympan._base import habits
from tympan._base.diagnostics import Diagnostic, warnings_of
from tympan._base.errors import TemplateSyntaxError, location_of
from tympan._loading.module import check_python


def errors_in(template: Inspection) -> list[Diagnostic]:
    """For a template that was compiled with recovery."""
    with warnings.catch_warnings(action="ignore"):
        errors = template.program.errors()
        try:
            # Some faults show only in a whole function, and after any other the functions are not whole.
            if not errors:
                check_python(template.program)
        except TemplateSyntaxError as error:
            errors.append(error)
    spelling = template.language.SPELLING
    return [Diagnostic(location_of(e), e.msg, habits.syntax_hint(location_of(e), spelling, e.hint)) for e in errors]


def errors_as_page(template: Inspection) -> list[Diagnostic]:
    """The faults of escaping by context, if the template is a whole page and no part of one."""
    try:
        template.program.check_as_page()
    except TemplateSyntaxError as error:
        return [Diagnostic.of(error)]
    return []


def _lost_headings(template: Inspection) -> Iterator[Diagnostic]:
    """Markdown's `## Heading` may start a comment. Only a file with a `# Heading` before it is sure to mean one."""
    source = template.source
    title = re.search(r"(?m)^# \S", source.text) if ".md." in source.name else None
    for comment in template.facts.comments if title else ():
        location = comment.range.location_in(source)._replace(column=1)
        heading = re.match(r"##+ (?=\S)", location.text)
        if (
            title
            and heading
            and comment.range.column <= heading.end()
            and location.line > source.location(*title.span()).line
        ):
            hint = "if it is a heading, write each '#' as '\\#'"
            yield Diagnostic(location, "this line is a comment, so it is left out", hint, "text-as-code")


def habits_in(template: Inspection, given: set[str]) -> list[Diagnostic]:
    """What its author probably wrote with another language in mind. `given` are the names in its data."""
    spelling = template.language.SPELLING
    return [
        *habits.foreign_syntax(template.source, spelling, lambda: template.facts.names, given),
        *_lost_headings(template),
    ]


def warnings_in(template: Inspection) -> list[Diagnostic]:
    return [*warnings_of(template.program), *habits_in(template, set())]


def builtins_for_data(template: Inspection, given: set[str]) -> Iterator[Diagnostic]:
    """The places where the data lacks a name, and a builtin is taken for it."""
    own = [
        need
        for function in template.facts.functions
        for need in function.needs
        if hasattr(builtins, need.path[0]) and need.path[0] not in given and not need.is_function
        # With a member of its own, as in `list.sort`, the builtin is meant.
        if not hasattr(getattr(builtins, need.path[0]), (*need.path, "")[1])
    ]
    needs = set(template.needs) if own and template.language.SPELLING.has_python else set()
    for name, need in {need.path[0]: need for need in reversed(own) if need in needs}.items():
        message = f"'{name}' is not in the data, so it means Python's builtin"
        yield Diagnostic(need.range.location_in(template.source), message, "give it a value", "builtin-name")
