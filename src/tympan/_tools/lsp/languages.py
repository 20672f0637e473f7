"""Each dialect's directives, and how to tell from the text before the cursor what is being typed."""

import re
from typing import NamedTuple

from tympan._tools.project import FileOptions

_CHEETAH = {
    "arg": "Starts one keyword argument of a `#call`.",
    "assert": "Python's `assert`.",
    "attr": "Sets an attribute of the template's class.",
    "block": "Defines a method, and writes it here. A template that extends this one can replace it.",
    "break": "Leaves the loop.",
    "cache": "Renders its body once, and keeps the text.",
    "call": "Calls a function with the text of its body.",
    "capture": "Passes the text of its body to a function.",
    "closure": "Defines a function that sees the variables around it.",
    "compiler": "Changes one compiler setting from here on.",
    "compiler-settings": "Changes compiler settings from here on.",
    "continue": "Starts the loop's next pass.",
    "def": "Defines a method.",
    "defmacro": "Defines a directive.",
    "del": "Deletes variables.",
    "echo": "Writes the value of an expression.",
    "elif": "Starts a branch with another condition.",
    "else": "Starts the branch for when no condition holds.",
    "encoding": "Names the file's encoding.",
    "end": "Closes a block, as in `#end if`.",
    "errorCatcher": "Chooses what is written for a name that is not found.",
    "except": "Handles an exception of the `#try`.",
    "extends": "Names the template or class that this one inherits from.",
    "filter": "Chooses the filter that turns its body's values into text.",
    "finally": "Starts the part of a `#try` that always runs.",
    "for": "Repeats its body for each item, as in `#for $item in $items`.",
    "from": "Imports names from a module or a template.",
    "i18n": "Translates its body.",
    "if": "Writes its body if a condition holds.",
    "implements": "Names the method that the template's body defines.",
    "import": "Imports a module or a template.",
    "include": "Renders another file here. With `raw`, it is copied as it is.",
    "pass": "Does nothing.",
    "raise": "Raises an exception.",
    "raw": "Writes its body as it is, with every `$` and `#`.",
    "repeat": "Repeats its body a number of times.",
    "return": "Returns a value from the method.",
    "set": "Sets a variable. With `global`, other methods and included files see it too.",
    "silent": "Evaluates an expression, and writes nothing.",
    "slurp": "Removes the end of its line.",
    "stop": "Ends the method, and keeps its output so far.",
    "super": "Writes the base's version of this method.",
    "transform": "Passes the method's whole output through a filter.",
    "try": "Starts a block whose exceptions are handled.",
    "unless": "Writes its body if a condition does not hold.",
    "while": "Repeats its body for as long as a condition holds.",
    "yield": "Makes the method a generator.",
}
_KID = {
    "attrs": "Adds attributes from a mapping.",
    "content": "Replaces the element's content with a value.",
    "def": "Defines a function that writes this element.",
    "extends": "Inherits the functions and match templates of other templates.",
    "for": "Repeats the element for each item, as in `item in items`.",
    "if": "Writes the element if a condition holds.",
    "layout": "Names the template that is written in this one's place.",
    "match": "Replaces each output element, `item`, for which a condition holds.",
    "replace": "Replaces the element with a value.",
    "strip": "Writes only the element's content, if a condition holds or there is none.",
}
_CURTAIN = {
    "attr": "Sets attributes to values.",
    "cond": "Writes the element if a condition holds.",
    "cont": "Replaces the element's content with a value.",
    "defn": "Binds names for the element and its content.",
    "domain": "Names the domain of the messages inside.",
    "fill": "Takes the place of the macro's slot of this name.",
    "loop": "Repeats the element for each item, as in `item items`.",
    "name": "Names a part of a translated message.",
    "skip": "Writes only the element's content, if a condition holds.",
    "slot": "Names a place that a template which uses this one can fill.",
    "translate": "Translates the element's content.",
    "use": "Writes another template in the element's place.",
}
_STL = {
    "if": "Writes the element if a condition holds.",
    "omit-tag": "Writes only the element's content, if a condition holds.",
    "repeat": "Repeats the element for each item, as in `item items`.",
}
_PTL = {
    **{name: _CHEETAH[name] for name in ("break", "continue", "elif", "else", "if", "raise", "try", "while")},
    "block": "Runs the lines of Python up to `<? /block ?>`.",
    "except": "Handles an exception of the `try`.",
    "expr": "Writes the value of an expression.",
    "for": "Repeats its body for each item, as in `for item in items`.",
    "from": "Imports names from a module.",
    "import": "Imports a module.",
    "print": "Logs values, and writes nothing.",
    "stmt": "Runs one line of Python.",
}
_IN_ATTRIBUTE = r"""[\w-]:[\w-]+=(?:"[^"<]*|'[^'<]*)"""


class Language(NamedTuple):
    """Each pattern fits the end of the text before a word."""

    directives: dict[str, str]
    before_directive: str
    before_name: str


def language_of(dialect: str, options: FileOptions) -> Language:
    if dialect == "cheetah":
        directive = re.escape(options.settings.get("directiveStartToken", "#"))
        mark = re.escape(options.settings.get("cheetahVarStartToken", "$"))
        return Language(
            _CHEETAH,
            rf"(?<![\\#]){directive}(?:end )?",
            rf"(?<!\\){mark}(?:[!*]*[\w.]*|\{{[^}}]*|\([^)]*|[\w.]+[(\[][^)\]]*)|{directive}[a-z]+ [^\n#]*",
        )
    if dialect == "ptl":
        return Language(_PTL, r"<\?(?:ptl)?\s*/?", r"<\?(?:(?!\?>)[\s\S])*|<\?\s*block\s*\?>[^?]*")
    directives, prefix, code = {
        "kid": (_KID, "py", r"|\$[\w.]*|\$\{[^}]*|<\?python(?:(?!\?>)[\s\S])*"),
        "curtain": (_CURTAIN, "c", ""),
        "stl": (_STL, "stl", r"|\$\{[^}]*"),
    }[dialect]
    return Language(directives, rf"\s{prefix}:", _IN_ATTRIBUTE + code)
