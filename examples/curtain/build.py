"""Builds the site in English and German. It needs Babel, to compile the catalog.

python examples/curtain/build.py FOLDER
"""

import sys
import tempfile
import tomllib
from pathlib import Path

from babel.messages import mofile, pofile

import tympan
from tympan.i18n import Gettext

HERE = Path(__file__).parent


def compile_catalogs(folder: Path) -> None:
    """What `pybabel compile` does."""
    for source in HERE.glob("locale/*/LC_MESSAGES/*.po"):
        target = folder / source.relative_to(HERE / "locale").with_suffix(".mo")
        target.parent.mkdir(parents=True, exist_ok=True)
        with source.open("rb") as po, target.open("wb") as mo:
            mofile.write_mo(mo, pofile.read_po(po))


def build(destination: Path, catalogs: Path) -> None:
    site = tomllib.loads((HERE / "site.toml").read_text(encoding="utf-8"))
    # Gettext takes each render's language from the name `locale`.
    environment = tympan.Environment(HERE, output="html5", autoescape="context", translate=Gettext(catalogs))
    layout = environment.get_template("layout.ct")
    for locale in site["languages"]:
        (destination / locale).mkdir(parents=True, exist_ok=True)
        for page in "index", "teas":
            with (destination / locale / f"{page}.html").open("wb") as file:
                environment.get_template(f"{page}.ct").render_to(file, site, layout=layout, locale=locale, page=page)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        compile_catalogs(Path(temporary))
        build(Path(sys.argv[1]), Path(temporary))
