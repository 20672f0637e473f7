"""Seeded random Kid templates, which dwell on white space, namespaces, functions and match templates."""

import random

KID = 'xmlns:py="http://purl.org/kid/ns#"'
XHTML = "http://www.w3.org/1999/xhtml"
CONTEXT = """
from xml.etree import ElementTree
text, blank, lines, nothing, number, pair = "a<&>b", " ", "\\n \\n", None, 7, ["x", ["\\n", 1]]
tree = ElementTree.fromstring("<i k='v'>\\n\\n<br/> <u> </u></i>")
"""
TAGS = ["a", "b", "p", "br", "pre", "script", "style", "head", "meta", "textarea", "input"]
TEXTS = ["", " ", "\n", "\n\n", "\n  ", " \n\t\n ", "t", "&amp;&lt;", "é€", "$$"]
VALUES = ["text", "blank", "lines", "nothing", "number", "pair", "''"]


class Generator:
    """With `tame`, it avoids what Kid 0.9.6 gets wrong."""

    def __init__(self, seed, tame=False):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.tame = tame
        self.namespace = self.pick(["", XHTML])
        self.functions = []
        self.values = [*VALUES, "tree", "XML('&lt;b> &lt;/b>\\n')"]

    def chance(self, probability):
        return self.random.random() < probability

    def template(self, extra=""):
        """`extra` is put first in the root, and has no effect on what is chosen."""
        parts = []
        for name in ["f", "g"][: self.pick([0, 1, 2])]:
            parts.append(self.element(2, f' py:def="{name}(number=1)"'))
            self.functions.append(name)
        for tag in self.random.sample(TAGS, self.pick([0, 0, 1, 2])):
            test = self.pick(["item.tag == '%s'", "item.tag.endswith('%s')"][: 1 if self.tame else 2])
            outer = self.values
            self.values = ["item[:]", "item.text", "[item.text] + item[:]", "list(item)", "len(item)", "item.get('k')"]
            name = f"{{{self.namespace}}}{tag}" if self.namespace else tag
            parts.append(self.element(1, f' py:match="{test % name}"'))
            self.values = outer
        declaration = f' xmlns="{self.namespace}"' if self.namespace else ""
        return f'<html {KID}{declaration} xmlns:n="urn:n">{extra}{"".join(parts)}{self.content(3)}</html>'

    def value(self):
        if self.functions and self.chance(0.3):
            return self.pick(self.functions) + self.pick(["()", "(2)"])
        return self.pick(self.values)

    def content(self, depth):
        return "".join(self.node(depth) for _ in range(self.pick([0, 1, 2, 3, 4])))

    def node(self, depth):
        kind = self.pick(["text", "text", "value", "element", "element", "element", "other"])
        if kind == "element" and depth > 0:
            return self.element(depth - 1)
        if kind == "value":
            return f"${{{self.value()}}}"
        if kind == "other":
            return self.pick(["<!-- c -->", "<!--! c -->", "<?pi d?>", "<?python pass ?>", "<!--[$number]-->"])
        return self.pick(TEXTS if self.tame else [*TEXTS, "]", "]]", "&gt;", "&#13;", "&lt;/script>"])

    def element(self, depth, role=""):
        tag = "n:e" if self.chance(0.08) else self.pick(TAGS)
        choices = {
            "k": ["v", "", "&quot;&lt;", "$text", "${nothing}", "a${number}${nothing}"],
            self.pick(["checked", "n:k", "xml:lang"]): ["", "$number", "$nothing"],
            "xmlns:m": ["urn:m"],
            "py:for": ["_ in range(2)", "_ in []"],
            "py:if": ["number", "nothing"],
            "py:strip": ["", "number", "nothing"],
            "py:attrs": ["k=number", "{'j': text, 'k': None}", "[]"],
            "py:content": [self.value()],
            "py:replace": [self.value()],
        }
        attributes = "".join(f' {name}="{self.pick(each)}"' for name, each in choices.items() if self.chance(0.13))
        content = self.content(depth)
        if self.tame and "py:strip" in attributes:
            content += "${''}"
        return f"<{tag}{role}{attributes}>{content}</{tag}>"


def context():
    names = {}
    exec(CONTEXT, names)
    del names["__builtins__"]
    return names
