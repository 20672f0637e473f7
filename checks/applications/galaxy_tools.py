"""Fills tool templates through Galaxy, as Python 3 tools and as Python 2 ones."""

import json
import sys
from collections import UserDict

from galaxy.util.template import fill_template

TOOLS = {
    "command": """\
#import re
#set $label = re.sub(r'[^\\w]', '_', $input.name)
ln -s '$input' '${label}.fq' &&
aligner --threads \\${SLOTS:-1}
#if $mode.choice == 'fast':
    --fast
#else if str($mode.choice) in ('slow', 'exact')
    --level $mode.level
#end if
#for $i, $each in enumerate($repeats)
    --set ${i}=$each.value ## one for each repeat
#end for
#echo ','.join([str($r.value) for $r in $repeats])#
#if $count > 1 then '--many' else '--one'
""",
    "division": "#set $half = $count / 2\n$half",
    "old operator": "#if $count <> 1\nmany\n#end if\n",
    "old operator and division": "#if $count <> 1\n${count / 2}\n#end if\n",
    "iteritems": "#set $table = $options\n#for $k, $v in sorted(table.iteritems())\n$k=$v\n#end for\n",
    "iteritems on a placeholder": "#for $k, $v in $options.iteritems()\n$k\n#end for\n",
    "has_key": "#set $table = $options\n#if table.has_key('a')\nyes\n#end if\n",
    "keys as a list": "#set $table = $options\n#echo table.keys()[0]",
    "map as a list": "#set $texts = map(str, [1, 2])\n#echo texts[1]",
    "xrange": "#for $i in xrange(2)\n$i\n#end for\n",
    "local in a comprehension": "#set $step = 2\n#echo [$n * $step for $n in range($count)]",
    "library renames": "#import itertools\n#for $a, $b in itertools.izip('xé', $options)\n$a$b\n#end for\n",
    "an old import": "#from itertools import izip, chain\n#if $count <> 1\n#echo list(izip('a', chain('b')))\n#end if",
    "an old module": "#import StringIO\n#if $count <> 1\n#echo StringIO.StringIO('x').read()\n#end if",
    "old operator and builtins": "#if 2 <> 1\n${round(2.5)} #echo filter(None, 'a'), map(max, 'ab', 'c')\n#end if",
    "only what is converted changes": "#silent xrange(1)\n${round(2.5)} $range(2) $options.keys() ${count / 2}",
    "converted in every place": """\
#set $table = $options
#if table.has_key('a') then long($count) / 2 else unicode(1)
$str(7 / 2, ) ${str(reduce(max, [$count, 5]) / 2)} ${count * (7 / $count)} ${input.name, maxlen=4 / 2}
#if $count < 0
never
#else if isinstance($input.name, basestring) and cmp(1, 2) < 0
$dict($key=table.keys()[0])
#end if
""",
    "missing name": "$nothing",
    "missing name in a comprehension": "\n" * 200 + "#echo [$nothing for n in range(2)]",
    "unclosed": "#if $count\nyes\n",
    "failure": "${count / 0}",
}


class Dataset:
    name = "my reads"

    def __str__(self):
        return "/data/1.dat"


def result(text, version):
    context = UserDict(
        input=Dataset(),
        mode={"choice": "slow", "level": 3},
        repeats=[{"value": 1}, {"value": "é"}],
        count=3,
        options={"a": 1, "b": 2},
    )
    try:
        return fill_template(text, context=context, python_template_version=version)
    except Exception as error:
        return f"raises {type(error).__name__}"


found = {f"{version} {name}": result(text, version) for name, text in TOOLS.items() for version in ("3", "2.7")}
print(json.dumps(found | {"engine": sys.modules["Cheetah.Template"].__name__}))
