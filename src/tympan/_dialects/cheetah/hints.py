"""How Cheetah writes what hints propose."""

import functools

from tympan._base import report
from tympan._base.spelling import Spelling

SPELLING = Spelling(
    value="${{{}}}",
    condition="#if $condition ... #end if",
    loop="#for $item in $items ... #end for",
    escaping="values are escaped in a file named like page.html.tmpl, or under #filter WebSafe",
    unescaped="give it as tympan.markup(text), or put it between #filter RawOrEncodedUnicode and #end filter",
    dollar=r"write '\$', or put the lines between #raw and #end raw",
    mark="$",
)
hinting = functools.partial(report.hinting, SPELLING)
