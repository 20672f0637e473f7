"""Variables, parts, globals and package resources."""

import zipfile

import pytest
from namespaces import PY, STL, C

import tympan

GREETINGS = {
    "cheetah": "$site/$who",
    "ptl": "<? site ?>/<? who ?>",
    "kid": "<a>$site/$who</a>",
    "curtain": f"""<a {C} c:cont="site + '/' + who"/>""",
    "stl": "${site}/${who}",
}


def compile_text(source, dialect, **options):
    return tympan.Environment(**options).from_string(source, dialect)


def compile_files(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text)
    return tympan.Environment([folder]).get_template(next(iter(files)))


@pytest.mark.parametrize(
    ("dialect", "source", "names"),
    [
        ("cheetah", "$a.b ${c[$d]} $len($e) $f(g=1)", "a c d e f"),
        ("cheetah", "#set $a = $a + 1\n#set $b = 2\n$b", "a"),
        ("cheetah", "#for $x in $xs\n$x\n#end for\n${[$y * $k for $y in $ys]}", "xs k ys"),
        ("cheetah", "#if $c\n#set $a = 1\n#set $b = 1\n#else\n#set $b = 2\n#end if\n$a $b", "a c"),
        ("cheetah", "#import math\n#attr $size = 1\n#def f($p): $p $q\n$math.pi $size $f(1) $getVar('z', 0)", "q"),
        ("cheetah", "#set global $g = 1\n#def f: $g\n$f $time.time() $os.sep", ""),
        ("cheetah", "$input $id $time $max(1, 2)", "input id time"),
        ("cheetah", "$os $zip $time.hour $sys.version $list($map($max, $xs))", "os zip time xs"),
        ("ptl", "<? template ?><? [y for x in xs if (y := x)] ?><? y ?>", "template xs"),
        ("ptl", "<? block ?>\nmatch a:\n  case [b, *c] | {1: list(b), **c}: d = b, c\n<? /block ?>", "a"),
        ("ptl", "<? block ?>\ndef f(a: list) -> set: return a\n<? /block ?>", ""),
        ("curtain", f'<a {C} c:slot="s" c:cont="template"/>', "template"),
        ("stl", "${template}", "template"),
        ("ptl", "<? for x in xs ?><? x + n ?><? /for ?><? stmt total += 1 ?><? f'{w}' ?>", "xs n total w"),
        ("ptl", "<? block ?>\nimport re\ndef f(p):\n  return p + q + late\nlate = 1\n<? /block ?><? f(re) ?>", "q"),
        (
            "ptl",
            "<? rows.filter(id) ?><? rows.map(type) ?><? link(key=max) ?><? rows.sort(key=min) ?>",
            "rows id type link max",
        ),
        (
            "cheetah",
            "#import functools\n$link(key=$id) $functools.reduce($max, $xs) $sorted($xs, key=$min)",
            "link id xs",
        ),
        ("kid", "<a>${max(xs)} ${map(max, ys)}</a>", "xs ys"),
        ("ptl", "<? sorted(xs, key=max) ?><? isinstance(v, list) ?><? type ?>", "xs v type"),
        ("kid", f'<?python K = 1 ?><a {PY} t="$t"><b py:def="f(p)">$p $q $K</b>${{f(XML(s))}}</a>', "t q s"),
        ("kid", f'<a {PY}><b py:match="item.tag == \'c\'">${{item.text}} $site ${{defined("x")}}</b></a>', "site"),
        ("curtain", f'<a {C} c:defn="n n + 1"><b c:loop="x xs" c:cont="x + n"/><c c:cont="x"/></a>', "n xs x"),
        ("curtain", f'<a {C} c:use="frame"><b c:fill="body" c:cont="text"/></a>', "frame text"),
        ("stl", f'<a {STL} stl:repeat="x max-age/all" stl:if="not len">${{x/y}}${{repeat/x/end}}</a>', "max-age len"),
    ],
)
def test_variables_are_the_names_read_before_they_are_bound(dialect, source, names):
    assert compile_text(source, dialect).variables() == set(names.split())


@pytest.mark.parametrize(
    ("files", "names"),
    [
        (
            {
                "page.tmpl": "#extends frame\n#def title: $heading\n#def body\n#include 'part.txt'\n#end def",
                "frame.tmpl": "#def title: $overridden\n$title $body $user",
                "part.txt": "$footer",
            },
            "heading user footer",
        ),
        (
            {
                "page.kid": f"""<a {PY} py:extends="'base.kid'">${{f()}}</a>""",
                "base.kid": f'<a {PY}>$never<b py:def="f()">$user</b></a>',
            },
            "user",
        ),
        (
            {
                "page.kid": f"""<a {PY} py:layout="'frame.kid'">$never<b py:def="body()">$text</b></a>""",
                "frame.kid": "<a>$user ${body()}</a>",
            },
            "user text",
        ),
        (
            {
                "page.kid": f"""<?python
layout_params = {{"a": 1}}
layout_params["b"] = 2
layout_params.update(c=3)
?><a {PY} py:layout="'frame.kid'"/>""",
                "frame.kid": "<a>$a $b $c $user</a>",
            },
            "user",
        ),
    ],
)
def test_variables_follow_bases_layouts_and_includes(tmp_path, files, names):
    assert compile_files(tmp_path, files).variables() == set(names.split())


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("page.tmpl", "#from other import other as Frame\n#extends Frame"),
        ("page.tmpl", "#from other import other as base\n#extends base"),
        ("page.tmpl", "#import other as base\n#extends base.other"),
        ("page.tmpl", "#import base as other\n#extends other"),
        ("page.tmpl", "#import json as other\n#extends other"),
        ("page.tmpl", "#from os import path as other\n#extends other"),
        ("page.tmpl", "#set module other = 1\n#extends other"),
        ("page.tmpl", "#from other import other\n#extends other"),
        ("page.tmpl", "#import os as other\n#extends 'other.tmpl'"),
        ("page.tmpl", "#from hub import other\n#extends other"),
        ("page.kid", f'<?python other = 1 ?><a {PY} py:extends="other.kid">${{f()}}</a>'),
        ("page.kid", f'<?python import other as base ?><a {PY} py:extends="base">${{f()}}</a>'),
        ("page.kid", f'<?python from other import Template as base ?><a {PY} py:extends="base">${{f()}}</a>'),
    ],
)
def test_variables_follow_a_base_through_its_import(tmp_path, name, page):
    text = "${}" if name.endswith(".tmpl") else f'<a {PY}><b py:def="f()">${{}}</b></a>'
    files = {f"{stem}.{name.partition('.')[2]}": text.format(f"in_{stem}") for stem in ("base", "other")}
    (tmp_path / "other").mkdir()
    files["hub.tmpl"] = "#from other import other\n$in_hub"
    template = compile_files(tmp_path, {name: page, **files, "other/other.tmpl": "$in_folder"})
    assert template.variables() == {"in_other"}
    assert "seen" in template.render(in_other="seen")


def test_a_base_that_code_chooses_is_not_taken_for_the_file_of_its_name(tmp_path):
    page = f"""<?python base = 'other.kid' ?><a {PY} py:extends="base"/>"""
    files = {"page.kid": page, "base.kid": f'<a {PY}><b py:def="f()">$unused</b></a>', "other.kid": "<a/>"}
    assert compile_files(tmp_path, files).variables() == set()


@pytest.mark.parametrize(
    "source",
    [
        "<? if a ?>" + "<? elif b ?>" * 400 + "<? /if ?>",
        "<? a" + " + b" * 600 + " ?>",
        "<? a" + ".f('x')[b]" * 200 + " ?>",
    ],
    ids=["elif", "sum", "calls"],
)
def test_variables_of_long_chains(source):
    assert compile_text(source, "ptl").variables() == {"a", "b"}


@pytest.mark.parametrize("dialect", GREETINGS)
def test_globals_stand_behind_the_context(dialect):
    environment = tympan.Environment(globals={"site": "old", "who": "nobody"})
    template = environment.from_string(GREETINGS[dialect], dialect)
    environment.globals["site"] = "shop"
    assert "shop/nobody" in template.render()
    assert "shop/Ann" in template.render({"who": "Ann"})
    assert "shop/Bo" in "".join(template.stream(who="Bo"))
    assert template.variables() == set()


def test_a_cheetah_block_renders_alone_with_its_overrides(tmp_path):
    template = compile_files(
        tmp_path,
        {
            "page.html.tmpl": "#extends frame\n#def cell($item, $unit='kg'): <td>$item $unit</td>",
            "frame.tmpl": "<table>#block row#<tr>$cell($first)</tr>#end block#</table>",
        },
    )
    assert template.render_part("row", first="<") == "<tr><td>&lt; kg</td></tr>"
    assert template.render_part("cell", {"item": 2}, unit="g") == "<td>2 g</td>"


@pytest.mark.parametrize("part", ["#def f($a)\n#return $a\n#end def", "#@staticmethod\n#def f($a): $a"])
@pytest.mark.parametrize("autoescape", [True, False])
def test_a_cheetah_part_is_what_its_placeholder_writes(part, autoescape):
    template = compile_text(f"{part}\n$f($a)", "cheetah", autoescape=autoescape)
    text = "<&>\"'"
    assert template.render_part("f", a=text) == ("&lt;&amp;&gt;&quot;&#39;" if autoescape else text)
    for value in (text, tympan.markup("<b/>"), None, 1):
        assert template.render_part("f", a=value) == template.render(a=value)


def test_a_curtain_slot_takes_the_names_around_it_from_the_context():
    source = f'<a {C} c:defn="unit 1"><b c:loop="row rows" c:slot="row" c:cont="row + unit"/></a>'
    template = compile_text(source, "curtain")
    assert template.render_part("row", row="2", unit="<") == "<b>2&lt;</b>"
    with pytest.raises(TypeError, match="'row' needs a value for 'unit'"):
        template.render_part("row", row="2")


def test_a_kid_function_renders_alone_through_the_match_templates():
    source = f"""<a {PY}><br py:match="item.tag == 'gap'"/><p py:def="note(text)">$text<gap/>$who</p></a>"""
    assert compile_text(source, "kid", output="html").render_part("note", text="<", who="Ann") == "<p>&lt;<br>Ann</p>"


def test_a_curtain_slot_or_fill_renders_alone():
    frame = compile_text(f'<a {C}><b c:slot="body" c:cont="n"/></a>', "curtain")
    page = compile_text(f'<a {C} c:use="frame"><i c:fill="body" c:cont="n + 1"/></a>', "curtain")
    assert (frame.render_part("body", n=1), page.render_part("body", n=1)) == ("<b>1</b>", "<i>2</i>")


def test_an_unknown_part_lists_the_known_ones():
    with pytest.raises(tympan.TemplateError, match="no part named 'rows': its parts are respond, row"):
        compile_text("#block row: x", "cheetah").render_part("rows")


def test_templates_load_from_the_resources_of_a_zipped_package(tmp_path):
    with zipfile.ZipFile(tmp_path / "site.zip", "w") as archive:
        archive.writestr("site/templates/pages/home.tmpl", "#extends frame\n#include raw 'note.txt'")
        archive.writestr("site/templates/pages/note.txt", "é")
        archive.writestr("site/templates/frame.tmpl", "[$writeBody]")
    with zipfile.ZipFile(tmp_path / "site.zip") as archive:
        environment = tympan.Environment(zipfile.Path(archive, "site/templates/"))
        assert environment.get_template("pages/home.tmpl").render() == "[é]"
        with pytest.raises(tympan.TemplateNotFoundError):
            environment.get_template("pages/away.tmpl")
