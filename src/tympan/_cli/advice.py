"""The warnings of `tympan render`, which can say more than `check` since it knows the data."""

from collections.abc import Iterable, Mapping

from tympan._analysis.faults import builtins_for_data, habits_in
from tympan._analysis.inspection import Inspection
from tympan._api.template import Template
from tympan._base.diagnostics import Diagnostic, slips_in, unsilenced
from tympan._cli.console import print_report, shortened
from tympan._loading.module import Module
from tympan._tools.project import Projects


class Adviser:
    """Gives each warning once, unless the file or its project silences it."""

    def __init__(self, projects: Projects) -> None:
        self._projects = projects
        self._given: set[Diagnostic] = set()
        self._seen: set[Module] = set()

    def _warn(self, warnings: Iterable[Diagnostic]) -> None:
        for each in warnings:
            if each not in self._given and each.name not in self._projects.options_for(each.location.filename).ignore:
                self._given.add(each)
                print_report(str(shortened(each)))

    def see_loaded(self, module: Module) -> None:
        self._warn(slips_in(module.program, module.source))

    def see_data(self, template: Template, context: Mapping[str, object]) -> None:
        """Only a template's first context is looked at."""
        module = template._module
        if module not in self._seen:
            self._seen.add(module)
            inspection = Inspection.of_loaded(module, template._loader)
            found = [*habits_in(inspection, set(context)), *builtins_for_data(inspection, set(context))]
            self._warn(unsilenced(found, module.source))
