import multiprocessing
import pickle
import shutil
from pathlib import Path

import pytest
from namespaces import PY, C

import tympan

FILES = {
    "page.html.tmpl": "#extends frame\n#include 'part.inc'\n",
    "frame.tmpl": "[$writeBody $site]",
    "part.inc": "$who",
    "page.kid": f"""<a {PY} py:extends="'base'" py:layout="'frame.kid'"/>""",
    "base.kid": f'<a {PY}><b py:def="body()">$who</b></a>',
    "frame.kid": "<p>${body()}<br/></p>",
    "page.ct": f'<a {C} c:use="frame"><b c:fill="body" c:cont="who"/></a>',
    "frame.ct": f'<p {C}><i c:slot="body"/></p>',
    "page.stl": "<p>${who}<br/></p>",
    "page.ptl": "<? who ?> <? 7 / 2 ?>",
}
RESULTS = {
    "page.html.tmpl": "[&lt; shop]",
    "page.kid": "<p><b>&lt;</b><br></p>",
    "page.ct": "<p><b>&lt;</b></p>",
    "page.stl": "<p>&lt;<br></p>",
    "page.ptl": "< 3",
}


def templates_in(folder):
    folder.mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    environment = tympan.Environment([folder], output="html", python2=True, globals={"site": "shop"})
    environment.globals["frame"] = environment.get_template("frame.ct")
    return {name: environment.get_template(name) for name in RESULTS}


def results_of(templates):
    return {name: template.fragment(who="<") for name, template in templates.items()}


def test_a_pickle_holds_the_options_the_globals_and_the_files_that_it_names(tmp_path):
    data = pickle.dumps(templates_in(tmp_path / "site"))
    shutil.rmtree(tmp_path / "site")
    restored = pickle.loads(data)
    assert results_of(restored) == RESULTS
    assert results_of(pickle.loads(pickle.dumps(restored))) == RESULTS


def test_a_pickle_keeps_the_name(tmp_path):
    template = templates_in(tmp_path / "site")["page.ptl"]
    assert pickle.loads(pickle.dumps(template)).name == "page.ptl"


def test_a_pickle_has_what_an_imported_template_includes(tmp_path, write):
    write({"site/library.tmpl": "#include 'part.inc'", "site/part.inc": "$who"})
    source = "#from library import library\n$library(searchList={'who': 'me'})"
    data = pickle.dumps(tympan.Environment(tmp_path / "site").from_string(source, "cheetah"))
    shutil.rmtree(tmp_path / "site")
    assert pickle.loads(data).render() == "me"


def unchanged(src):
    return src


def test_a_base_that_uses_a_macro_of_the_application_is_read_too(tmp_path):
    (tmp_path / "base.tmpl").write_text("#unchanged\n#include 'part.inc'\n#end unchanged\n")
    (tmp_path / "part.inc").write_text("$who")
    environment = tympan.Environment(tmp_path, cheetah_settings={"macroDirectives": {"unchanged": unchanged}})
    template = environment.from_string("#extends base\n", "cheetah")
    assert template.variables() == {"who"}
    data = pickle.dumps(template)
    (tmp_path / "part.inc").unlink()
    assert pickle.loads(data).render(who="me") == "me"


def test_format_1_still_opens():
    # Never write this file again: it stands for what users have stored.
    assert results_of(pickle.loads(Path(__file__).with_name("templates_format_1.pickle").read_bytes())) == RESULTS


def test_a_later_format_is_refused_by_name():
    restore, (version, state), _ = tympan.Environment().from_string("a", "ptl").__reduce__()
    with pytest.raises(tympan.TemplateError, match=f"format {version + 1}, which needs a later release"):
        restore(version + 1, state)


@pytest.mark.once
def test_templates_and_their_markup_cross_processes(tmp_path):
    template = templates_in(tmp_path / "site")["page.stl"]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        [fragment] = pool.map(template.fragment, [{"who": "&"}])
    assert template.render(who=fragment) == "<p><p>&amp;<br></p><br></p>"
