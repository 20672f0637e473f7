"""Under autoescape "json", "csv" and "shell", the format's own reader gets back each value."""

import csv
import datetime as dt
import decimal
import enum
import fractions
import io
import json
import pickle
import shutil
import subprocess

import pytest
import yaml

import tympan

TEXTS = [
    *["", " ", "plain", "no", "010", "a b", " a ", "a: b # c", "it's", '"', 'a"b', "\\", "a\\", "a\nb", "a\r\nb\n"],
    *["a,b;c|d", "a\tb", "$(echo x) `echo y` $HOME", "'; echo x #", '"; echo x #', "*", "~", "é😀", "<b>&amp;"],
    *["\x01\x7f\x85\u2028\ufeff", ")", "EOF"],
]
both_dialects = pytest.mark.parametrize("dialect", ["cheetah", "ptl"])


def render(mode, source, dialect="cheetah", **names):
    """`V` stands for the placeholder of `v`. Each way to render must agree."""
    source = source.replace("V", "${v}" if dialect == "cheetah" else "<? v ?>")
    template = tympan.Environment(autoescape=mode).from_string(source, dialect)
    text = template.render(names)
    assert "".join(template.stream(names)) == pickle.loads(pickle.dumps(template)).render(names) == text
    return text


def each(mode, line, dialect, values):
    loop = "#for v in $values\n%s\n#end for\n" if dialect == "cheetah" else "<? for v in values ?>%s\n<? /for ?>"
    return render(mode, loop % line, dialect, values=values)


@both_dialects
def test_json_and_yaml_read_the_same_values(dialect):
    values = [*TEXTS, None, True, 0, -1, 10**30, 0.5, 1e20, 1e-7, [], {"a": [1e20, None], "é": {"😀": TEXTS}}]
    assert [json.loads(line) for line in each("json", "V", dialect, values).split("\n")[:-1]] == values
    assert repr(yaml.safe_load(each("json", "- V", dialect, values))) == repr(values)


def test_json_for_other_types():
    class Level(enum.IntEnum):
        HIGH = 3

    value = {1: (Level.HIGH, range(1)), None: [decimal.Decimal("1.10"), fractions.Fraction(1, 2), dt.date(2024, 3, 4)]}
    assert render("json", "V", v=value) == '{"1": [3, [0]], "null": [1.10, 0.5, "2024-03-04"]}'
    assert render("json", "V", v="\ud800") == '"\\ud800"'
    with pytest.raises(ValueError, match="JSON has no nan"):
        render("json", "V", v=[float("nan")])
    value[2] = value
    with pytest.raises(RecursionError):
        render("json", "V", v=value)


@both_dialects
def test_value_inside_a_string(dialect):
    assert yaml.safe_load(each("json", '- "<\\"V>"', dialect, [*TEXTS, 1])) == [f'<"{v}>' for v in [*TEXTS, 1]]
    assert yaml.safe_load(each("json", "- ['a''V', V]", dialect, ["it's"])) == [["a'it's", "it's"]]
    assert render("json", 'it\'s 5" V\n"open\nV', dialect, v="a") == 'it\'s 5" "a"\n"open\n"a"'


@both_dialects
@pytest.mark.parametrize("delimiter", ",;\t")
def test_csv_reads_the_same_values(dialect, delimiter):
    def rows(line):
        text = each("csv", line.replace(",", delimiter), dialect, TEXTS)
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True))

    assert rows('V,"a ""V""",V') == [[v, f'a "{v}"', v] for v in TEXTS]
    assert rows("V") == [[v] for v in TEXTS]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        *[(text, "'" + text) for text in ("=1+1", "+1", "-1+1", "-", "@SUM(A1)", " =1", "\t1", "\r1")],
        *[(number, str(number)) for number in (-1, -1.5, -1e-7, decimal.Decimal("-1.10"), "-4,50", "a=b")],
        (None, ""),
    ],
)
def test_csv_formula_becomes_text(value, expected):
    text = render("csv", 'V,"V",${empty}V', v=value, empty="")
    assert next(csv.reader(io.StringIO(text, newline=""))) == [expected] * 3


@both_dialects
@pytest.mark.parametrize(
    ("line", "pattern"),
    [
        ("p V", "%s"),
        ("p a=V'V'\"V\"", "a=%s%s%s"),
        ("p \"$(printf '%s.' V)V\"", "%s.%s"),
        ("true # it's V\np V", "%s"),
        ("true <<'END'\nit's \"\nEND\np V", "%s"),
        (": $((1 << 2)) `true` \\' ${X:-a}; p V", "%s"),
        ('p "${X:-"}"}V"', "}%s"),
        ("p \"${X#'a'}\"${X:-'}'}V", "}%s"),
        ('p "$XV"$XV', "%s%s"),
        ("p \"$\\\n(printf '%s.' V)\"", "%s."),
        ("X=$(case a in a) printf '%s.' V;; esac); p \"$X\"; unset X", "%s."),
        ("true <<-'A B' # '\n\tA\n\"\n\tA B\np V", "%s"),
        ("true <<''\n\"\n\np V", "%s"),
        ("true <<A\n\\$ $(echo ')') a\\\nA\n\"\nA\np V", "%s"),
        ("[ a ] && : [ab]* a[0]; p V", "%s"),
        ("p 2>&1 V", "%s"),
        ('p "$(true 2>&1)"V', "%s"),
        ('true <<\\A\n"\nA\np V', "%s"),
        ("(\nf() { :; }\n# it's\np V\n)", "%s"),
    ],
)
@pytest.mark.parametrize("shell", ["sh", "bash"])
def test_shell_gets_one_word(dialect, shell, line, pattern):
    if shutil.which(shell) is None:
        pytest.skip(f"there is no {shell}")
    if dialect == "cheetah":
        line = line.replace("$", "\\$")
    script = each("shell", line, dialect, TEXTS)
    result = subprocess.run(
        [shell], input=b"p() { printf '%s\\0' \"$@\"; }\n" + script.encode(), capture_output=True, check=True
    )
    assert result.stdout.decode().split("\0")[:-1] == [pattern.replace("%s", v) for v in TEXTS]


@pytest.mark.parametrize(
    ("mode", "source", "value", "message"),
    [
        ("json", "'V'", "a\nb", "use double quotes"),
        ("csv", "Dear V", "a,b", "put the whole field in quotes"),
        ("shell", "V", "a\0", "NUL"),
        ("shell", "cat <<EOF\nV\nEOF", "$(x)", "here-document"),
        ("shell", "cat <<EOF\nV\nEOF", "EOF", "here-document"),
        ("shell", 'echo "`echo V`"', "a b", "backquotes"),
        ("shell", "echo $((V))", "a[$(x)]", "arithmetic"),
        ("shell", 'echo "$V"', "(x)", "variable"),
        ("shell", "echo $'V'", "\\", "assign it"),
        ("shell", 'echo "${X:-"V"}"', "$(x)", r"\$\{\.\.\.\}"),
        ("shell", "echo ${X:V}", "a[$(x)]", r"\$\{\.\.\.\}"),
        ("shell", "echo $[V]", "$(x)", "arithmetic"),
        ("shell", "a[V]=1", "$(x)", "arithmetic"),
        ("shell", "a=([V]=1)", "$(x)", "arithmetic"),
        ("shell", "echo >& V", "$(x)", ">&"),
        ("shell", "echo >& log-$(date +%F)-V", "$(x)", ">&"),
        ("shell", 'echo >& "$(a b 2>&1)"$((1))/V', "$(x)", ">&"),
        ("shell", "echo {a[V]}>f", "$(x)", "arithmetic"),
        ("shell", '[[ x =~ ( #|x) ]] && echo "V"', "$(x)", "cannot be followed"),
        ("shell", 'echo @(a #b) "V"', "$(x)", "cannot be followed"),
        ("shell", "cat <<A; cat <<<x\nV\nA", "$(x)", "here-document"),
        ("shell", "cat <<A\n\tA\nV\nA", "$(x)", "here-document"),
        ("shell", "cat <<A\na\\\nA\nV\nA", "$(x)", "here-document"),
        ("shell", "cat <<'A B'\nA\nV\nA B", "a\nA B", "here-document"),
        ("shell", "cat <<END_OF_THE_DOCUMENT_1\nEND_OF_THE_DOCUMENT_2\nV", "$(x)", "here-document"),
        ("shell", 'echo "$(case a in a) echo V;; esac)"', "a; x", "cannot be followed"),
        ("shell", "cat <<A <<B\nA\nV\nB", "$(x)", "cannot be followed"),
        ("shell", "cat <<A <<B\nA\nV\nB", "B", "cannot be followed"),
        ("shell", "((1 << 2))\necho V", "$(x)", "cannot be followed"),
        ("shell", "cat <<A $(echo\nA\n)\nV\nA", "$(x)", "cannot be followed"),
        ("shell", 'echo $(true)#"\nV"', "$(x)", "cannot be followed"),
        ("shell", "echo $'\\'' V", "a; x", "cannot be followed"),
        ("shell", 'echo "${X:-\'}" V', "a; x", "cannot be followed"),
    ],
)
def test_value_that_nothing_can_stand_for(mode, source, value, message):
    with pytest.raises(tympan.TemplateError, match=message):
        render(mode, source, "ptl", v=value)


def test_shell_takes_plain_words_where_it_takes_no_others():
    source = 'echo ${X:-V} "$(case a in a) echo V;; esac)" V'
    assert render("shell", source, "ptl", v="a/b") == source.replace("V", "a/b")


def test_shell_value_is_no_keyword():
    assert render("shell", '"$(echo V)" V', "ptl", v="case") == "\"$(echo 'case')\" case"


@pytest.mark.parametrize(("mode", "written"), [("json", '"a, b"'), ("csv", '"a, b"'), ("shell", "'a, b'")])
@pytest.mark.parametrize(
    "source",
    [
        "#def f(x)\n$x#slurp\n#end def\n$f($v)",
        "#def f\n$v#slurp\n#end def\n$f",
        "#def f\n$v#slurp\n#end def\n#set own = locals()\n$f",
        "#def f\n$v#slurp\n#end def\n#echo $f if 1 else 0",
        "#def f(x)\n$x#slurp\n#end def\n#set y = $f($v)\n$y",
        "#def f(x)\n#return $x\n#end def\n$f($v)",
        "#block b\nV#slurp\n#end block\n",
        "#include source='V'",
        "#capture y\nV#slurp\n#end capture\n$y",
        "#cache\nV#slurp\n#end cache\n",
        "#filter Strip\n${' ' + $v}#slurp\n#end filter\n",
        "#return $v",
    ],
)
def test_value_is_escaped_once(mode, written, source):
    assert render(mode, source, v="a, b") == written


def test_markup_is_a_string_and_trusted_text_is_not():
    environment = tympan.Environment(autoescape="json")
    part = environment.from_string("#def data: $v\n#def number\n#return 1\n#end def\n[$v]", "cheetah")
    values = [tympan.markup("<b/>"), tympan.trusted_code("a: 1"), part.fragment(v="<"), part.render_part("data", v="<")]
    template = environment.from_string("#for v in $values: $v;", "cheetah")
    assert template.render(values=[*values, part.render_part("number")]) == '"<b/>";a: 1;["<"];"<";1;'
    assert render("json", "#filter WebSafe\nV#slurp\n#end filter", v="<") == '"&lt;"'


def test_xml_dialects_escape_as_ever():
    assert render("json", "<p>${v}</p>", "stl", v="<").endswith("<p>&lt;</p>")


def test_a_number_may_be_made_of_text_and_a_value_in_a_loop():
    assert render("json", "[#for i in [1, 2]#1V,#end for#0]", v=5) == "[15,15,0]"
