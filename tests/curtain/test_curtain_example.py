import runpy
from pathlib import Path

import lxml.html

EXAMPLE = Path(__file__).parents[2] / "examples" / "curtain"


def test_the_site_has_each_page_in_each_language(tmp_path):
    script = runpy.run_path(str(EXAMPLE / "build.py"))
    script["compile_catalogs"](tmp_path / "catalogs")
    script["build"](tmp_path, tmp_path / "catalogs")
    pages = {f"{path.parent.name}/{path.stem}": path for path in tmp_path.glob("*/*.html")}

    def found(page, query):
        return [each.text_content() for each in lxml.html.parse(pages[page]).xpath(query)]

    assert found("en/index", "//title") == ["Welcome · Leaf & Kettle"]
    assert found("en/index", "//main/p") == ["Leaf & Kettle has sold loose tea since 1998.", "See what is in stock."]
    assert found("de/index", "//main/p") == [
        "Seit 1998 verkauft Leaf & Kettle losen Tee.",
        "Sehen Sie, was vorrätig ist.",
    ]
    assert found("de/teas", "/html[@lang='de']//nav/a[@aria-current]") == ["Unsere Tees"]
    assert found("de/teas", "//td") == ["Assam", "5 €", "Sencha", "8 €", "Darjeeling <First Flush>", "Ausverkauft"]
    assert found("en/teas", "//footer//a[@href='../de/teas.html']") == ["Deutsch"]
    for path in pages.values():
        assert path.read_text(encoding="utf-8").startswith("<!DOCTYPE html>\n<html")
        assert all((path.parent / link).exists() for link in lxml.html.parse(path).xpath("//@href"))
