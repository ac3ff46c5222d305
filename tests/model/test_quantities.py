import math
import pickle
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phasebdd.errors import ModelError
from phasebdd.model.numbers.quantities import parse_quantity
from tests.formats.native_support import only_fault


@pytest.mark.parametrize(
    ("text", "kind", "number"),
    [
        ("1e-3", "rate", 0.001),
        ("010", "duration", 10),
        ("1_000.5", "duration", 1000.5),
        ("0", "rate", 0),
        ("2E−4", "rate", 2e-4),
        ("120 min", "duration", 2),
        ("120\u00a0Min", "duration", 2),
        ("90s", "duration", 0.025),
        ("1 day", "duration", 24),
        ("2 weeks", "duration", 336),
        ("6 months", "duration", 4380),
        ("2.5 years", "duration", 21900),
        ("1.2 million hours", "duration", 1.2e6),
        ("50 FIT", "rate", 5e-8),
        ("3 /year", "rate", 3 / 8760),
        ("3/yr", "rate", 3 / 8760),
        ("3 per year", "rate", 3 / 8760),
        ("12 per million hours", "rate", 1.2e-5),
        ("12 failures per 10^6 h", "rate", 1.2e-5),
        ("12 /1e6 h", "rate", 1.2e-5),
        ("12 1e-6/h", "rate", 1.2e-5),
        ("12 x10^-6 per hour", "rate", 1.2e-5),
        ("12×10⁻⁶ h⁻¹", "rate", 1.2e-5),
        ("12 FPMH", "rate", 1.2e-5),
        ("2 per 1000 hours", "rate", 0.002),
        ("2e-4 1/h", "rate", 2e-4),
        ("2e-4 h^-1", "rate", 2e-4),
        ("0.1%", "number", 0.001),
        ("99.9 %", "number", 0.999),
        ("5 ppm", "number", 5e-6),
    ],
)
def test_units_convert_to_the_nearest_float(text, kind, number):
    assert parse_quantity(text, kind) == number


def test_a_bare_number_is_already_in_the_unit_of_time():
    assert [parse_quantity(text, "duration", "min") for text in ("3", "3 h", "30 s")] == [3, 180, 0.5]
    assert parse_quantity("2 /h", "rate", "days") == 48


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("1,500", "duration", "ambiguous"),
        ("1,500 h", "duration", "write '1500 h' or '1.500 h'"),
        ("0,5", "number", "decimal comma; write '0.5'"),
        (".nan", "rate", "not a finite number"),
        ("-.inf", "rate", "not a finite number"),
        ("1e999", "rate", "too large"),
        ("1e-999", "rate", "too small"),
        ("1e99999999999", "rate", "unknown unit"),
        ("5 m", "duration", "unknown unit 'm'"),
        ("5 huors", "duration", "did you mean 'hours'"),
        ("1 500", "duration", "unknown unit"),
        ("1:30", "duration", "unknown unit"),
        ("0x10", "duration", "unknown unit"),
        ("5 h", "rate", "is a time, but a rate is needed"),
        ("5 FIT", "duration", "is a rate, but a time is needed"),
        ("5%", "rate", "a rate is needed"),
        ("5 h", "number", "a plain number is needed"),
        ("", "rate", "not a number"),
    ],
)
def test_what_is_unclear_is_refused(text, kind, cause):
    assert cause in only_fault(parse_quantity, text, kind)


def test_a_quantity_keeps_its_text_through_pickling():
    copy = pickle.loads(pickle.dumps(parse_quantity("90min", "duration")))
    assert (copy, copy.text) == (1.5, "90 min")


_PIECES = [
    *"0019.,eE+-_/%^ ",
    "e308",
    "per ",
    "million ",
    "h",
    "year",
    "FIT",
    "10^",
    "-1",
    "nan",
    "٣",
    "9" * 300,
]


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from(_PIECES)).map("".join) | st.text(),
    st.sampled_from(["rate", "duration", "number", None]),
)
def test_any_text_is_a_finite_number_or_a_model_error(text, kind):
    with suppress(ModelError):
        assert math.isfinite(parse_quantity(text, kind, "s"))
