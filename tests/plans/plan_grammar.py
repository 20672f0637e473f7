"""Random templates over the data of `plan_spies`, which mix what plans accept with what only Python runs."""

import re
from xml.sax.saxutils import escape

from namespaces import PY, STL, C

VARIABLES = ["x", "y"]
VALUES = ["items", "table", "number", "text", "nothing", "loud_int", "loud_str", "loud_list", "loud_dict"]
LITERALS = ["0", "2", "1.5", "'k'", "''", "'<é>'", "None", "True", "()", "10000000000000000000000"]
ACTIONS = ["grow", "shrink", "clear", "insert", "nested"]
ITERABLES = ["items", "items", "table", "loud_list", "a", "b", "pairs", "x"]
BINARY = ["+", "-", "*", "/", "//", "%", "**", "|", "&", "^", "<<", ">>"]
COMPARISONS = ["==", "!=", "<", "<=", ">", ">=", "in", "not in"]

# In these forms, S stands for an expression that gives a spy, E for any expression, N for a name and V for a variable.
SPY_FORMS = ["S.p", "S.q", "S[E]", "S[E:E]", "S[E, ::E]", "S(E)", "S.p(E, k=E)", "S.q()", "(-S)", "(+S)", "(~S)"]
SIMPLE_FORMS = [
    *["(E and E)", "(E or E)", "(E and E or E)", "(E or E and E)", "(E or E or E)", "((E or E) and E)", "(not E)"],
    *["(not E and E)", "((E or E) or E)", "(E and (E or E) or E)", "(E if E else E or E)", "(not (E or E))"],
    *[
        "(((E or E) if E else (E and E)) or E)",
        "('%100s %s' % (E, E))",
        "(E if E else E)",
        "(N is N)",
        "(N is not None)",
        "(S + S * S)",
        "(-S ** S)",
        "(E, E)",
    ],
    *["[E, E]", "{E: E, 'k': E}", "(S in [E, E])", "str(E)", "len(S)", "(\nE)", "S(\nE,\nE\n)", "(S\n.p\n.q(E))"],
    *["(E and\nE\nor E)", "(S\n+ E)", "(E\nif E\nelse E)", "('%s-%r' % (E, E))", "('%5s%%%.2a' % (E, E))"],
    *["('%s %d' % (E, 1))", "('%s' % S)", "text.upper()", "loud_str.upper()", "table.get('p', E)", "table['p']"],
    *["loud_dict['p']", "items[0]", "items[-1]", "loud_list[1]", "(number + 1)", "(number * 0.5)", "(loud_int + 1)"],
    *["(number < 4)", "(text == 'k')", "'-'.join([text, loud_str])"],
    *["(not number)", "(not N > 0)", "(N == 1)", "(not not N)", "len(N)", "format(N, '>4')", "format(S, '.2f')"],
    *["(number % 2)", "(N // 2)", "(N in ['k', 2])", "(E not in {'k', 0})", "str(N)", "loud_dict.get('p')", "a(x, N)"],
]
LOOP_FORMS = [
    *["[E for V in S]", "[V for V in V]", "[E for V in items if E if E]", "[(x, y) for x in S for y in S if E]"],
    *["len({V: E for V in S if E})", "len({E for V in S})", "[[E for V in S] for V in S]", "[E for V, V in pairs]"],
    *[
        "list(E for V in items[:2])",
        "any(E for V in S)",
        "all(E for V in S if E)",
        "sum(S for V in S)",
        "sum(E for V in items)",
        "all(V != 7 for V in items)",
    ],
    *["sum((number for V in S), S)", "max(S for V in S)", "min((E for V in ()), default=E)", "next((E for V in S), 0)"],
    *["sorted((S for V in S), key=len)", "dict((E, E) for V in S)", "'<'.join(str(E) for V in S)"],
    *["text.join(N for V in S)", "loud_str.join(text for V in S)", "[any(E for V in V) for V in S]"],
    *["tuple(E for V in S)", "[tuple(E for V in S) for V in S]", "list(V for V in do.generate())"],
    *["'<'.join(f'{V}' for V in items)", "text.join(number + 1 for V in S)", "''.join(E for V in S)"],
    *["any(V for V in items)", "all(not V for V in (0, False, N))"],
]
TEXT_FORMS = [
    *["f'{N}'", "f'<{N!r}{N:>4}'", "f'{a.p:{b.q}}{N}'", "f'{number:03d}{do.grow()}{text:^9.3}'", "f'{N:,.2f}'"],
    *["'{} & {k}'.format(E, k=E)", "'{1:4}{0}'.format(N, N)", "('%5.1f%s' % (number, E))", "('%s' % N)"],
    *[
        "text.strip()",
        "'aB<'.lower()",
        "'é'.upper()",
        "'&'.join(E)",
        "'&'.join([text, 'k'])",
        "items[1:-1]",
        "items[:N]",
    ],
    *["(S < S < S)", "(0 < number < E)", "(E in S == S)"],
]
PYTHON_FORMS = [
    *["(lambda: E)()", "(lambda V: E)(E)", "S(*S)", "(S @ S if 0 else E)", "len({E})", "S(**{'k': E})"],
    *["('x' in locals())", "eval('y')", "(E and len({E}) or E)", "list(zip(E for V in S))"],
]
FAILING_FORMS = ["missing", "do.fail()", "do.stop()", "a.absent", "(1 // 0)", "table['absent']", "items[9]", "number()"]
TARGETS = ["V", "V", "V", "V", "V, V", "(V, [V, V])", "a.p", "b[E]"]


class Grammar:
    """Subclasses spell the statements. Each statement has lines of its own, so a wrong line shows."""

    statements = ("value", "value", "loop", "condition", "listing")

    def __init__(self, random):
        self.random = random
        self.pick = random.choice
        self.python_share = self.pick([0, 0, 0.1, 0.3])
        self.in_loop = False
        self.wraps = self.chance(0.3)
        """Whether an expression may have several lines."""

    def chance(self, share):
        return self.random.random() < share

    def name(self):
        return self.pick(VARIABLES + VALUES)

    def fill(self, form, depth=2):
        parts = {
            "S": lambda: self.spy(depth - 1),
            "E": lambda: self.expression(depth - 1),
            "N": self.name,
            "V": lambda: self.pick(VARIABLES),
        }
        return re.sub(r"\b[SENV]\b", lambda letter: parts[letter[0]](), form if self.wraps else form.replace("\n", " "))

    def spy(self, depth):
        if depth <= 0 or self.chance(0.4):
            return self.pick("aaaabbbbx")
        operator = self.pick(BINARY)
        # `x` may be a number, and its power would never be done.
        binary = f"({'a' if operator in ('**', '<<') else 'S'} {operator} E)"
        return self.fill(self.pick([*SPY_FORMS, binary, f"(S {self.pick(COMPARISONS)} S)"]), depth)

    def expression(self, depth=2):
        if self.chance(0.01):
            return self.pick(FAILING_FORMS)
        if depth <= 0 or self.chance(0.25):
            return self.pick([self.name(), self.pick("abxy"), self.pick("ab"), self.pick(LITERALS), self.action()])
        if self.chance(self.python_share):
            return self.fill(self.pick(PYTHON_FORMS), depth)
        forms = self.pick([SIMPLE_FORMS, SIMPLE_FORMS, LOOP_FORMS, TEXT_FORMS])
        return self.fill(self.pick(forms), depth) if self.chance(0.7) else self.spy(depth)

    def action(self):
        return f"do.{self.pick(ACTIONS)}()"

    def iterable(self):
        return self.fill(self.pick([*ITERABLES, "S", "(E, E)", "[E]", "()", "range(2)", "do.generate()"]))

    def loop_header(self):
        if self.chance(0.2):
            return self.fill("V,V"), self.pick(["pairs", "enumerate(items)", "table.items()", "a"])
        return self.pick(VARIABLES), self.iterable()

    def listing(self, _):
        """A loop that only writes its variable."""
        return self.listing_form.replace("@V", self.pick(VARIABLES)).replace("@L", self.quoted(self.iterable()))

    quoted = staticmethod(str)

    def assignment(self):
        if self.chance(0.25):
            return self.fill(f"{self.pick(['V', 'V', 'a.p'])} {self.pick(['+=', '-=', '|=', '%='])} S")
        target = self.pick(TARGETS)
        return self.fill(f"{target} = {'S' if ',' in target else 'E'}")

    def block(self, depth):
        kinds = self.statements if depth > 0 else ["value"]
        return "".join(getattr(self, self.pick(kinds))(depth - 1) for _ in range(self.random.randint(1, 3)))

    def body(self, depth, in_loop=True):
        outer, self.in_loop = self.in_loop, in_loop
        block = self.block(depth)
        self.in_loop = outer
        return block

    def maybe(self, text):
        return text if self.chance(0.4) else ""

    def caught(self):
        return self.pick(["Exception", "Exception", "KeyError", "(TypeError, AttributeError)", "number", "missing"])


class Ptl(Grammar):
    statements = (*Grammar.statements, "assign", "attempt", "jump", "python")
    listing_form = "<? for @V in @L ?>[<? @V ?>]<? /for ?>\n"
    rebinder = "<? block ?>\ndef rebind():\n    global x\n    x = b.p\n<? /block ?>\n"

    def template(self):
        return self.block(3) + "<? x ?> <? y ?>"

    def value(self, _):
        return f"[<? {self.expression()} ?>]\n"

    def assign(self, _):
        return f"<? stmt {' '.join(self.assignment().splitlines())} ?>\n"

    def loop(self, depth):
        return "<? for {} in {} ?>\n{}<? /for ?>\n".format(*self.loop_header(), self.body(depth))

    def condition(self, depth):
        others = self.maybe(f"<? elif {self.expression()} ?>\n{self.block(depth)}")
        others += self.maybe(f"<? else ?>\n{self.block(depth)}")
        return f"<? if {self.expression()} ?>\n{self.block(depth)}{others}<? /if ?>\n"

    def attempt(self, depth):
        handler = f"<? except {self.caught()} ?>\n{self.block(depth)}" + self.maybe("<? except ?>caught\n")
        return f"<? try ?>\n{self.block(depth)}{handler}<? /try ?>\n"

    def jump(self, _):
        return f"<? if {self.expression(1)} ?><? {self.pick(['break', 'continue'])} ?><? /if ?>\n" * self.in_loop

    def python(self, depth):
        if not self.python_share:
            return self.value(depth)
        return self.pick(
            [
                f"<? while {self.expression(1)} ?>\n{self.body(depth)}<? break ?><? /while ?>\n".replace(
                    "continue", "break"
                ),
                f"{self.rebinder}<? for x in items ?><? x ?><? rebind() ?><? x ?><? /for ?>\n",
                "<? stmt del y ?>\n",
                self.fill("<? (V := S) ?>") + "\n",
            ]
        )


class Cheetah(Grammar):
    statements = (*Ptl.statements, "placeholder", "placeholder", "call", "region")
    listing_form = "#for @V in @L\n[$@V]\n#end for\n"

    def template(self):
        self.calls = False
        method = f"#def method($x, $y=1)\n{self.locals()}{self.block(1)}{self.maybe('#return $x' + chr(10))}#end def\n"
        self.calls = True
        method += self.pick(["", "", "", "#extends frame\n", "#errorCatcher Echo\n"])
        return f"{method}{self.locals()}#set x = $a\n{self.maybe('#set y = $b' + chr(10))}{self.block(3)}$x $y"

    def locals(self):
        """Python code in Cheetah sees the context only through `$`."""
        names = ["a", "b", "do", "pairs", "tuple", *VALUES]
        return "".join(f"#set {name} = $getVar('{name}', autoCall=False)\n" for name in names)

    def name(self):
        return self.pick(["", "$"]) + super().name() if self.chance(0.5) else super().name()

    def fill(self, form, depth=2):
        return super().fill(form.replace("{N", "{a").replace("eval('y')", "eval('a')"), depth)

    def value(self, _):
        return f"#echo {self.expression()}\n"

    def placeholder(self, _):
        forms = ["$V", "$N", "$V.p", "$a.p.q", "$table.p", "$table.q.upper", "${b.p(E)}", "$a[E].q", "$loud_dict.p"]
        forms += [f"$do.{self.pick(ACTIONS)}", "$getVar('y', 0)", "$varExists('a.p')", "${a, maxlen=E}"]
        forms += [
            "$text.upper()",
            "$loud_str.upper()",
            "$a.p.q()",
            "$items[0].p()",
            "$table.get('p')",
            "$table.q.strip()",
        ]
        return f"[{self.fill(self.pick(forms)).replace('$$', '$')}]\n"

    def assign(self, _):
        return self.pick(
            [f"#set {self.assignment()}\n", self.fill("#set global y = E") + "\n", f"#silent {self.expression()}\n"]
        )

    def call(self, depth):
        form = self.pick(["$method({})\n", "#echo $method({}) if b else $x\n", "#silent $write($method({}))\n"])
        return form.format(self.expression(1)) if self.calls else self.placeholder(depth)

    def region(self, depth):
        if self.chance(0.3):
            return self.pick(["#include 'part.inc'\n", "#include source='[$a.p]'\n"])
        if self.chance(0.2):
            return f"#closure inner\n{self.placeholder(depth)}#end closure\n#silent inner()\n"
        opening = self.pick(["capture y", "call a", "cache"])
        return f"#{opening}\n{self.block(depth)}#end {opening.split()[0]}\n"

    def loop(self, depth):
        otherwise = f"#else\n{self.block(depth)}" if self.chance(0.15) else ""
        return "#for {} in {}\n{}{}#end for\n".format(*self.loop_header(), self.body(depth), otherwise)

    def condition(self, depth):
        if self.chance(0.2):
            return f"#unless {self.expression()}\n{self.block(depth)}#end unless\n"
        others = self.maybe(f"#elif {self.expression()}\n{self.block(depth)}")
        others += self.maybe(f"#else\n{self.block(depth)}")
        return f"#if {self.expression()}\n{self.block(depth)}{others}#end if\n"

    def attempt(self, depth):
        handler = f"#except {self.caught()}\n{self.block(depth)}" + self.maybe("#except\ncaught\n")
        return f"#try\n{self.block(depth)}{handler}#end try\n"

    def jump(self, _):
        return f"#if {self.expression(1)}\n#{self.pick(['break', 'continue', 'stop'])}\n#end if\n" * self.in_loop

    def python(self, depth):
        forms = [f"#repeat 2\n{self.body(depth)}#end repeat\n", f"#filter WebSafe\n{self.block(depth)}#end filter\n"]
        if self.python_share:
            forms += [
                "#del x\n",
                f"#assert {self.expression(1)}\n",
                f"#try\n{self.block(depth)}#finally\n$a\n#end try\n",
            ]
        return self.pick(forms)


class Markup(Grammar):
    statements = ("value", "element", "element", "listing")
    quoted = staticmethod(escape)

    def template(self):
        return f"<root {self.namespace}>\n{self.block(3)}{self.ending}</root>"

    def element(self, depth):
        directives = self.directives()
        chosen = self.random.sample(sorted(directives), self.random.randint(0, 3))
        attributes = "".join(f'\n{name}="{escape(directives[name]())}"' for name in chosen)
        tag = self.pick(["p", "p", "li", "script"]) if depth < 1 else "div"
        return f"<{tag}{attributes}>{self.block(depth) * self.chance(0.9)}</{tag}>\n"


class Kid(Markup):
    statements = (*Markup.statements, "element", "code", "call")
    namespace = PY
    listing_form = '<i py:for="@V in @L">$@V</i>\n'
    ending = "$x $y"

    def template(self):
        self.calls = False
        self.ending += f'<f py:def="function(x, y=1)">\n{self.block(1)}</f>'
        if self.chance(0.2):
            self.ending += f"<m py:match=\"item.tag == 'li'\">\n{self.value(0)}${{item.text}}${{item[:]}}</m>"
        self.calls = True
        self.namespace += self.pick(["", "", "", " py:extends=\"'base.kid'\"", " py:layout=\"'frame.kid'\""])
        return super().template()

    def substitution(self):
        # The first closing brace ends a substitution.
        while "}" in (expression := self.expression()):
            pass
        return f"${{{expression}}}"

    def value(self, _):
        return escape(self.substitution()) + "\n"

    def code(self, _):
        return f"<?python\n{self.assignment()}\n?>\n"

    def call(self, depth):
        form = self.pick(["function({})", "function({}) if b else x"])
        return f'<c py:replace="{form.format(escape(self.expression(1)))}"/>\n' if self.calls else self.value(depth)

    def directives(self):
        return {
            "py:for": lambda: "{} in {}".format(*self.loop_header()),
            "py:if": self.expression,
            self.pick(["py:content", "py:replace"]): self.expression,
            "py:strip": self.expression,
            "py:attrs": lambda: self.fill(self.pick(["{'k': E}", "k=E, id=E", "[('k', E)]", "table"])),
            "id": lambda: self.substitution() + self.maybe(f" {self.substitution()}"),
        }


class Curtain(Markup):
    statements = (*Markup.statements, "element", "element", "macro")
    namespace = C
    listing_form = '<i c:loop="@V @L" c:cont="@V"/>\n'
    ending = '<c:c c:cont="x"/>'

    def value(self, _):
        return f'<c:c c:cont="{escape(self.expression())}"/>\n'

    def macro(self, depth):
        return f'<c:c c:use="macro">\n<i c:fill="slot">\n{self.block(depth)}</i></c:c>\n'

    def directives(self):
        return {
            "c:loop": lambda: "{} {}".format(*self.loop_header()),
            "c:cond": self.expression,
            "c:defn": lambda: self.fill(self.pick(["V E", "V E; V E", "x,y S"])),
            "c:cont": self.expression,
            "c:skip": self.expression,
            "c:attr": lambda: self.fill(self.pick(["id E", "k E; id E"])),
            "id": lambda: "fixed",
        }


class Stl(Markup):
    namespace = STL
    ending = "${x}"
    listing_form = '<i stl:repeat="@V @L">${@V}</i>\n'

    def iterable(self):
        return self.pick(ITERABLES)

    def path(self):
        if self.chance(0.03):
            return self.pick(["missing", "do/fail", "a/absent", "repeat/x/index", "repeat/y/end", "items"])
        paths = ["x", "y", "a/p", "b/p/q", "table/p", "table/q", "loud_dict/p", "none", f"do/{self.pick(ACTIONS)}"]
        return self.pick([*paths, "number", "text", "nothing", "loud_int", "loud_str"])

    def test(self):
        operands = [self.maybe("not ") + self.path() for _ in range(self.random.randint(1, 2))]
        return self.pick([" and ", " or "]).join(operands)

    def value(self, _):
        if self.chance(0.15):
            state = self.pick(["index", "start", "end", "even"])
            return f'<b stl:repeat="x items">\n${{repeat/x/{state}}}\n${{{self.path()}}}</b>\n'
        return f"${{{self.path()}}}\n"

    def directives(self):
        return {
            "stl:repeat": lambda: f"{self.pick(VARIABLES)} {self.pick(ITERABLES)}",
            "stl:if": self.test,
            "stl:omit-tag": self.test,
            "id": lambda: f"${{{self.path()}}}" + self.maybe(f" ${{{self.path()}}}"),
            "checked": lambda: f"${{{self.maybe('not ')}{self.path()}}}",
        }


FILES = {
    "frame.tmpl": "$a.p\n[$writeBody]\n$b.q",
    "part.inc": "#for item in $items[:2]\n$a.p\n#end for\n",
    "base.kid": f"""<a {PY}>\n<h py:match="item.tag == 'p'" py:attrs="item.items()">\n$a.p${{item[:]}}</h></a>""",
    "frame.kid": f'<page {PY}>\n$a.p\n<li py:for="x in items[:2]">${{function(x)}}</li></page>',
}
"""What the templates may extend or include."""

GRAMMARS = {"cheetah": Cheetah, "ptl": Ptl, "kid": Kid, "curtain": Curtain, "stl": Stl}
