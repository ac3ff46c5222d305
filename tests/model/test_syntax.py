from contextlib import suppress
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phasebdd.errors import ModelError
from phasebdd.model.expressions import FALSE, TRUE, Name, Operation, at_least, fold, names_in
from phasebdd.model.text.syntax import MAX_BRACKET_DEPTH, Parser, format_expression
from phasebdd.model.text.wording import tidy
from tests.formats.native_support import only_fault


def parse_expression(text):
    return Parser().parse(text)


def truth(expression, values):
    def combine(operation, parts):
        count = sum(parts)
        return {
            "and": count == len(parts),
            "or": count > 0,
            "xor": count % 2 == 1,
            "not": count == 0,
            "vote": count >= operation.minimum,
            "true": True,
            "false": False,
        }[operation.operator]

    return fold(expression, values.__getitem__, combine)


def shape(expression):
    return fold(expression, str, lambda operation, parts: (operation.operator, operation.minimum, *parts))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("a or b and c", lambda a, b, c, d: a or (b and c)),
        ("a xor b and c", lambda a, b, c, d: a != (b and c)),
        ("a or b xor c", lambda a, b, c, d: a or (b != c)),
        ("a and b xor c or d and a", lambda a, b, c, d: ((a and b) != c) or (d and a)),
        ("a xor b xor c", lambda a, b, c, d: (a + b + c) % 2 == 1),
        ("not a and b", lambda a, b, c, d: (not a) and b),
        ("not not (a or b)", lambda a, b, c, d: a or b),
        ("NOT a AND b Or c", lambda a, b, c, d: (not a and b) or c),
        ("!a&b|c", lambda a, b, c, d: (not a and b) or c),
        ("~a && (b || c) ^ d", lambda a, b, c, d: (not a and (b or c)) != d),
        ("2 of (a, b, c) and d", lambda a, b, c, d: a + b + c >= 2 and d),
        ("not 2 OF(a,b,c)", lambda a, b, c, d: a + b + c < 2),
        ("2 of (a and b, not c, 1 of (a, d))", lambda a, b, c, d: (a and b) + (not c) + (a or d) >= 2),
        ("2 of (a, b or c, true)", lambda a, b, c, d: a or b or c),
        ("a\u00a0and\n\t(False or b)", lambda a, b, c, d: a and b),
    ],
)
def test_operators_bind_from_not_to_or(text, meaning):
    expression = parse_expression(text)
    for values in product((False, True), repeat=4):
        assert truth(expression, dict(zip("abcd", values, strict=True))) == bool(meaning(*values))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        *(
            (word, word)
            for word in ("N", "no", "on", "00", "1e3", "_x-1.b", "насос", "पंप", "泵", "android", "of")
        ),
        ("e\u0301", "é"),
        ('"pump A"', "pump A"),
        ("“pump A”", "pump A"),
        ("'and'", "and"),
        ("'it''s'", "it's"),
        ('"a\\b"', "a\\b"),
    ],
)
def test_names_are_text(text, name):
    assert isinstance(parse_expression(text), Name)
    assert list(names_in(parse_expression(f"{text} or 1 of ({text}, x) or 1 OF (y)"))) == [
        name,
        name,
        "x",
        "y",
    ]


def test_a_defined_name_wins_over_a_keyword_in_capitals():
    parsed = Parser({"OR", "True", "NOT"}).parse("OR OR True and not NOT")
    assert shape(parsed) == ("or", 0, "OR", ("and", 0, "True", ("not", 0, "NOT")))
    assert "both a constant and a name" in only_fault(Parser({"true"}).parse, "a or true")


@pytest.mark.parametrize(
    ("text", "cause", "column"),
    [
        ("a and (b or (c and d)", "never closed", 7),
        ("a and 2 of (b, c", "never closed", 12),
        ("a or b)", "closes nothing", 7),
        ("a b", "must come before 'b'", 3),
        ("a and", "must follow 'and'", 6),
        ("a and or b", "before 'or'", 7),
        ("(a, b)", "only in a vote", 3),
        ("2 of a", "in brackets", 6),
        ("2 of (a, , b)", "before ','", 10),
        ("1.5 of (a, b)", "whole numbers", 1),
        ("a + b", "before '+'", 3),
        ("a or b/c", "needs quotes", 6),
        ("a or 'b", "quote is never closed", 6),
        ("a or ''", "cannot be empty", 6),
    ],
)
def test_a_fault_is_pointed_at(text, cause, column):
    message, excerpt, caret = only_fault(parse_expression, text).split("\n")
    assert cause in message
    assert caret.index("^") - excerpt.index(text) + 1 == column


def test_nesting_is_deeper_than_the_stack_and_has_a_limit():
    text = "a and (b or (" * 3000 + "c and d" + "))" * 3000
    assert format_expression(parse_expression(text)) == text
    assert "deeper than the limit" in only_fault(parse_expression, "(" * (MAX_BRACKET_DEPTH + 1))


_NAMES = st.sampled_from(["a", "or", "Of", "TRUE", "2", "2 of (a)", "'\""]) | st.text(min_size=1).map(
    lambda text: tidy(text).strip() or "x"
)
_EXPRESSIONS = st.recursive(
    _NAMES | st.sampled_from([TRUE, FALSE]),
    lambda inner: st.one_of(
        st.builds(Operation, st.sampled_from(["and", "or", "xor"]), st.lists(inner, min_size=2).map(tuple)),
        st.builds(Operation, st.just("not"), st.tuples(inner)),
        st.lists(inner, min_size=1).map(lambda operands: at_least(1, *operands)),
    ),
    max_leaves=8,
)


@given(_EXPRESSIONS)
def test_what_is_written_reads_back(expression):
    assert shape(parse_expression(format_expression(expression))) == shape(expression)


_PIECES = [
    *"()(),&|!'\"“” \n",
    " and ",
    " or ",
    "not ",
    " of ",
    " of (",
    "2",
    "a",
    "true",
    "é",
    "²",
    "2 of (a, b)",
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(_PIECES)).map("".join) | st.text())
def test_any_text_parses_or_is_a_model_error(text):
    with suppress(ModelError):
        parsed = parse_expression(text)
        assert shape(parse_expression(format_expression(parsed))) == shape(parsed)
