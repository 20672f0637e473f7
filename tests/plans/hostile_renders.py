"""What the fuzzer of rendering does with one input. `python hostile_renders.py FILE...` does it with no sanitizer."""

import functools
import gc
import logging
import re
import sys
import warnings
import weakref
from pathlib import Path
from random import Random

from hostile_data import hostile_names
from hostile_grammar import GRAMMARS, Curtain, Kid
from plan_spies import WAYS, Log, context, environment, outcome

import tympan

INNER = environment(True).from_string("<? for item in items[:2] ?>\n<? x.p ?><? /for ?>", "ptl", "inner")
MACRO = f'<m {Curtain.namespace}>\n<c:c c:loop="x a">\n<c:c c:slot="slot"/></c:c></m>'
NEVER = '<m py:match="item is None"/>'
PART = f'<p {Kid.namespace} title="$s"><li py:for="each in texts">$each<br/></li>$s</p>'
OPTIONS = {
    "autoescape": [False, True, True, "context"],
    "output": ["xml", "xhtml", "html", "html5"],
    "python2": [False] * 5 + [True],
    "cheetah_rules": ["ct3"] * 5 + ["guide"],
}
ADDRESS = re.compile(r"0x[0-9a-f]{8,}", re.IGNORECASE)


@functools.cache
def part_for(output):
    return tympan.Environment(output=output).from_string(PART, "kid")


class Choices(Random):
    """Takes each choice from a byte, so that a small change to the bytes is a small change to the template."""

    def __init__(self, data):
        super().__init__(data[:8])
        self._bytes = iter(data)

    def random(self):
        byte = next(self._bytes, None)
        return super().random() if byte is None else byte / 256

    def _randbelow(self, limit):
        return int(self.random() * limit)


class Case:
    def __init__(self, data):
        choices = Choices(data)
        self.dialect, grammar = choices.choice(GRAMMARS)
        self.options = {name: choices.choice(values) for name, values in OPTIONS.items()}
        self.way = choices.choice(list(WAYS))
        self.seeds = [choices.random() + choices.random() / 256 for _ in range(8)]
        self.source = grammar(choices).template()

    def __str__(self):
        return f"{self.dialect}, by {self.way}, with {self.options}:\n{self.source}"

    def runner(self, plans):
        templates = environment(plans, **self.options)
        # Whatever the switch, Kid writes text past match templates that cannot match it. This one could match anything.
        source = self.source if plans or self.dialect != "kid" else self.source.replace("</root>", f"{NEVER}</root>")
        try:
            template = templates.from_string(source, self.dialect, "main")
        except tympan.TemplateSyntaxError as error:
            return lambda *_, fault=(error.msg, error.lineno): (None, "TemplateSyntaxError", fault, [])
        macro = templates.from_string(MACRO, "curtain", "macro") if self.dialect == "curtain" else None

        # A stream has plans whatever the switch says.
        way = self.way if plans or self.way == "fragment" else "render"

        def run(seed, fuse, logs):
            log = Log(fuse)
            logs.append(weakref.ref(log))
            names = {**context(log, INNER), **hostile_names(log, Random(seed)), "macro": macro}
            names["part"] = part_for(self.options["output"]).fragment(names) if "part" in source else None
            output, *rest = outcome(template, names, log, way)
            return output and ADDRESS.sub("", output), *rest

        return run

    def compare(self, logs):
        planned, plain = self.runner(True), self.runner(False)
        errors = []
        for seed in self.seeds:
            expected = plain(seed, None, logs)
            assert planned(seed, None, logs) == expected, self.difference(planned(seed, None, logs), expected)
            errors.append(expected[1])
        if effects := expected[3]:
            fuse = Random(seed).randrange(len(effects))
            found, expected = planned(seed, fuse, logs), plain(seed, fuse, logs)
            assert found == expected, self.difference(found, expected)
        return errors

    def difference(self, found, expected):
        lines = [str(self)]
        for part, *pair in zip(["output", "error", "places", "effects"], found, expected, strict=True):
            if pair[0] != pair[1]:
                first, second = map(ascii, pair)
                same = next((i for i, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), 0)
                shown = slice(max(same - 60, 0), same + 120)
                lines += [f"{part} with plans: {first[shown]}", f"{part} without:    {second[shown]}"]
        return "\n".join(lines)


def check(data):
    """Raises if plans change anything, or the data outlives its render. Gives each render's error, or None."""
    case, logs = Case(data), []
    with warnings.catch_warnings(action="ignore"):
        errors = case.compare(logs)
    if any(log() is not None for log in logs):
        gc.collect()
    assert all(log() is None for log in logs), f"{case}\nthe data was never freed"
    return errors


def prepare():
    """For a process that does nothing else."""
    logging.disable()
    gc.freeze()


if __name__ == "__main__":
    prepare()
    for name in sys.argv[1:]:
        print(name, check(Path(name).read_bytes()))
