import sys

import pytest

from tympan._base.source import XML_DECLARATION, read_file
from tympan._tools.checker import File
from tympan._tools.project import FileOptions

pytestmark = pytest.mark.once

MACROS = """<macros>
  <token name="@OPTIONS@"><![CDATA[
    --depth $depth
    %s
  ]]></token>
  <xml name="inputs" token_name="reads">
    <param name="@NAME@" type="data"/>
    <conditional name="mode">
      <param name="kind" type="select"/>
      <when value="fast"><section name="tuning"><param argument="--word-size" type="integer"/></section></when>
    </conditional>
    <repeat name="extras"><param name="label" type="text"/></repeat>
  </xml>
</macros>
"""
TOOL = """<?xml version="1.0"?>
<!-- <macros> -->
<tool id="t" name="t">
  <macros><import>../macros.xml</import></macros>
  <version_command>echo $(prog --version | cut -f 2)</version_command>
  <command>prog $reads.ext @OPTIONS@
    %s
  </command>
  <configfiles><configfile name="settings">%s</configfile></configfiles>
  <inputs><param name="depth" type="integer"/><expand macro="inputs"/></inputs>
  <outputs><data name="report"/></outputs>
</tool>
"""


@pytest.fixture
def check(tmp_path, write):
    def faults(command="", token="", config="", tool=None):
        write({"macros.xml": MACROS % token, "t/tool.xml": tool or TOOL % (command, config)})
        path = str(tmp_path / "t/tool.xml")
        found = File(path, FileOptions(), str(tmp_path)).check_tool(read_file(path, XML_DECLARATION))
        return [(f"{place}".rpartition("/")[2], message, hint) for place, message, hint, _ in found]

    return faults


@pytest.mark.parametrize(
    "command",
    [
        "$report $settings $__tool_directory__ $mode.kind $mode.tuning.word_size $mode.__current_case__",
        "$word_size $mode.word_size $tuning.word_size $mode.get('kind') \\$GALAXY_SLOTS",
        "#if $depth &lt; 3\n#set $few = 1\n#end if\n$few $str($depth) $unicode(1)",
        "#for $extra in $extras\n$extra.label\n#end for",
        "#if $varExists('mode.old')\n$mode.old\n#end if\n#try\n$older\n#except\n#end try",
        "#import re\n#def quoted($text): '$text'\n$quoted($re.escape($depth))",
        "$unknown ## tympan: ignore[unknown-name]",
    ],
)
def test_sound_commands(check, command):
    assert check(command) == []


def test_unknown_names_stand_at_their_real_places(check):
    assert check("a &amp;&amp; $mode.knd $label", token="$dept", config="$mode.tuning.kind") == [
        ("macros.xml:4:5", "no parameter, output or built-in of Galaxy is named 'dept'", "did you mean 'depth'?"),
        ("tool.xml:7:18", "'mode' has no parameter 'knd'", "did you mean 'mode.kind'?"),
        ("tool.xml:7:28", "no parameter, output or built-in of Galaxy is named 'label'", ""),
        ("tool.xml:9:44", "'mode.tuning' has no parameter 'kind'", "did you mean 'mode.kind'?"),
    ]


def test_the_items_of_a_repeat(check):
    command = "#for $e in $extras\n$e.lable $e.label.upper() $e.__index__\n#set $e = $depth\n$e.value\n#end for"
    assert check(command) == [("tool.xml:8:1", "'extras[]' has no parameter 'lable'", "did you mean 'label'?")]


def test_shared_code_may_name_the_parameters_of_other_tools(check):
    assert check(token="#if $depth: $label") == []


def test_a_message_quotes_the_template_as_it_is(check):
    (error,) = check("&lt;%\nmatch a:\n  case {'pay on line 1': 1, 'pay on line 1': 2}: pass\n%>")
    assert "'pay on line 1'" in error[1]


def test_hints_cite_real_lines(check):
    error, _ = check("#endif", token="#if $depth")
    assert error == (
        "macros.xml:4:5",
        "'#if' is never closed",
        "'#endif' on line 7 of tool.xml is plain text: write '#end if'",
    )


@pytest.mark.parametrize(
    ("tool", "place", "message"),
    [
        ("<tool id='t'>\n<command></tool>", "tool.xml:2:12", "bad XML: mismatched tag"),
        ("<tool id='t'><macros>\n<import>no.xml</import></macros></tool>", "tool.xml:2:1", "cannot find the macros"),
        ("<tool id='t'><macros>\n<token name='a'/></macros><expand macro='no'/></tool>", "tool.xml:1:14", "named no"),
    ],
)
def test_faulty_xml(check, tool, place, message):
    ((found_place, found_message, _),) = check(tool=tool)
    assert (found_place, message in found_message) == (place, True)


def test_only_macros_need_the_extra(check, monkeypatch):
    monkeypatch.setitem(sys.modules, "galaxy.util", None)
    assert check()[0][2] == "pip install 'tympan[galaxy]'"
    assert check(tool="<tool id='t'><command>prog</command></tool>") == []


def test_the_command_finds_tools_and_lists_a_shared_fault_once(cli):
    cli.write("macros.xml", MACROS % "#end if")
    cli.write("a/tool.xml", TOOL % ("", ""))
    cli.write("b/tool.xml", TOOL % ("", ""))
    cli.write("b/data.xml", "<data>#if</data>")
    result = cli.run("check", ".")
    assert result.stdout.startswith("macros.xml:4:5: '#end if' closes nothing")
    assert result.stderr == "tympan: checked 2 templates: 1 error, 0 warnings\n"
