"""The names that Galaxy gives a tool's templates."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from tympan._base.missing import did_you_mean

Names = dict[str, "Names | None"]
"""A section or a conditional has names of its own. Any other value has None, since its attributes are not known."""

_ITEM = "[]"
"""The only name of a repeat, which stands for each of its items."""
_DUNDERS = """admin_users app datatypes_config galaxy_url get_data_table_entry history_id local_working_directory
new_file_path root_dir tool_data_path tool_directory user user_email user_id user_name workflow_invocation_uuid"""
_OTHERS = """GALAXY_DATATYPES_CONF_FILE GALAXY_DATA_INDEX_DIR GALAXY_ROOT_DIR __input_ext chromInfo dbkey param_file
userEmail userId"""
BUILT_IN = (*(f"__{name}__" for name in _DUNDERS.split()), *_OTHERS.split())


class Fault(NamedTuple):
    step: str
    message: str
    hint: str


def name_of(element: Element) -> str:
    return element.get("name") or element.get("argument", "").lstrip("-").replace("-", "_")


def _inputs(parent: Element, names: Names) -> Names:
    for child in parent:
        name = name_of(child)
        if child.tag in ("when", "page"):
            _inputs(child, names)
        elif child.tag in ("section", "conditional"):
            # Each case of a conditional may have its own group of this name.
            own = names.get(name) or ({"__current_case__": None} if child.tag == "conditional" else {})
            names[name] = _inputs(child, own)
        elif child.tag == "repeat":
            names[name] = {_ITEM: _inputs(child, (names.get(name) or {}).get(_ITEM) or {"__index__": None})}
        elif child.tag in ("param", "upload_dataset"):
            names.setdefault(name, None)
            names.update(dict.fromkeys(map(name_of, child.findall("conversion"))))
    return names


def _merged(first: "Names | None", second: "Names | None") -> "Names | None":
    if first is None or second is None:
        return None
    return {name: _merged(first.get(name, {}), second.get(name, {})) for name in first | second}


def _with_inner(names: Names) -> Names:
    """Galaxy lets a path leave out the sections and conditionals on its way."""
    found = {name: group and _with_inner(group) for name, group in names.items()}
    for group in [each for name, each in found.items() if each and _ITEM not in (name, *each)]:
        for name, inner in group.items():
            found[name] = _merged(found.get(name, {}), inner)
    return found


def names_of(tool: Element) -> Names:
    """For a tool whose macros are expanded."""
    names: Names = dict.fromkeys(BUILT_IN)
    # Galaxy finds a dataset by its last name alone, even in a repeat.
    datasets = [each for each in tool.iterfind("inputs//param") if each.get("type") in ("data", "data_collection")]
    others = ["outputs/*", "outputs/collection/data", "configfiles/*", "macros/*", "request_param_translation/*"]
    for element in [*datasets, *(each for path in others for each in tool.iterfind(path))]:
        names[element.get("galaxy_name") or name_of(element)] = None
    for inputs in tool.iterfind("inputs"):
        _inputs(inputs, names)
    return _with_inner(names)


def _paths_to(name: str, names: Names) -> Iterator[str]:
    for each, inner in names.items():
        if each == name:
            yield name
        yield from (f"{each}.{path}" for path in _paths_to(name, inner or {}) if each != _ITEM)


def _spelled(path: Sequence[str]) -> str:
    return ".".join(path).replace(f".{_ITEM}", _ITEM)


def fault_in(path: Sequence[str], names: Names) -> Fault | None:
    """For a dotted name that leads nowhere."""
    group: Names | None = names
    for depth, step in enumerate(path):
        if group is None or (depth and step not in group and (step == _ITEM or _ITEM in group or hasattr(dict, step))):
            return None
        if step not in group:
            if _ITEM in path[:depth]:
                return Fault(step, f"'{_spelled(path[:depth])}' has no parameter '{step}'", did_you_mean(step, group))
            owner = ".".join(path[:depth])
            elsewhere = max(_paths_to(step, names), key=len, default=None)
            near = [f"{owner}.{each}" if owner else each for each in group if did_you_mean(step, [each])]
            hint = f"did you mean '{elsewhere}'?" if elsewhere else did_you_mean(".".join(path[: depth + 1]), near)
            if owner:
                return Fault(step, f"'{owner}' has no parameter '{step}'", hint)
            return Fault(step, f"no parameter, output or built-in of Galaxy is named '{step}'", hint)
        group = group[step]
    return None
