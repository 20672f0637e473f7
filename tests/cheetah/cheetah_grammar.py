"""Makes random Cheetah templates. It avoids the faults of CT3 that docs/migration.md lists, and nothing else."""

import functools
import types
from collections import UserDict


class Thing:
    name = "thing"
    nothing = None

    def __repr__(self):
        return "<Thing>"

    def method(self, suffix="!"):
        return {"key": f"m{suffix}"}

    @property
    def computed(self):
        return [1, 2]


class Callable:
    def __call__(self):
        return "called"

    def __str__(self):
        return "not called"


def context():
    return {
        "a": "A",
        "n": 2,
        "zero": 0,
        "real": 1.5,
        "none": None,
        "tag": "<b>&\"' x",
        "padded": "  one \n  two  ",
        "wide": "é☃𝄞",
        "raw_bytes": b"b",
        "seq": [1, "two", None],
        "d": {"k": "v", "items": "key", "inner": {"f": lambda: "deep"}},
        "user": UserDict(k="u"),
        "space": types.SimpleNamespace(x=1),
        "o": Thing(),
        "c": Callable(),
        "f": lambda *arguments, **keywords: f"f{arguments}{sorted(keywords.items())}",
        "_": str.upper,
        "ngettext": lambda text, count: text * count,
        "part": functools.partial(str, "p"),
        "snippet": "[$a #if $n# $n#end if#]\n  #set global $g = 'inner'\n",
    }


TEXTS = [
    *[
        "x",
        "word ",
        " ",
        "  ",
        "\t",
        "é",
        ".",
        ":",
        "(",
        ")",
        "]",
        "}",
        "'",
        '"',
        "'''",
        "%",
        "<p>",
        "*",
        "!",
        "=",
        ",",
    ],
    *[
        "\\$a",
        "\\#if",
        "\\\\$a",
        "\\ ",
        "\\n",
        "$ ",
        "$1",
        "$$ ",
        "$@",
        "$.",
        "#word ",
        "# ",
        "#1",
        "#endif ",
        "#iffy ",
    ],
    *["\\<% ", "%> ", "\\## ", "#- ", "$* ", "$!1", "{", "\f", "\\\n", "#If ", "#end_ ", "@ "],
]
NAMES = [
    *[
        "a",
        "n",
        "zero",
        "real",
        "none",
        "tag",
        "padded",
        "wide",
        "raw_bytes",
        "seq",
        "seq[1]",
        "seq[$zero]",
        "seq[-1:]",
    ],
    *["d.k", "d['k']", "d.items", "d.inner.f", "d['inner'].f", "d.get('k')", "user.k", "space.x", "o", "o.name"],
    *["o.nothing", "o.method", "o.method.key", "o.method('?').key", "o.computed[0]", "c", "c()", "f", "f()", "part()"],
    *["a.lower", "a.lower().upper", "len($seq)", "v", "w", "g", "attribute", "self.attribute", "os.sep", "getVar('a')"],
    *["getVar('missing', 0)", "varExists('d.k')", "hasVar('v')", "f($a, $k=$n)", "f('#', ')', \"$a\")", "f(*$seq)"],
    *["f(1,\n  2)", "seq[0].real", "str($n).zfill(3)", "self.getVar('n')"],
    *["_('m')", "ngettext('one', $n)", "_.__name__"],
]
LITERALS = ["1", "0", "2.50", "None", "True", "'s'", '"#$:"', "'''a\nb'''", "r'\\d'", "[]", "{'a': 1}", "c'<$a ${n}>'"]
FORMS = [
    *["({} and {})", "{} or {}", "not {}", "{} == {}", "({} if {} else 3)", "[{},\n {}]", "$f({}, k={})", "str({})"],
    *["{} \\\n or {}", "'%s' % ({},)", "[$i for $i in ({}, {}) if $i]", "{{1: {}}}[1]", "({}, {})[0:1]"],
]
OUTSIDE_COMPREHENSIONS = [form for form in FORMS if " for " not in form]
STATEMENTS = [
    *["set $v = {}", "set w={}", "set global $g = {}", "set local $v = {}", "set [$v, $w] = {}, 1", "echo {}"],
    *["silent {}", "pass", "assert True, {}", "if {} then {} else {}", "set $v = [1]", "import math", "attr $late = 7"],
    *[
        "from os import sep as separator",
        "set module $m = 3",
        "include source=$snippet",
        "include raw source='$a ' + $tag",
    ],
    *["include 'part.inc'", "include raw 'raw.inc'", "set $n2 = 1; n2 += 1", "set $N_ = 1"],
]
SETTINGS = [
    *["useAutocalling = False", "alwaysFilterNone = False", "includeBlockMarkers = True"],
    *["gobbleWhitespaceAroundMultiLineComments = False", "useLegacyImportMode = False", "useAutocalling = True"],
]
# For each group of settings, the spellings to choose from.
TOKENS = {
    ("$",): [["@@"], ["@"], ["§"], ["^^"], ["$$"], ["%~"], ["&&"]],
    ("#", "close"): [
        *[["~", "#"], ["<!--#", "#-->"], ["<!--", "-->"], ["%%", "%%"], ["¶", "¶"], ["@!", "@"], ["<?", "?>"]],
        *[["«", "»"], ["{%", "%}"], ["//#", ";;"], ["|", "|"]],
    ],
    ("##",): [["//"], ["¶¶"], ["--"], ["REM"], ["||"]],
    ("<%", "%>"): [["[[", "]]]"], ["‹", "›"], ["<?py", "?>"]],
    ("#*", "*#"): [["/*", "*/"], ["{#", "#}"], ["<!-*", "*->"]],
}
TOKEN_SETTINGS = {
    "$": "cheetahVarStartToken",
    "#": "directiveStartToken",
    "close": "directiveEndToken",
    "##": "commentStartToken",
    "<%": "PSPStartToken",
    "%>": "PSPEndToken",
    "#*": "multiLineCommentStartToken",
    "*#": "multiLineCommentEndToken",
}
PRELUDE = "#attr $attribute = 'at'\n#set $v = 'V'\n#set $w = 0\n#set global $g = 'G'\n"


class Grammar:
    def __init__(self, random):
        self.random = random
        self.tokens = {}
        self.count = 0
        self.inside = []
        self.has_settings = False

    def pick(self, choices):
        return choices[self.random.randrange(len(choices))]

    def rarely(self, one_in=6):
        return self.random.randrange(one_in) == one_in - 1

    def token(self, default):
        return self.tokens.get(default, "#" if default == "close" else default)

    def code(self, text):
        return text.replace("$", self.token("$"))

    def fresh(self, prefix):
        self.count += 1
        return f"{prefix}{self.count}"

    def name(self, one_line=False):
        name = "missing" if self.rarely(150) else self.pick(NAMES)
        # A method sees no locals of its caller.
        is_hidden = name in ("v", "w") and {"def", "block"} & set(self.inside)
        return "a" if is_hidden or (one_line and "\n" in name) else name

    def expression(self, one_line=False, depth=0):
        if depth < 2 and self.rarely(4):
            form = self.pick(FORMS if depth == 0 else OUTSIDE_COMPREHENSIONS)
            parts = [self.expression(one_line, depth + 1) for _ in range(2)]
            text = form.format(*(f"({part})" if part.startswith("not") else part for part in parts))
        else:
            text = self.pick(LITERALS) if self.rarely(3) else "$" + self.name()
        return "$n" if one_line and "\n" in text else text

    def fill(self, pattern, one_line=False):
        return pattern.format(*(self.expression(one_line) for _ in range(pattern.count("{}"))))

    def placeholder(self, one_line):
        mark = self.pick(["!", "*", "*5m*", "*1.5s*", "!*"]) if self.rarely() else ""
        name = "missing" if mark == "!" and self.rarely(2) else self.name(one_line)
        if not self.rarely(2):
            return self.code(f"${mark}{name}") + self.pick([" ", ". ", ",", "-", "/", "\\ "])
        opener, closer = self.pick(["{}", "()", "[]"])
        if not mark and self.rarely():
            name = self.pick(
                [name + " or " + self.expression(one_line), "1 + $n", "$a", "'s' * 2", name + ", maxlen=2"]
            )
        return self.code(f"${mark}{opener}{self.pick(['', '', ' '])}{name}{self.pick(['', '', ' '])}{closer}")

    def tag(self, text, opens=False, one_line=False):
        """A directive with what may stand before and after it."""
        before = self.pick(["", "", "\n", "\n  ", " ", "\n\t", "x"])
        colon = ":" if opens and self.rarely(4) else ""
        ends = ["\n", "\n", "  \n", f" {self.token('##')} note\n"]
        if not colon:
            ends += [self.token("close") + after for after in ("x", " ", "\n", " \n")]
        end = self.token("close") + " " if one_line else self.pick(ends)
        return f"{before.strip() if one_line else before}{self.token('#')}{self.code(text)}{colon}{end}"

    def comment(self, one_line):
        start, end = self.token("#*"), self.token("*#")
        forms = [f"{start} c $a {end}", f"{start} {start} in {end} {end}"]
        if not one_line:
            line = self.token("##")
            forms += [
                f"{line} c $a\n",
                f"{line}\n",
                f"{line}##\n",
                f"{line}doc: d\n",
                f"{start}\n c\n{end}",
                "#\n",
                "# \n",
            ]
            forms += [f"{self.token('#')}slurp{self.pick(['', ' rest'])}\n"]
        return self.pick(["", " ", "x"] + ["\n", "\n  "] * (not one_line)) + self.pick(forms)

    def python(self, depth):
        start, end = self.token("<%"), self.token("%>")
        if depth and self.rarely(3):
            return f"{start} for j in range(2): {end}{self.body(depth - 1)}{start} end {end}"
        return start + self.pick(["= 1 + 1 ", "=None", " v = 'psp' ", " write('w') ", "\nv = 1\nw = 2\n"]) + end

    def line(self):
        """The body of a one-line form."""
        return self.pick(["x", " y", "- "]) + "".join(self.simple(True) for _ in range(self.random.randrange(3)))

    def simple(self, one_line=False):
        kind = self.random.randrange(8)
        if kind < 3:
            text = self.pick(TEXTS)
            return "x" if one_line and "\n" in text else text
        if kind < 6:
            return self.placeholder(one_line)
        return (
            self.comment(one_line)
            if kind == 6
            else self.tag(self.fill(self.pick(STATEMENTS), one_line), False, one_line)
        )

    def block(self, header, depth, clauses=(), first=""):
        """A block in its long form, or in its one-line form."""
        name = header.split()[0]
        self.inside.append(name)
        if not first and name != "try" and not (name == "block" and self.has_settings) and self.rarely(4):
            indent = self.pick(["", "\n", "\n  ", "x "])
            text = f"{indent}{self.token('#')}{self.code(header)}: {self.line()}\n"
        else:
            text = self.tag(header, True) + first + self.body(depth)
            text += "".join(self.tag(clause, True) + self.body(depth) for clause in clauses)
            text += self.tag(f"end {name}{self.pick(['', '', ' note'])}")
        self.inside.pop()
        return text

    def conditional(self, depth):
        clauses = [self.fill(self.pick(["elif {}", "else if {}"])) for _ in range(self.random.randrange(2))]
        header = self.fill(self.pick(["if {}", "if {}", "unless {}"]))
        return self.block(header, depth, clauses + ["else"] * self.random.randrange(2))

    def loop(self, depth):
        header = self.pick(["for $v in $seq", "for v, $w in $d.inner.keys and [(1, 2)]", "repeat $n", "for $w in []"])
        # CT3's #cache and #call cannot be left early.
        jump = self.tag(f"if {self.expression()}") + self.tag(self.pick(["break", "continue"])) + self.tag("end if")
        clauses = ["else"] * (header.startswith("for") and self.rarely())
        return self.block(header, depth, clauses, jump if self.rarely(4) else "")

    def countdown(self, depth):
        name = self.fresh("$left")
        return self.tag(f"set {name} = 2") + self.block(f"while {name}", depth, first=self.tag(f"set {name} -= 1"))

    def attempt(self, depth):
        fault = self.pick(["x", self.tag("raise KeyError(1)"), self.tag("silent $missing"), self.tag("assert 0")])
        clauses = self.pick([["except"], ["except NotFound", "except Exception as e", "else"], ["except", "finally"]])
        return self.block("try", depth, clauses, fault)

    def method(self, depth):
        name = self.fresh("method")
        if self.rarely(3):
            return self.block(f"block {name}", depth)
        if {"def", "block"} & set(self.inside):
            return self.closure()
        signature, call = self.pick(
            [("", "()" * self.has_settings), ("()", "()"), ("($p, q=2)", "(1)"), ("(p='x', **kw)", "(z=1)")]
        )
        ending = self.pick(["", "", "", "x" + self.tag("stop"), "x" + self.tag("return $n")])
        return self.block(f"def {name}{signature}", depth, first=ending) + self.code(f"${name}{call} ")

    def unusual_method(self, _depth):
        if {"def", "block"} & set(self.inside):
            return self.tag("set $doomed = 1") + self.tag("del doomed")
        name = self.fresh("method")
        before, inside, call = self.pick(
            [
                ("", self.tag("yield $n") + "x" + f"\n{self.token('#')}yield\n", f"$list(${name}())"),
                ("", self.code(f"{self.token('#')}transform $Filters.Strip\n x "), f"${name}()"),
                (f"{self.token('#')}@staticmethod\n", "", f"${name}(a=1)"),
            ]
        )
        opener = f"\n{before}{self.token('#')}def {name}\n"
        return opener + inside + self.code("${a}") + self.tag("end def") + self.code(f"{call} ")

    def indented(self):
        """A template for `#indent`, which CT3 applies to the source line by line."""
        commands = [f"#indent {each}" for each in ["on", "off", "++", "--", "=2", "push\n#indent ++\nx\n#indent pop"]]
        lines = [*commands, "", "text", "$a x", "#set $v = 1", "## c", "x #slurp", "#if $n: y", "\\#x", "x #indent ++"]
        return "\n".join(["#indent on", *(self.pick(["", "  ", "\t"]) + self.pick(lines) for _ in range(12)), "."])

    def closure(self):
        name = self.fresh("inner")
        return self.tag(f"closure {name}($p)", True) + self.code(f"[$p]{self.tag('end closure')}${name}(1) ")

    def region(self, depth):
        name = self.fresh("text")
        header = self.pick(
            [
                *["filter WebSafe", "filter None", "filter MaxLen", "filter Strip", "filter StripSqueeze", "cache"],
                *[f"cache timer='5m', id='{name}'", "call $f", "call $f 1, k=$n", "call str.upper", f"capture {name}"],
            ]
        )
        if header == "call $f" and self.rarely(2):
            return self.block(header, depth, first=self.tag("arg p") + "x" + self.tag("arg q"))
        return self.block(header, depth) + self.code(f"${name} " * header.startswith("capture"))

    def verbatim(self, _depth):
        kind = self.random.randrange(4)
        if kind == 0:
            return f"{self.pick(['', ' '])}{self.token('#')}raw: $a #if x\n"
        if kind == 1:
            return self.tag("raw", True) + self.pick(["$a ## #if\n", " \\$a", "x\n\n"]) + self.tag("end raw")
        if kind == 2 or self.tokens:
            return self.tag("i18n", True) + self.code("Hi $a") + self.tag("end i18n")
        name = self.fresh("macro")
        definition = self.tag(f"defmacro {name}(p=1)") + "%if @p\n[@src|@p|$a]\n%end if\n" + self.tag("end defmacro")
        call = self.pick([f"#{name}: $n\n", self.tag(f"{name} p=2") + "$a\n" + self.tag(f"end {name}")])
        return definition + call

    def setting(self, _depth):
        if self.inside:
            return "x"
        self.has_settings = True
        if self.rarely(2):
            return self.tag(self.pick([f"compiler {self.pick(SETTINGS)}", "errorCatcher Echo", "errorCatcher BigEcho"]))
        if self.tokens:
            text, self.tokens = f"\n{self.token('#')}compiler-settings reset\n", {}
            return text
        return self.other_tokens()

    def other_tokens(self):
        for group in self.random.sample(list(TOKENS), self.pick([1, 1, 2, 5])):
            self.tokens.update(zip(group, self.pick(TOKENS[group]), strict=True))
        lines = "".join(f"{TOKEN_SETTINGS[name]} = {text.replace('%', '%%')}\n" for name, text in self.tokens.items())
        return f"\n#compiler-settings\n{lines}#end compiler-settings\n"

    def body(self, depth):
        nested = [self.conditional, self.conditional, self.loop, self.countdown, self.attempt, self.method]
        nested += [self.region, self.region, self.verbatim, self.python, self.setting, self.unusual_method]
        pieces = [
            self.pick(nested)(depth - 1) if depth > 0 and self.rarely(3) else self.simple()
            for _ in range(self.random.randrange(6 if depth > 1 else 3))
        ]
        # CT3 rejects a block with no output or statement in it.
        pieces.insert(self.random.randrange(len(pieces) + 1), self.pick([self.code("${n}"), self.code("${a}\n")]))
        return "".join(pieces)

    def template(self):
        """The main template's source. It may extend `grammar_base`."""
        if self.rarely(25):
            return self.indented()
        start = self.pick(["", "", "", "#encoding utf-8\n", "#shBang #!/bin/sh\n", "#implements respond\n"]) + PRELUDE
        if self.rarely(8):
            self.inside.append("def")
            override = f"#def title\n{self.body(1)}{self.pick(['', self.tag('super')])}\n#end def\n"
            self.inside.pop()
            start = f"#extends grammar_base\n{self.pick(['', '', '#implements respond'])}\n{override}{PRELUDE}"
        text = start + (self.other_tokens() if not self.tokens and self.rarely(3) else "") + self.body(3)
        # With `useFilters` off, CT3 fails at anything that names the filter.
        if self.rarely(10) and not any(word in text for word in ("filter", "<%", "[[", "call", "extends", "static")):
            text = f"#compiler useFilters = False\n{text}"
        if self.rarely(25):
            text += f"{self.token('#')}breakpoint\n$missing"
        if self.rarely(5):
            text = text.removesuffix("\n")
        # CT3 takes settings with CR alone between them for one line.
        line_ends = ["\r\n"] if "compiler-settings" in text else ["\r\n", "\r"]
        return text.replace("\n", self.pick(line_ends)) if self.rarely(5) else text


FILES = {
    "grammar_base.tmpl": "<$a>\n#block title\nbase $n\n#end block\n$writeBody</>\n#def writeBody: none\n",
    "part.inc": "  #set global $g = 'part'\r\npart $tag\r\n",
    "raw.inc": "$a #if\n",
}
