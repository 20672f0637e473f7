"""Values at the edges of what fast paths take, and objects that pull data from under a render."""

import decimal
import enum
import math
from xml.etree import ElementTree as ET

from plan_spies import loud

import tympan

PIECES = [
    *["", "a", "Zz", "7", " ", "\t", "\n", "\n\n", " \n", "\r", "\x1c", "\x85", "\xa0", "\u2028", "\0", "\x7f"],
    *["<", ">", "&", '"', "'", "]]", "]]>", "--", "?>", "</script", "<!--", "&amp;", "\\", "`", "=", "/", ":"],
    *["é", "ß", "ÿ", "İ", "ǆ", "語", "\ufffe", "😀", "\ud800", "\udfff", "%s", "%", "{}", "{0", "$x", "javascript:"],
]
# Around the sizes of vector blocks, small buffers and a stream's chunks.
LENGTHS = [15, 16, 17, 31, 32, 33, 63, 64, 255, 256, 257, 511, 513, 5000, 33_000]
POWERS = [2**7, 2**30, 2**31, 2**32, 2**53, 2**60, 2**63, 2**64, 10, 1000, 10**6, 10**15, 10**18, 10**19, 10**30]
FLOATS = [0.0, 0.5, 1.5, 2.5, 0.125, 2.675, 0.045, 999.9995, 1e-4, 1e-5, 5e-324, 1e15, 1e16, 1e22, 9.9e29, 1e30, 1e308]


class Level(enum.IntEnum):
    HIGH = 3


def text(random):
    pieces = random.choices(PIECES, k=random.choice([0, 1, 1, 2, 3, 5]))
    if random.random() < 0.2:
        pieces.insert(random.randint(0, len(pieces)), random.choice("aA <é語") * random.choice(LENGTHS))
    # A fresh object, so that a reference too few frees it.
    return "".join([*pieces, ""])


def integer(random):
    magnitude = random.choice([random.randrange(5), random.choice(POWERS) + random.randint(-2, 1)])
    return random.choice([1, 1, -1]) * random.choice([magnitude, magnitude, random.getrandbits(random.randint(1, 66))])


def real(random):
    scaled = math.ldexp(random.getrandbits(random.choice([3, 12, 53])), random.randint(-70, 50))
    special = random.choice([math.inf, math.nan])
    return random.choice([1, 1, -1]) * random.choice([*random.choices(FLOATS, k=4), *[scaled] * 4, special])


class Saboteur:
    """Whatever is asked of it, it first changes the containers that hold it and its neighbours."""

    def __init__(self, log, random, victims):
        self._log, self._random, self._victims = log, random, victims

    def _strike(self, what):
        self._log.note(f"saboteur.{what}")
        victim, fresh = self._random.choice(self._victims), text(self._random)
        if self._random.random() < 0.5:
            victim.clear()
        elif isinstance(victim, dict):
            victim.update(dict.fromkeys(self._random.sample("pqrstuvwxyz", 6), fresh))
        elif len(self._log) < 50:
            victim[:1] = [fresh] * 9


ANSWERS = {"str": "<s>", "repr": "é'", "format": "&f", "index": 1, "float": 0.5, "bool": True, "hash": 1, "eq": False}
for _name, _answer in {**ANSWERS, "lt": True, "gt": True, "radd": 1, "add": "<"}.items():
    setattr(Saboteur, f"__{_name}__", lambda self, *_, what=_name, answer=_answer: self._strike(what) or answer)


class Record:
    def method(self, *arguments):
        return len(arguments)

    def __repr__(self):
        return "Record"


class Html(Record):
    def __init__(self, result):
        self._result = result

    def __html__(self):
        return self._result


class Liar(Record):
    """Gives what the protocols forbid."""

    __str__ = __iter__ = __len__ = __bool__ = __index__ = lambda _: -1.5


class Element(ET.Element):
    __repr__ = Record.__repr__


def element(random):
    root = Element(random.choice(["li", "li", "script", "br", "{u}li", "a b"]), id=text(random))
    root.text, root.tail = text(random), text(random)
    ET.SubElement(root, random.choice(["li", "b"])).text = text(random)
    return root


def hostile_names(log, random):
    texts = [text(random) for _ in range(random.choice([0, 1, 3, 3, 14]))]
    mixed, mapping, record = [], {}, Record()
    saboteur = Saboteur(log, random, [texts, mixed, mapping, vars(record)])
    makers = [
        *[lambda: text(random), lambda: integer(random), lambda: real(random), lambda: saboteur] * 3,
        lambda: random.choice([None, True, False, (), b"<\xff", b"a", 1j, Level.HIGH, decimal.Decimal("1.25")]),
        lambda: loud(*random.choice([(str, text(random)), (int, integer(random)), (float, real(random))]), log),
        lambda: random.choice([Html(text(random)), Html(7), Liar(), tympan.markup("<li id='m'>a<b/>é</li>")]),
        lambda: (text(random), integer(random)),
        lambda: element(random),
    ]

    def anything():
        return random.choice(makers)()

    mixed.extend(anything() for _ in range(4))
    mapping.update(p=anything(), q=text(random), id=anything())
    vars(record).update(p=anything(), q=text(random))
    return {
        **{name: text(random) for name in ("s", "t")},
        **{name: integer(random) for name in ("i", "j")},
        **{name: real(random) for name in ("r", "u")},
        **{name: anything() for name in ("h", "g")},
        "n": random.randint(-3, 12),
        "texts": texts,
        "mixed": mixed,
        "mapping": mapping,
        "record": record,
    }


NAMES = ["s", "t", "i", "j", "r", "u", "h", "g", "n", "texts", "mixed", "mapping", "record", "part"]
