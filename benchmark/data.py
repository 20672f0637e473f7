"""The context of each rendering workload. It is the same in every run."""

# ruff: noqa: RUF001

from dataclasses import dataclass
from random import Random

from benchmark.engines import Context

SENTENCES = [
    "The harbour authority opened the new lock on Monday, two years later than it had planned.",
    "Barges of up to ninety metres can now reach the inland docks at any state of the tide.",
    "Local firms expect to move a fifth of their freight from the roads to the water by next spring.",
    "Residents of the east bank have asked for a footbridge, and the council will vote on it in May.",
    "The old gates will be cleaned and set up in the park beside the maritime museum.",
    "Work on the second basin is to start as soon as the survey of the river bed is complete.",
    '"We\'ve waited long enough," said a pilot who works for Marsh & Sons.',
    "The draught limit (< 4 m at low water) stays in force.",
]
PHRASES = [
    ("fr", "Départ différé", "Le train à destination de Besançon partira de la voie numéro trois après l'arrêt."),
    ("de", "Gleisänderung", "Reisende nach Köln & Düsseldorf steigen bitte am gegenüberliegenden Bahnsteig um."),
    ("el", "Καθυστέρηση", "Το πλοίο για τη Νάξο θα αναχωρήσει με καθυστέρηση είκοσι λεπτών λόγω του καιρού."),
    ("ru", "Посадка", "Пассажиров просят пройти к выходу номер семь и приготовить посадочные талоны."),
    ("ja", "運行情報", "強風のため、快速列車は<一部区間>で速度を落として運転しています。"),
    ("en", "Weather ⛅", "Sunny on the coast 🌊 and snow above the pass 🏔 until the evening."),
]
NAMES = ["Ada Okafor", "Bruno Keller", "Chen Wei", "Dana O'Neill", "Emil Novak", "Farah Aziz", "Greta Lund"]
CITIES = ["Leeds", "Porto", "Ghent", "Turin", "Brighton & Hove"]


@dataclass
class Author:
    name: str


@dataclass
class Article:
    slug: str
    link: str
    headline: str
    author: Author
    corrected: bool
    paragraphs: list[str]
    comments: int


@dataclass
class Phrase:
    language: str
    title: str
    text: str


@dataclass(slots=True)
class Team:
    name: str
    won: int
    drawn: int
    goals: list[int]
    scorers: list[str]


@dataclass
class Link:
    target: str
    label: str


def bigtable() -> Context:
    return {"table": [dict(zip("abcdefghij", range(1, 11), strict=True)) for _ in range(1000)]}


def articles() -> Context:
    random = Random(0)
    return {
        "articles": [
            Article(
                slug=f"story-{number}",
                link=f"/news?story={number}&view=full",
                headline=random.choice(SENTENCES),
                author=Author(random.choice(NAMES)),
                corrected=number % 8 == 0,
                paragraphs=[" ".join(random.sample(SENTENCES, 4)) for _ in range(5)],
                comments=random.randrange(400),
            )
            for number in range(60)
        ]
    }


def records() -> Context:
    random = Random(0)
    return {
        "orders": [
            {
                "number": 70000 + number,
                "customer": {"name": random.choice(NAMES), "address": {"city": random.choice(CITIES)}},
                "payment": {"settled": number % 4 > 0, "amount": random.randrange(100, 90000) / 100},
                "lines": [
                    {"part": {"sku": f"K-{random.randrange(9999)}"}, "quantity": random.randint(1, 40)}
                    for _ in range(random.randint(1, 5))
                ],
            }
            for number in range(300)
        ]
    }


def unicode() -> Context:
    return {"phrases": [Phrase(code, f"{title} {n}", text) for n in range(70) for code, title, text in PHRASES]}


def expressions() -> Context:
    random = Random(0)
    return {
        "teams": [
            Team(
                name=f"{random.choice(CITIES).lower()} rovers",
                won=random.randrange(16),
                drawn=random.randrange(5),
                goals=[random.randrange(6) for _ in range(20)],
                scorers=random.sample(NAMES, 4),
            )
            for _ in range(150)
        ]
    }


def layout() -> Context:
    return {
        "query": "locks & <tides>",
        "menu": [Link(f"/{name.lower()}", name) for name in ("Home", "Guides", "Reference", "Q&A", "Contact")],
        "hits": [Link(f"/page?id={number}&from=search", SENTENCES[number % len(SENTENCES)]) for number in range(30)],
    }


WORKLOADS = {make.__name__: make for make in (bigtable, articles, records, unicode, expressions, layout)}
