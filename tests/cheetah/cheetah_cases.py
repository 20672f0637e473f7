"""Templates and their results, by topic. A result is the output, or the name of the exception in `Raises`."""

from typing import NamedTuple


class Raises(NamedTuple):
    name: str


NOT_FOUND = Raises("NotFound")
REJECTED = Raises("TemplateSyntaxError")

# CT3 gives each of these results too. The names are those of `cheetah_grammar.context`.
AS_IN_CT3 = {
    # Placeholders
    "short and long forms": ("$a ${a}x $(a)x $[a]x ${ a }", "A Ax Ax Ax A"),
    "a final period is text": ("$a. $a.1 $d.k.", "A. A.1 v."),
    "dollars that start nothing": ("$@a $^a $15.50 $$ $ $é", "$@a $^a $15.50 $$ $ $é"),
    "names are ASCII": ("$aé", "Aé"),
    "names are case-sensitive": ("$A", NOT_FOUND),
    "escapes": (r"\$a \#if \\$a \n \<% x", r"$a #if \$a \n \<% x"),
    "None prints nothing": ("[$none][$o.nothing]", "[][]"),
    "an expression in brackets": ("${n + 1} ${1 + $n} $('a' * 2)", "3 3 aa"),
    "only a leading name is looked up": ("${1 + n}", Raises("NameError")),
    "arguments": ("$f($n, 3.5, None, $k=$a, j='$a')", "f(2, 3.5, None)[('j', '$a'), ('k', 'A')]"),
    "arguments over lines": ("$f(1,\n   2)", "f(1, 2)[]"),
    "nested calls": ("$str($len($str($real)))", "3"),
    "subscripts": ("$seq[$zero] $seq[1:2] $d['inner'].f", "1 ['two'] deep"),
    "a second call is text": ("$f(1)(2)", "f(1,)[](2)"),
    "silent": ("[$!missing][$!{d.missing}][$!a]", "[][][A]"),
    "interpolated string": ("#set $s = c'<$a ${n + 1}>'\n$s", "<A 3>"),
    "the long form in an expression": ("#set $x = ${a}", REJECTED),
    "a cached placeholder in an expression": ("#if $*a\nx\n#end if", REJECTED),
    # Lookup
    "a key beats an attribute": ("$d.items", "key"),
    "any object with __getitem__": ("$user.k", "u"),
    "autocalling at each step": ("$o.method.key $a.lower.upper $d.inner.f", "m! A deep"),
    "autocalling in an expression": ("#if $a.isupper\nyes\n#end if", "yes\n"),
    "autocalling of a local": ("#set $g = lambda: 5\n$g", "5"),
    "no autocalling of instances and classes": ("$c $c() $int", "not called called <class 'int'>"),
    "no autocalling of a subscripted value": ("#set $l = [len]\n$l[0]", "<built-in function len>"),
    "locals come first": ("#set global $a = 'global'\n#set $a = 'local'\n$a", "local"),
    "globals come before the template": ("#attr $a = 'attr'\n#set global $a = 'global'\n$a $self.a", "global attr"),
    "the template comes before the context": ("#attr $a = 'attr'\n$a", "attr"),
    "the context comes before imports": ("#import math as a\n$a", "A"),
    "the first holder is final": ("#set $d = 1\n$d.k", NOT_FOUND),
    "an unbound local falls through": ("#if 0\n#set $a = 1\n#end if\n$a", "A"),
    "a deleted local falls through": ("#set $a = 1\n#del a\n$a", "A"),
    "getVar": ("#set $x = 1\n$getVar('$d.k') $getVar('x', 0) $callable($getVar('f', 0, False))", "v 0 True"),
    "getVar with no default": ("$getVar('x')", NOT_FOUND),
    "varExists": ("$varExists('d.k') $hasVar('d.z')", "True False"),
    "a comprehension variable": ("#echo [$i * $n for $i in range(3)]", "[0, 2, 4]"),
    "module names": ("$os.curdir $sys.maxunicode $types.NoneType $unicode(1)", ". 1114111 <class 'NoneType'> 1"),
    "generated code's names": ("""<% write(VFN(VFFSL(SL, "d", True), "k", True)); write(_filter(1)) %>""", "v1"),
    "trans": ("#def m\nx#slurp\n#end def\n[$m(trans=trans)]", "[x]"),
    "KWS": ("#def m: $KWS\n$m(z=1)", "{'z': 1}"),
    # Comments and white space
    "line comments": ("a ## c\n  ## c\nb", "a \nb"),
    "block comments nest": ("a #* x #* y *# z *# b\n  #* c\n *#\nd", "a  b\nd"),
    "a directive takes its line": ("a\n  #set $x = 1  \nb", "a\nb"),
    "a directive after text keeps the newline": ("a #set $x = 1\nb", "a \nb"),
    "a closer keeps both sides": ("  #set $x = 1 #\nb", "  \nb"),
    "closers with no space": ("#if $n##echo $n + 1##end if ### c\n", "3\n"),
    "a comment after a directive keeps the indent": ("  #set $x = 1 ## c\nb", "  b"),
    "slurp": ("a #slurp rest\n  #slurp\nb #\n  #\nc", "a b c"),
    "other words are text": ("#word #endif #If #with # if #set-up", "#word #endif #If #with # if #set-up"),
    "continued lines": ("#if $n and \\\n   $a in ('A',\n 'B'):\nyes\n#end if", "yes\n"),
    "# and : in strings and brackets": ("#if '#:' and {1: 2}[1:2 and 1] if 0 else 1\nyes\n#end if", "yes\n"),
    "CRLF": ("#if $n\r\na\r\n#end if\r\nb\r\n", "a\r\nb\r\n"),
    "CR": ("#if $n\ra\r#end if\rb\r", "a\rb\r"),
    "the indent before a one-line if": ("  #if $n: a\n  #def m: b\n$m", "  a\nb"),
    # Flow
    "if": (
        "#for $i in range(3)\n#if $i == 0\na\n#elif $i == 1\nb\n#else if 0\n#pass\n#else\nc\n#end if\n#end for",
        "a\nb\nc\n",
    ),
    "one-line if": ("#if $zero: a\n#elif $n:  b\n#else: c\nd", " b\nd"),
    "if then else": ("#if $zero then 'a' else $n#!", "2!"),
    "unless": ("#unless $n or 1\na\n#else\nb\n#end unless", "b\n"),
    "for": ("#for $i, ($x, y) in enumerate(['ab'])\n$i$x$y\n#else\nend\n#end for ignored\n$x", "0ab\nend\na"),
    "repeat": ("#repeat $n: a\n#repeat -1: b\n", "a\na\n"),
    "while": (
        "#set $i = 0\n#while True\n#set $i += 1\n#if $i == 2: #continue\n#if $i > 3: #break\n$i#slurp\n#end while",
        "13",
    ),
    "stop": ("a\n#stop\nb", "a\n"),
    "breakpoint": ("a\n#breakpoint\n#if", "a\n"),
    "try": (
        "#try\na $missing\n#except NotFound as e\n$e\n#else\nb\n#finally\nc\n#end try",
        "a cannot find 'missing'\nc\n",
    ),
    "raise": ("#raise KeyError($a)", Raises("KeyError")),
    "assert": ("#assert $zero, 'no'", Raises("AssertionError")),
    "echo and silent": ("#set $l = []\n#silent $l.append(1)\n#echo $l", "[1]"),
    # Variables
    "set": ("#set $x = 1\n#set y = $x + 1\n#set y *= 2\n#set [$p, $q] = 'pq'\n$x$y$p$q", "14pq"),
    "set an item": ("#set $t = {}\n#set $t['k'] = 1\n$t", "{'k': 1}"),
    "a target is a plain name": ("#set $d['k'] = 1", Raises("NameError")),
    "set global": ("#set global $g = 1\n#set global $g += 1\n#def m: $g\n$m", "2"),
    "set module": ("$late\n#set module $late = 3", "3\n"),
    "imports are hoisted": (
        "$floor(1.5) $p.curdir\n#if 0\n#from math import floor\n#import os.path as p\n#pass\n#end if",
        "1 .\n",
    ),
    "import everything": ("#from math import *\n$floor($pi)", "3"),
    # Methods
    "def": ("$m(1)#slurp\n#def m($x, y=2)\n$x$y\n#end def\n", "12\n"),
    "a remark after the signature": ("#def m(x=1) -> str:\n$x\n#end def\n$m", "1\n"),
    "a def sees no locals": ("#set $x = 1\n#def m: $x\n$m", NOT_FOUND),
    "a def's text is filtered": ("#def m: <\n#filter WebSafe: $m", "&lt;"),
    "a block writes in place": ("#filter WebSafe\n#block b\n<\n#end block\n$b#end filter", "<\n&lt;\n"),
    "nested blocks": ("#block outer\n[#block inner#x#end block#]\n#end block outer\n$inner", "[x]\nx"),
    "return": ("#def m\ndropped\n#return [1]\n#end def\n$m[0]", "1"),
    "yield": ("#def m\n#yield 1\na#slurp\n#yield\n#end def\n$list($m)", "[1, 'a']"),
    "closure": ("#set $x = 1\n#closure inner($y)\n$x$y#slurp\n#end closure\n[$inner(2)]", "[12]"),
    "a closure has no context": ("#closure inner\n$a\n#end closure\n$inner()", Raises("NameError")),
    "a def in a def": ("#def m\n#def inner($y)\n$y#slurp\n#end def\n$inner(1)#slurp\n#end def\n$m", "1"),
    "decorator": ("#set module $loud = lambda m: lambda self: m(self).upper()\n#@loud\n#def m: x\n$m", "X"),
    "staticmethod": ("#@staticmethod\n#def m: $x\n$m(x=1)", "1"),
    "implements": ("#implements page(x=1)\n$x", "1"),
    "extends": ("#extends grammar_base\n#def title: child\nbody\n", "<A>\nchildbody\n</>\n"),
    "super": ("#extends grammar_base\n#def title\n[#super#]\n#end def\n", "<A>\n[base 2\n]\n</>\n"),
    "implements respond": ("#extends grammar_base\n#implements respond\n$title", "base 2\n"),
    "a Python base": (
        "#from collections import OrderedDict\n#extends OrderedDict\n$isinstance($self, $OrderedDict)",
        "True",
    ),
    # Regions
    "call": ("#call $f 1, k=$n\n$a\n#end call", "f('A\\n', 1)[('k', 2)]"),
    "call with arg": ("#call $f\n#arg p\n1\n#arg q:2#end call", "f()[('p', '1\\n'), ('q', '2')]"),
    "one-line call": ("#call str.lower: $a\nb", "a\nb"),
    "capture": ("#capture text\n$a\n#end capture\n[$text]", "[A\n]"),
    "transform": ("#transform $Filters.StripSqueeze\n  a \n $a\n", "a A"),
    "raw": ("#raw\n$a #if ## \\$\n#end raw\n#raw: $a\n", "$a #if ## \\$\n$a\n"),
    "include": ("#include 'part.inc'\n$g", "part <b>&\"' x\npart"),
    "include raw": ("#include raw 'raw.inc'\n#include raw source='$a'", "$a #if\n$a"),
    "include source": ("#include source=$snippet\n$g", "[A  2]\ninner"),
    "a part sees no locals": ("#set $x = 1\n#include source='$x'", NOT_FOUND),
    "a part sees methods": ("#def m: x\n#include source='$m'", "x"),
    "a part has the initial filter": ("#filter WebSafe\n#include source='${\"<\"}'\n#end filter", "<"),
    "a part has default settings": ("#compiler cheetahVarStartToken = '@'\n#include source='$a@a'", "A@a"),
    "a missing part": ("#try\n#include 'none.inc'\n#except FileNotFoundError\nno\n#end try", "no\n"),
    "cache": ("#for $i in range(3)\n#cache\n$i#slurp\n#end cache\n$*i$*5m*i#slurp\n#end for", "000000000"),
    "cache test": ("#for $i in range(4)\n#cache test=$i > 1\n$i#slurp\n#end cache\n#end for", "0023"),
    "cache varyBy": ("#for $i in range(4)\n#cache varyBy=$i % 2\n$i#slurp\n#end cache\n#end for", "0101"),
    "cache timer": (
        "#for $i in 'ab'\n#cache timer='0.01s'\n$i\n#end cache\n#silent time.sleep(0.03)\n#end for",
        "a\nb\n",
    ),
    "indent": (
        "#indent on\n  a\n#indent ++\nb\n#indent push\n#indent =2\nc\n#indent pop\n#indent off\n d",
        "a\n    b\n        c\n d",
    ),
    "indent counts a tab as four": ("#indent off\n\tx #indent on", "    x #indent on"),
    # Filters and error catchers
    "WebSafe": (
        "#filter WebSafe\n$tag ${tag, also=' \"'}#end filter",
        "&lt;b&gt;&amp;\"' x &lt;b&gt;&amp;&quot;'&nbsp;x",
    ),
    "MaxLen": ("#filter MaxLen: ${tag, maxlen=3}$a", "<b>A"),
    "Strip": ("#filter Strip: [$padded]", "[one\ntwo]"),
    "StripSqueeze": ("#filter StripSqueeze: [$padded]", "[one two]"),
    "filter None": ("#filter WebSafe\n#filter None: ${'<'}\n${'<'}#end filter", "<\n&lt;"),
    "a filter reaches into methods": ("#def m: ${'<'}\n#filter WebSafe: $m", "&amp;lt;"),
    "a filter class": (
        (
            "#set module $F = type('F', (Filters.Filter,), {'filter': lambda s, v, **k: repr(sorted(k.items()))})\n"
            "#filter $F: ${a, z=1}$none"
        ),
        "[('rawExpr', '${a, z=1}'), ('z', 1)]",
    ),
    "Echo": ("#errorCatcher Echo\n$x ${d.z} $a", "$x ${d.z} A"),
    "BigEcho": ("#errorCatcher BigEcho\n$x", f"{'=' * 15}&lt;$x could not be found&gt;{'=' * 15}"),
    "ListErrors": (
        "#errorCatcher ListErrors\n$x $y $x\n#echo [e['lineCol'] for e in self.errorCatcher().listErrors()]",
        "$x $y $x\n[(2, 1), (2, 4), (2, 1)]",
    ),
    "a catcher covers no directive": ("#errorCatcher Echo\n#echo $x", NOT_FOUND),
    "a catcher covers no other method": ("#errorCatcher Echo\n#block b: $x\n", NOT_FOUND),
    # Python and the compiler
    "Python tags": ("<% x = 2 %> <%= x * 2 %> $x\n", " 4 2\n"),
    "Python blocks": ("<% for i in range(2): %>$i<% end %>", "01"),
    "a Python block that stays open": ("<% for i in range(3):\n    i *= 2$%>$i<% end %>", "024"),
    "macro": (
        "#defmacro twice(gap='-')\n@src@gap@src%slurp\n#end defmacro\n#twice: $a\n#twice gap='+'#b#end twice",
        "A-Ab+b",
    ),
    "i18n": ("#i18n\nHi $a\n#end i18n\n#i18n id='x': b\nc", "Hi A\nb\nc"),
    "encoding and shBang": ("#shBang #!/bin/sh\n#encoding utf-8\né", "é"),
    "unicode": ("#unicode utf-8\né", "é"),
    "tokens": (
        (
            "#compiler-settings\ncheetahVarStartToken = @@\ndirectiveStartToken = %%\ncommentStartToken = //\n"
            "#end compiler-settings\n%if @@n\n@@a $a // c\n%end if\n%compiler-settings reset\n$a"
        ),
        "A $a \nA",
    ),
    "settings in Python": ("#compiler-settings python\nPSPStartToken = '[' * 2\n#end compiler-settings\n[[= 1 %>", "1"),
    "useAutocalling": (
        "#compiler useAutocalling = False\n$callable($f)\n#compiler reset\n$callable($f)",
        "True\nFalse",
    ),
    "useNameMapper": ("#compiler useNameMapper = False\n#set $t = {'k': 1}\n$t.k", Raises("AttributeError")),
    "useSearchList": ("#compiler useSearchList = False\n#set $t = {'k': 1}\n$t.k", "1"),
    "useFilters": ("#compiler useFilters = False\n$n", "2"),
    "useLegacyImportMode": ("#compiler useLegacyImportMode = False\n#if 0\n#import absent\n#end if\nx", "x"),
    "space after the token": ("#compiler allowWhitespaceAfterDirectiveStartToken = True\n# if 1\na\n# end if", "a\n"),
    "block markers": (
        "#compiler includeBlockMarkers = True\n#compiler blockMarkerStart = ('<', '>')\n#block b\nx#end block",
        "<b>x\n<!-- END BLOCK: b -->\n",
    ),
    "disabled directives": ("#compiler disabledDirectives = ['set']\n#set $x = 1", REJECTED),
}

# CT3 gives something else for each of these.
UNLIKE_CT3 = {
    "a local in a comprehension": ("#set $x = 2\n#echo list($i * $x for $i in [1]) + [(lambda: $x)()]", "[2, 2]"),
    "dict methods answer no first name": ("$keys", NOT_FOUND),
    "no unused members": ("$varExists('request') $varExists('session')", "False False"),
    "a subscript continues a call": ("$a.split()[0]", "A"),
    "any quoting under a catcher": ("#errorCatcher Echo\n$x('''a''', \"\"\"b\"\"\")", "$x('''a''', \"\"\"b\"\"\")"),
    "star arguments": ("#set $k = {'z': 1}\n$f($*a, $**k)", "f('A',)[('z', 1)]"),
    "a variable called locale": ("#set locale = 1\n$locale", "1"),
    "indent in a word": ("x#indentation\n  y\n", "x#indentation\n  y\n"),
    "unicode in a remark": ("a\n# unicode\nb\n", "a\n# unicode\nb\n"),
    "an empty body": ("#if 1\n#end if\nx", "x"),
    "del with a dollar": ("#set $a = 1\n#del $a\n$a", "A"),
    "capture with a dollar": ("#capture $x: y\n$x", "\ny"),
    "floor division in place": ("#set $x = 7\n#set $x //= 2\n$x", "3"),
    "not and f-strings in a placeholder": ("${not $n} ${f'{1}'}", "False 1"),
    "== in a cache test": ("#cache test=$n == 2\nx\n#end cache", "x\n"),
    "keyword-only parameters": ("#def m(*, x=1): $x\n$m", "1"),
    "raw and parsed of one source": ("#include source='$a'\n#include raw source='$a'", "A$a"),
    "many dotted names": ("$n" + ".real" * 20, "2"),
    "indent keeps the final newline": ("#indent on\na\n", "a\n"),
    "Python 2 syntax": ("#if $n <> 1\n${`$a`}\n#end if", "'A'\n"),
    "the Shell filter": ("#filter Shell: $tag ${''} $n $a", "'<b>&\"'\"'\"' x' '' 2 A"),
    "a file's name after extends": ("#extends 'grammar_base.tmpl'\n#implements respond\n$title", "base 2\n"),
    "markers around a one-line block": (
        "#compiler includeBlockMarkers = True\n#block b: x",
        "\n<!-- START BLOCK: b -->\nx\n<!-- END BLOCK: b -->\n",
    ),
    "text before transform": ("a\n#transform $Filters.StripSqueeze\nb", "a b"),
    "a parameter called searchList": ("#def m(searchList): $a\n$m([{'a': 1}])", "A"),
}
