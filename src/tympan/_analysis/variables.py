"""Which of the names that templates need must come from the context."""

import builtins
import sys
from collections.abc import Iterable, Iterator

from tympan._analysis.facts import Facts, Function, Need

# Data often goes by these names, so they only count as Python's where they are called.
_AMBIGUOUS = {
    "all", "bin", "bytes", "copyright", "credits", "dir", "exit", "filter", "format", "hash", "help", "hex", "id",
    "input", "license", "list", "map", "max", "min", "next", "object", "open", "property", "quit", "range", "round",
    "set", "slice", "sum", "type", "vars", "zip",
}  # fmt: skip


def _is_pythons(need: Need, modules: Iterable[str]) -> bool:
    name, member, *_ = (*need.path, "")
    if name in modules:
        return hasattr(sys.modules[name], member)
    return hasattr(builtins, name) and (name not in _AMBIGUOUS or need.is_function)


def _running(family: Iterable[tuple[Facts, bool]]) -> Iterator[tuple[Function, set[str]]]:
    """The functions that may see the context, each with the names of its module."""
    overridden: set[str] = set()
    for facts, is_base in family:
        own = facts.bound_by("module") | {part.name for part in facts.functions if part.role == "part"}
        for function in facts.functions:
            is_hidden = is_base and (function.role == "body" or function.name in overridden)
            if function.role in ("body", "member", "part") and not is_hidden:
                yield function, own
        members = [function for function in facts.functions if function.role == "member"]
        overridden |= {member.name for member in members if not member.calls_base}


def context_needs(family: list[tuple[Facts, bool]], provided: set[str], modules: Iterable[str] | None) -> list[Need]:
    """What a template and those that it names, each with whether it is a base, may look for in the context.

    `modules` are those that a search finds last, so that they only count as such before one of their own members.
    It is None where Python's builtins are out of reach too.
    """
    for facts, _ in family:
        members = (function.name for function in facts.functions if function.role == "member")
        provided = provided.union(members, facts.bound_by("class"), facts.supplied_names)
    running = list(_running(family))
    shared = [{binding.name for binding in function.bindings if binding.is_shared} for function, _ in running]
    shared_anywhere = set().union(*shared)
    found: list[Need] = []
    for (function, own), shares in zip(running, shared, strict=True):
        # The order within one function is known, and that between functions is not.
        known = provided | own | (shared_anywhere - shares)
        needs = (need for need in function.needs if need.path[0] not in known)
        found += (need for need in needs if modules is None or not _is_pythons(need, modules))
    return found
