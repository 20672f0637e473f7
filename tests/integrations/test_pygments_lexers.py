import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pygments.token import Comment, Error, Keyword, Name, Number, Operator, Other, String, Text

from tympan._lexers import CurtainLexer, KidLexer, PtlLexer, StlLexer

pytestmark = pytest.mark.once


@pytest.mark.parametrize(
    ("lexer", "source", "expected"),
    [
        (
            KidLexer,
            '<?python import os ?><a xmlns:k="http://purl.org/kid/ns#" k:if="n > 1" href="/$id">${2} $$<!-- $c --></a>',
            {
                "import": Keyword,
                "a": Name.Tag,
                "k:if": Keyword,
                "1": Number,
                "href": Name.Attribute,
                "$id": Name.Variable,
                "2": Number,
                "$$": Name.Entity,
                "<!-- $c -->": Comment,
            },
        ),
        (
            CurtainLexer,
            '<c:c c:defn="x 1; y `x`" c:slot="if">${text}</c:c>',
            {"c:c": Keyword, "y": Name.Variable, "1": Number, "if": Name.Label, "${text}": Text},
        ),
        (
            StlLexer,
            '<p stl:if="not user/class" id="${max-age}">$plain</p>',
            {"stl:if": Keyword, "not": Operator.Word, "class": Name.Variable, "max-age": Name.Variable, "$plain": Text},
        ),
        (
            PtlLexer,
            "<?xml v?><? for x in '?>' ?>if<? /for ?><?ptl block ?>\n y = 1 # ?>\n<? /block ?>",
            {"<?xml v?>": Other, "for": Keyword, "if": Other, "/for": Keyword, "1": Number, "# ?>": Comment},
        ),
        (PtlLexer, "<? 'a ?> b' ?>", {"a ?> b": String}),
    ],
)
def test_tokens(lexer, source, expected):
    kinds = {text: kind for kind, text in lexer().get_tokens(source)}
    assert {text: kinds.get(text) for text, kind in expected.items() if kinds.get(text) not in kind} == {}
    assert Error not in kinds.values()


PIECES = [
    *"<>\"'&;$ \n/=#{}é\\",
    "<a",
    "<?",
    "?>",
    "<!--",
    "-->",
    "${",
    "block",
    "python",
    " py:if=",
    " c:defn=",
    "&lt;",
]


@pytest.mark.parametrize("lexer", [KidLexer, CurtainLexer, StlLexer, PtlLexer])
@settings(derandomize=True, deadline=None, max_examples=300, suppress_health_check=list(HealthCheck))
@given(source=st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
def test_no_text_is_lost(lexer, source):
    assert "".join(text for _, _, text in lexer().get_tokens_unprocessed(source)) == source
