"""Recognises what people bring from other languages, and words the fix. It reads only the template's own text.

It is imported once there is a mistake to explain.
"""

import builtins
import functools
import keyword
import re
from collections.abc import Callable, Iterator

from tympan._base.diagnostics import Diagnostic
from tympan._base.excerpt import Location
from tympan._base.source import Source
from tympan._base.spelling import Spelling

_OPERAND = r"\$?[A-Za-z_][\w.]*(?:\[[^\]]*\]|\([^()]*\))*"
_FORMAT = r"[<>^+#]*\d*[,_]?(?:\.\d+)?[bdeEfgGosxX%]?|%[^}\"?]+"
_FILTERS = {
    "abs": "abs({0})",
    "capitalize": "{0}.capitalize()",
    "count": "len({0})",
    "default": "{0} or {1}",
    "first": "{0}[0]",
    "float": "float({0})",
    "int": "int({0})",
    "join": "{1}.join({0})",
    "last": "{0}[-1]",
    "length": "len({0})",
    "list": "list({0})",
    "lower": "{0}.lower()",
    "replace": "{0}.replace({1})",
    "reverse": "{0}[::-1]",
    "round": "round({0}, {1})",
    "sort": "sorted({0})",
    "string": "str({0})",
    "sum": "sum({0})",
    "title": "{0}.title()",
    "trim": "{0}.strip()",
    "upper": "{0}.upper()",
}
_WORDS = {"&&": "and", "&amp;&amp;": "and", "||": "or", "!": "not", "===": "==", "!==": "!="}
_WORDS |= {"null": "None", "nil": "None", "none": "None", "true": "True", "false": "False"}
_DIRECTIVE_WORDS = {"then", "raw", "source", "global", "local", "module", "expr", "stmt"}
# Not all of Python's: `site`, `email` and the like are more often data.
_USUAL_MODULES = {"datetime", "itertools", "json", "math", "operator", "os", "re", "sys", "urllib"}
# A line of shell, nginx, JavaScript or PHP.
_CODE_LINE = r"[;{]\s*$|^\s*(?:echo|export|cd|rm|cp|mv|cat|if \[|for \w+ in|\w+=)|\s(?:&&|\|\|?)\s|<script|<\?php"

Rule = Callable[[re.Match[str], Spelling], str]


def _reads_as_text(words: str) -> bool:
    """Python never has two names in a row, nor starts an expression with `<`."""
    pairs = re.findall(r"\b(?=([A-Za-z]+) +([A-Za-z]+)\b(?![\"']))", words)
    has_prose = any(not any(keyword.iskeyword(word) or word in _DIRECTIVE_WORDS for word in pair) for pair in pairs)
    return words.startswith("<") or (has_prose and not re.search(r"[$\"'=(]", words))


def _escape_dollar(_: object, spelling: Spelling) -> str:
    return spelling.dollar and f"if this '$' is text, {spelling.dollar}"


def _escape_line(found: re.Match[str], spelling: Spelling) -> str:
    return f"if this line is text, write '\\{found[1]}'" if spelling.mark and _reads_as_text(found[2]) else ""


def _escape_hash(found: re.Match[str], spelling: Spelling) -> str:
    return spelling.mark and f"if this '#' is text, write '\\{found[1] or found[2]}'"


def _format(found: re.Match[str], spelling: Spelling) -> str:
    value = spelling.marked(found[1])
    value = {"!r": f"repr({value})", "!a": f"ascii({value})"}.get(found[2], value)
    code = f"format({value}, '{found[3]}')" if found[3] else value
    return f"this is no f-string: write {code}" if spelling.has_python and (found[2] or found[3]) else ""


def _filter(found: re.Match[str], spelling: Spelling) -> str:
    value, name = spelling.marked(found[1]), found[2]
    if name in ("safe", "raw") and spelling.unescaped:
        return f"there are no '|' filters: to write markup as it is, {spelling.unescaped.format(value)}"
    if name in ("e", "escape"):
        return f"there are no '|' filters: {spelling.escaping}"
    if name not in _FILTERS or not spelling.has_python:
        return ""
    arguments = found[3] or ("0" if name == "round" else "''")
    return f"there are no '|' filters: write {_FILTERS[name].format(value, arguments)}"


def _value(found: re.Match[str], spelling: Spelling) -> str:
    code = found["code"].strip().removeprefix("$")
    filtered = re.fullmatch(_FILTERED, code)
    return (filtered and _filter(filtered, spelling)) or f"write {spelling.value.format(code)}"


def _statement(found: re.Match[str], spelling: Spelling) -> str:
    return f"write {spelling.loop if 'for' in found[1] else spelling.condition}"


def _quotes(found: re.Match[str], spelling: Spelling) -> str:
    return f"if this is text, put it in quotes: '{found[1]}'" if _reads_as_text(found[1]) else ""


_FILTERED = rf"({_OPERAND})\s*\|\s*(\w+)(?:\(([^()]*)\))?"
_ECHO = r"<\?(?:=|(?:php)?\s+echo\s)\s*(?P<code>[^;?]+?)[\s;]*\?>"
_BRACES = r"\{\{(?<![$\\{]..)-?\s*(?P<code>[A-Za-z_][\w.]*(?:\s*\|[^{}]*?|\[[^{}]*?|\([^{}]*?)?)\s*-?\}\}"
_TAG = r"\{%-?\s*(if|for)\s(?P<code>[^%\n]*)%\}"
# These win over the parser's own hint, which takes the text for code.
_TEXT_RULES: list[tuple[str, Rule]] = [
    (r"^\s*(#(?!end\b)[a-z]+) +(.*)", _escape_line),
    (r"(#[a-z]+)(?:\s*[{,;]|[\"')]|[.:][a-z-]+\s*\{).*|[\"'](#[a-z]+)(?=[\"' ]).*", _escape_hash),
    (r"\$\{(?:[#!]\w|[@*?]|\w+(?:\[[@*]\]|:[-=+?]|:\d+:|[#%/^]|,+\}))[^}]*\}?|\$\(.*", _escape_dollar),
    (_ECHO, _value),
]
_CODE_RULES: list[tuple[str, Rule]] = [
    (rf"({_OPERAND})(![rsa])?(?::({_FORMAT}))?(?=\s*(?:\}}|\?>|\"))", _format),
    (_FILTERED, _filter),
    (_BRACES, _value),
    (_TAG, _statement),
    (r"<\?(?:php)?\s+(if|for)(?:each)?\s*\(.*?[:{]\s*\?>", _statement),
    (r"<\?[^?]*\$(\w+)", lambda found, spelling: "" if spelling.dollar else f"a name needs no '$': write {found[1]}"),
    (r"`[^`]*\$\{[^`]*`?", _escape_dollar),
    (r"===|!==|&&|&amp;&amp;|\|\||!(?!=)", lambda found, _: f"Python spells '{found[0]}' as '{_WORDS[found[0]]}'"),
    (r"(?:= *[\"']?|\{|<\? *)([A-Za-z]+(?:,? +[A-Za-z]+)+[.!]?) *(?:$|[\"'}]|\?>)", _quotes),
]


def _first_hint(rules: list[tuple[str, Rule]], location: Location, spelling: Spelling) -> str:
    """From the first rule whose pattern touches the place."""
    # Generated pages can have very long lines.
    start = max(location.column - 200, 0)
    text, begin, end = location.text[start : start + 400], location.column - 1 - start, location.end_column - 1 - start
    for pattern, rule in rules:
        for found in re.finditer(pattern, text):
            if found.start() <= max(begin, end - 1) and begin <= found.end() and (hint := rule(found, spelling)):
                return hint
    return ""


def syntax_hint(location: Location, spelling: Spelling, own_hint: str) -> str:
    """The best hint for a syntax error, to which the parser gave `own_hint`."""
    return _first_hint(_TEXT_RULES, location, spelling) or own_hint or _first_hint(_CODE_RULES, location, spelling)


class Habits:
    """Hints for code that failed at this place as it ran."""

    def __init__(self, location: Location, source: Source, spelling: Spelling) -> None:
        self._location = location
        self._source = source
        self._spelling = spelling
        self._before, self._rest = (
            location.text[: location.column - 1][-400:],
            location.text[location.column - 1 :][:400],
        )

    def for_code(self) -> str:
        """For another language's code that is also valid Python."""
        return _first_hint([(_FILTERED, _filter), (_BRACES, _value)], self._location, self._spelling)

    def is_called(self, name: str) -> bool:
        return bool(re.match(rf"\$?[({{]?{re.escape(name)}\(", self._rest))

    def for_module(self, name: str) -> str:
        is_module = name in _USUAL_MODULES and re.match(rf"\$?\{{?{name}\.", self._rest)
        return "if this is Python's module, import it" if is_module else ""

    def for_missing(self, name: str) -> str:
        if name in _WORDS:
            return f"Python spells '{name}' as '{_WORDS[name]}'"
        found = re.match(rf"\$([({{]?){re.escape(name)}\b", self._rest)
        found = found or (re.search(r"\$([({]?)$", self._before) if self._rest.startswith(name) else None)
        if found:
            return self._for_dollar(name, found[1])
        # Otherwise a function such as `getVar` looked for it.
        return self._for_plain(name) if self._rest.startswith(name) else ""

    def _for_dollar(self, name: str, bracket: str) -> str:
        """It may be a variable of the output's own language."""
        source, line = self._source, self._before + self._rest
        if self._spelling.mark and line.lstrip().startswith("#"):
            return ""
        is_script = source.text.startswith("#!") or re.search(r"\.(?:sh|bash|js|php|pl)\b|nginx|Makefile", source.name)
        is_foreign = is_script or bracket == "(" or name.isupper() or re.search(_CODE_LINE, line)
        return _escape_dollar(None, self._spelling) if is_foreign else ""

    def _for_plain(self, name: str) -> str:
        """It may stand where a text usually does."""
        before, rest = self._before, self._rest
        if re.search(r"#include\s+(?:raw\s+)?$", before):
            return f"a file's name needs quotes: '{rest.split('#')[0].strip()}'"
        if self._spelling.mark and (found := re.search(r"(#(?:echo|silent|assert|raise)) +$", before)):
            return f"if this line is text, write '\\{found[1]}'"
        is_value = re.search(r"(?:[=!]=|[\w\s]=)\s*$", before) or (before.endswith(('="', "='")) and name.istitle())
        if is_value and not rest.removeprefix(name).startswith(("(", ".", "[")):
            return f"if this is text, put it in quotes: '{name}'"
        return f"a name from the context needs a '$': write ${name}" if self._spelling.mark else ""

    def builtins_as_data(self) -> Iterator[str]:
        """The names of builtins that the failed code reads as if they were data."""
        code = re.sub(r"'[^']*'|\"[^\"]*\"", "", self._rest[: self._location.end_column - self._location.column])
        if re.search(r"\b(?:isinstance|issubclass|map|filter|defaultdict)\(|\bkey\s*=", code):
            return
        for name in re.findall(r"(?<![\w.])([a-z]+)\b(?!\s*(?:\(|=[^=]))", code):
            if hasattr(builtins, name):
                yield name


def foreign_syntax(
    source: Source, spelling: Spelling, used: Callable[[], set[str]], given: set[str]
) -> Iterator[Diagnostic]:
    """Another language's tags, which this one only writes out. `used` gives the names that the template reads or sets.

    Many templates write such tags on purpose, for a browser or a second engine. So a tag counts only if it names a
    variable of the template or of its data, or if it is Jinja2's or PHP's in a template that has no variable.
    """
    # Each render of the command comes here, and compiling the patterns takes longer than most renders.
    if not any(sign in source.text for sign in (("{", "<?", "|") if spelling.dollar else ("{", "$"))):
        return
    is_meant = functools.cache(lambda: re.search(r"#raw\b|^#template=|\s(?:v|ng|x)-[a-z]+[=:>]", source.text))
    rules: list[tuple[str, Rule, bool]] = [(_BRACES, _value, True), (_TAG, _statement, True)]
    rules.append((r"(?<![$\\{\w])\{(?P<code>[A-Za-z_][\w.]*)\}(?!\})", _value, False))
    if spelling.dollar:
        rules.append((_ECHO, _value, ".php" not in source.name))
    else:
        rules.append((r"\$(?P<code>[A-Za-z_]\w*(?:\.\w+)*)", _value, False))
    if not spelling.value.startswith("$"):
        rules.append((r"\$\{(?P<code>[A-Za-z_][\w.]*)\}", _value, False))
    for pattern, rule, is_telling in rules:
        for found in re.finditer(pattern, source.text) if given or is_telling else ():
            # A plain `{name}` is common in code, such as that of str.format.
            names = (used() | given) if is_telling else (given - used())
            is_in_script = source.text.rfind("<script", 0, found.start()) > source.text.rfind(
                "</script", 0, found.start()
            )
            is_own = not names.isdisjoint(re.findall(r"(?<![.|\w])\w+", found["code"])[: 1 if rule is _value else None])
            if not is_in_script and not is_meant() and (is_own or (is_telling and not used())):
                location = source.location(*found.span())
                yield Diagnostic(location, f"'{found[0]}' is plain text", rule(found, spelling), "foreign-syntax")
                break
    unbraced = r"(?<![\\$])\$\{?([A-Za-z_][\w.]*)\}?\|(safe|escape|upper|lower|capitalize|length)\b()"
    for found in re.finditer(unbraced, source.text) if spelling.dollar and "|" in source.text else ():
        if found[0].count("{") == found[0].count("}") and not is_meant():
            location = source.location(*found.span())
            yield Diagnostic(location, f"'|{found[2]}' is plain text", _filter(found, spelling), "foreign-syntax")
