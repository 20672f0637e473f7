"""The same few constructs in each dialect, so that one test serves them all."""

import dataclasses
import re

import tympan


@dataclasses.dataclass(frozen=True)
class Dialect:
    name: str
    suffix: str
    value_form: str
    attribute_form: str
    loop_form: str
    condition_form: str
    declaration: str = ""

    def __str__(self):
        return self.name

    def value(self, name):
        return self.value_form.replace("NAME", name)

    def attribute(self, name):
        """The attribute `title`, with this value."""
        return self.attribute_form.replace("NAME", name)

    def loop(self, name, items, body):
        return self.loop_form.replace("NAME", name).replace("ITEMS", items).replace("BODY", body)

    def condition(self, name, body):
        return self.condition_form.replace("NAME", name).replace("BODY", body)

    def document(self, body):
        return f"<div{self.declaration}>{body}</div>"

    def compile(self, body, name=None, **options):
        """A template of `body` inside a `div`, which escapes its values."""
        environment = tympan.Environment(**{"autoescape": True, **options})
        return environment.from_string(self.document(body), self.name, name)

    def spell(self, text):
        """HTML in this dialect. `@@x` marks the value `x`, and attributes that have one are in double quotes."""
        if self.name != "curtain":
            return re.sub(r"@@(\w)", lambda found: self.value(found[1]), text)

        def computed(found):
            # A value's own text is all data to Curtain.
            parts = re.split(r"@@(\w)", found[2])
            pieces = [part if odd % 2 else repr(part) for odd, part in enumerate(parts) if part]
            return f'c:attr="{found[1]} {"+".join(pieces).replace(";", ";;").replace(chr(34), "&quot;")}"'

        text = re.sub(r'([-\w:@]+)="([^"]*@@[^"]*)"', computed, text)
        return re.sub(r"@@(\w)", lambda found: self.value(found[1]), text)


CHEETAH = Dialect(
    "cheetah", ".tmpl", "${NAME}", 'title="${NAME}"', "#for $NAME in $ITEMS#BODY#end for#", "#if $NAME#BODY#end if#"
)
PTL = Dialect(
    "ptl", ".ptl", "<?NAME?>", 'title="<?NAME?>"', "<?for NAME in ITEMS?>BODY<?/for?>", "<?if NAME?>BODY<?/if?>"
)
KID = Dialect(
    "kid",
    ".kid",
    "${NAME}",
    'title="${NAME}"',
    '<i py:for="NAME in ITEMS" py:strip="">BODY</i>',
    '<i py:if="NAME" py:strip="">BODY</i>',
    ' xmlns:py="http://purl.org/kid/ns#"',
)
CURTAIN = Dialect(
    "curtain",
    ".ct",
    '<c:c c:cont="NAME"/>',
    'c:attr="title NAME"',
    '<c:c c:loop="NAME ITEMS">BODY</c:c>',
    '<c:c c:cond="NAME">BODY</c:c>',
    ' xmlns:c="http://curtain.sourceforge.net/NS/curtain"',
)
STL = Dialect(
    "stl",
    ".stl",
    "${NAME}",
    'title="${NAME}"',
    '<stl:block stl:repeat="NAME ITEMS">BODY</stl:block>',
    '<stl:block stl:if="NAME">BODY</stl:block>',
    ' xmlns:stl="http://www.hforge.org/xml-namespaces/stl"',
)
XML_DIALECTS = [KID, CURTAIN, STL]
PYTHON_DIALECTS = [CHEETAH, PTL, KID, CURTAIN]
DIALECTS = [CHEETAH, PTL, *XML_DIALECTS]


def nested(depth, wrap, core):
    """`core` inside `depth` levels of the construct that `wrap` makes."""
    before, _, after = wrap("\0").partition("\0")
    return before * depth + core + after * depth
