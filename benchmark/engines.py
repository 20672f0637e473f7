"""Each engine, set up to escape its values and otherwise for speed. A peer is imported only when it is used."""

# ruff: noqa: PLC0415

import io
import tempfile
import tomllib
from collections.abc import Callable, Container
from functools import partial
from pathlib import Path
from typing import Any

import tympan

Context = dict[str, Any]
Render = Callable[[], str]
Sources = dict[str, str]
"""Templates by name. The one to render is `main`."""

DIALECTS = {"Cheetah": ".tmpl", "Kid": ".kid", "Curtain": ".ct", "STL": ".stl", "PTL": ".ptl"}
NAMESPACES = {
    "kid": 'xmlns:py="http://purl.org/kid/ns#"',
    "curtain": 'xmlns:c="http://curtain.sourceforge.net/NS/curtain"',
    "stl": 'xmlns:stl="http://www.hforge.org/xml-namespaces/stl"',
    "genshi": 'xmlns:py="http://genshi.edgewall.org/"',
}


def sources_of(workload: str, language: str) -> Sources:
    """The workload's templates in this language, if it has any. XMLNS stands for the language's declaration."""
    languages = tomllib.loads((Path(__file__).parent / "templates" / f"{workload}.toml").read_text(encoding="utf-8"))
    # These two took their syntax from Kid.
    sources = languages.get(language, languages["kid"] if language in ("genshi", "kajiki") else {})
    return {name: text.replace("XMLNS", NAMESPACES.get(language, "")) for name, text in sources.items()}


def _tympan(suffix: str, sources: Sources, context: Context) -> Render:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in sources.items():
            Path(folder, name + suffix).write_text(text, encoding="utf-8")
        environment = tympan.Environment(folder, autoescape=True)
        templates = {name: environment.get_template(name + suffix) for name in sources}
    # Curtain finds its macros in the context.
    return partial(templates.pop("main").render, context | templates)


def jinja2_template(sources: Sources) -> Any:
    import jinja2

    loader = jinja2.DictLoader(sources)
    return jinja2.Environment(loader=loader, autoescape=True, auto_reload=False, trim_blocks=True).get_template("main")


def _jinja2(sources: Sources, context: Context) -> Render:
    return partial(jinja2_template(sources).render, context)


def _minijinja(sources: Sources, context: Context) -> Render:
    import minijinja

    environment = minijinja.Environment(
        templates=sources, debug=False, trim_blocks=True, auto_escape_callback=lambda _: "html"
    )
    return partial(environment.render_template, "main", **context)


def _mako(sources: Sources, context: Context) -> Render:
    from mako.lookup import TemplateLookup  # type: ignore[import-untyped]

    lookup = TemplateLookup(default_filters=["h"], filesystem_checks=False)
    for name, text in sources.items():
        lookup.put_string(name, text)
    return partial(lookup.get_template("main").render, **context)


def _chameleon(sources: Sources, context: Context) -> Render:
    from chameleon import PageTemplate

    templates: dict[str, Any] = {name: PageTemplate(text) for name, text in sources.items()}
    return partial(templates.pop("main").render, **context | templates)


def _kajiki(sources: Sources, context: Context) -> Render:
    import kajiki  # type: ignore[import-untyped]

    classes = {name: kajiki.XMLTemplate(text, mode="xml", is_fragment=True) for name, text in sources.items()}
    main = kajiki.MockLoader(classes).import_("main")
    return lambda: str(main(context).render())


def _genshi(sources: Sources, context: Context) -> Render:
    from genshi.template import TemplateLoader  # type: ignore[import-untyped]

    # Without auto_reload, an include is merged into the template once.
    loader = TemplateLoader([lambda name: (name, name, io.StringIO(sources[name]), None)], auto_reload=False)
    main = loader.load("main")
    return lambda: str(main.generate(**context).render("xml", strip_whitespace=False))


def _ct3(sources: Sources, context: Context) -> Render:
    from Cheetah.Template import Template  # type: ignore[import-untyped]

    base = Template.compile(sources["base"]) if "base" in sources else Template
    main = Template.compile(sources["main"].replace("#extends base", "#implements writeBody"), baseclass=base)
    # One instance is filled many times.
    respond: Render = main(searchList=[context], filter="WebSafe").respond
    return respond


def _wheezy(sources: Sources, context: Context) -> Render:
    from wheezy.html.utils import escape_html  # type: ignore[import-untyped]
    from wheezy.template import CoreExtension, DictLoader, Engine

    # A directive must end with a newline.
    loader = DictLoader({name: text + "\n" for name, text in sources.items()})
    engine = Engine(loader=loader, extensions=[CoreExtension()])
    engine.global_vars["h"] = escape_html
    return partial(engine.get_template("main").render, context)


ENGINES: dict[str, tuple[str, Callable[[Sources, Context], Render]]] = {
    **{dialect: (dialect.lower(), partial(_tympan, suffix)) for dialect, suffix in DIALECTS.items()},
    "wheezy.template": ("wheezy", _wheezy),
    "Mako": ("mako", _mako),
    "Jinja2": ("jinja", _jinja2),
    "MiniJinja": ("jinja", _minijinja),
    "Chameleon": ("chameleon", _chameleon),
    "CT3": ("cheetah", _ct3),
    "Kajiki": ("kajiki", _kajiki),
    "Genshi": ("genshi", _genshi),
}
"""Each engine's language, and the function that compiles for it."""


def renders_of(workload: str, context: Context, engines: Container[str] = ENGINES) -> dict[str, Render]:
    """A compiled render for each engine in whose language the workload is written."""
    return {
        engine: prepare(sources, context)
        for engine, (language, prepare) in ENGINES.items()
        if engine in engines and (sources := sources_of(workload, language))
    }


def label(engine: str) -> str:
    return f"Tympan {engine}" if engine in DIALECTS else engine
