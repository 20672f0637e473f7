import os

import pytest

import tympan


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "templates" / "mail").mkdir(parents=True)
    (tmp_path / "templates" / "page.ptl").write_text("page")
    (tmp_path / "templates" / "mail" / "welcome.tmpl").write_text("welcome")
    (tmp_path / "outside.ptl").write_text("outside")
    return tmp_path / "templates"


def test_the_search_path_is_one_folder_or_several_in_order(folder, tmp_path):
    (tmp_path / "page.ptl").write_text("other")
    for search_path in [folder, str(folder), iter([tmp_path / "absent", folder, tmp_path])]:
        assert tympan.Environment(search_path).get_template("page.ptl").render() == "page"


def test_the_default_is_the_working_directory_of_that_moment(folder, monkeypatch):
    monkeypatch.chdir(folder)
    environment = tympan.Environment()
    monkeypatch.chdir(folder / "mail")
    assert environment.get_template("mail/welcome.tmpl").render() == "welcome"


def test_a_file_is_compiled_once(folder):
    environment = tympan.Environment(folder)
    assert environment.get_template("page.ptl") is environment.get_template("./mail/../page.ptl")


def test_a_changed_file_is_compiled_again(folder):
    environment = tympan.Environment(folder)
    old = environment.get_template("page.ptl")
    (folder / "page.ptl").write_text("<? if ?>")
    with pytest.raises(tympan.TemplateSyntaxError):
        environment.get_template("page.ptl")
    (folder / "page.ptl").write_text("mended")
    assert environment.get_template("page.ptl").render() == "mended"
    assert old.render() == "page"


def test_a_replacement_of_the_same_size_and_time_is_noticed(folder):
    environment = tympan.Environment(folder)
    environment.get_template("page.ptl")
    status = (folder / "page.ptl").stat()
    (folder / "new").write_text("PAGE")
    os.utime(folder / "new", ns=(status.st_atime_ns, status.st_mtime_ns))
    (folder / "new").replace(folder / "page.ptl")
    assert environment.get_template("page.ptl").render() == "PAGE"


def test_a_changed_base_reloads_its_children(folder):
    (folder / "base.tmpl").write_text("old $writeBody")
    (folder / "child.tmpl").write_text("#extends base\nchild")
    environment = tympan.Environment(folder)
    assert environment.get_template("child.tmpl").render() == "old child"
    (folder / "base.tmpl").write_text("newer $writeBody")
    assert environment.get_template("child.tmpl").render() == "newer child"


def test_a_removed_file_is_not_served_from_the_cache(folder):
    environment = tympan.Environment(folder)
    environment.get_template("page.ptl")
    (folder / "page.ptl").unlink()
    with pytest.raises(tympan.TemplateNotFoundError):
        environment.get_template("page.ptl")


@pytest.mark.parametrize(
    "name", ["../outside.ptl", "mail/../../outside.ptl", "..\\outside.ptl", "{folder}/page.ptl", "/{folder}/page.ptl"]
)
def test_names_cannot_leave_the_search_path(folder, name):
    with pytest.raises(tympan.TemplateNotFoundError, match="leaves the search path"):
        tympan.Environment(folder).get_template(name.format(folder=folder))


@pytest.mark.parametrize("name", ["", "mail", "absent.ptl", "page.ptl/x.ptl", "a\0.ptl", "\ud800.ptl", "a" * 5000])
def test_a_missing_template_is_a_file_not_found(folder, name):
    with pytest.raises(FileNotFoundError, match="no template") as caught:
        tympan.Environment(folder).get_template(name)
    assert isinstance(caught.value, tympan.TemplateError)


def test_a_near_name_is_suggested(folder):
    with pytest.raises(tympan.TemplateNotFoundError, match=r"did you mean 'mail/welcome\.tmpl'"):
        tympan.Environment(folder).get_template("mail/welcom.tmpl")


@pytest.mark.parametrize(
    ("saved", "asked"), [("a.PTL", "a.PTL"), ("a.pTl", "a.pTl"), ("a.PTL", "a.ptl"), ("a.Ptl", "a.ptl")]
)
def test_suffixes_match_in_any_case(folder, saved, asked):
    (folder / saved).write_text("<? 1 + 1 ?>")
    assert tympan.Environment(folder).get_template(asked).render() == "2"


def test_the_dialect_can_be_given(folder):
    (folder / "both.txt").write_text("$a <? a ?>")
    environment = tympan.Environment(folder)
    assert environment.get_template("both.txt", dialect="ptl").render(a=1) == "$a 1"
    assert environment.get_template("both.txt", dialect="cheetah").render(a=1) == "1 <? a ?>"
    with pytest.raises(tympan.TemplateError, match="dialect must be given"):
        environment.get_template("both.txt")


@pytest.mark.parametrize(
    ("option", "value", "kind"),
    [
        ("output", "HTML", ValueError),
        ("autoescape", "no", ValueError),
        ("cheetah_rules", "ct2", ValueError),
        ("translate", {}, TypeError),
    ],
)
def test_a_bad_option_is_named(option, value, kind):
    with pytest.raises(kind, match=option):
        tympan.Environment(**{option: value})


def test_bad_arguments_of_from_string():
    with pytest.raises(ValueError, match="unknown dialect 'jinja': choose from cheetah"):
        tympan.Environment().from_string("", "jinja")
    with pytest.raises(TypeError, match="str or bytes, not NoneType"):
        tympan.Environment().from_string(None, "ptl")


def test_templates_come_only_from_an_environment():
    with pytest.raises(TypeError, match="from_string"):
        tympan.Template("text")
