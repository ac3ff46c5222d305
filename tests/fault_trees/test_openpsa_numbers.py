"""The stochastic layer: expressions, laws, deviates, units and common-cause groups."""

import math

import pytest

import phasebdd
from phasebdd.model.mission import Component, Weibull
from phasebdd.model.numbers.values import Distribution, Parameter
from tests.fault_trees.building import (
    TIME,
    chance,
    close,
    event,
    gate,
    group,
    parameter,
    read,
    refs,
    refusal,
    single,
    tree,
    use,
    x,
)

LAMBDA = parameter("lam", 1e-5)
YEARLY = parameter("rate", 0.05, unit="years-1")
HOURLY = parameter("hourly", 1e-5, unit="hours-1")
FIT = parameter("fits", 500, unit="fit")
YEARS = parameter("life", 2, unit="years")
HOURS = parameter("hours", 4380, unit="hours")
WITH_UNITS = YEARLY, HOURLY, FIT, YEARS, HOURS


def failed(hazard):
    return close(-math.expm1(-hazard))


@pytest.mark.parametrize(
    ("expression", "component"),
    [
        (x("exponential", 1e-5, TIME), Component(rate=1e-5)),
        (x("exponential", use("lam"), use("T")), Component(rate=Parameter("lam"))),
        (x("exponential", 1e-5, x("mul", 0.5, TIME)), Component(rate=5e-6)),
        (x("sub", 1.0, x("exp", x("mul", x("neg", use("lam")), TIME))), Component(rate=Parameter("lam"))),
        (x("Weibull", 4000, 1.8, 0, TIME), Component(weibull=Weibull(1.8, 4000.0))),
        (x("GLM", 0.01, 1e-5, 0, TIME), Component(rate=1e-5, probability=0.01)),
        (use("law"), Component(rate=Parameter("lam"))),
    ],
)
def test_a_life_law_in_the_mission_time_becomes_a_life(expression, component):
    named = parameter("T", TIME), parameter("law", x("exponential", use("lam"), TIME))
    assert read(single(expression, LAMBDA, *named)).components["e"] == component


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (x("exponential", 1e-5, TIME), -math.expm1(-1e-3)),
        (x("exponential", 1e-5, 24), -math.expm1(-24e-5)),
        (x("exponential", x("mul", 1e-7, TIME), TIME), -math.expm1(-1e-3)),
        (x("sub", 1.0, x("exp", x("div", x("neg", TIME), 1e22))), 1e-20),
        (x("sub", 1.0, x("exp", -1e-20)), 1e-20),
        (x("Weibull", 400, 2, 60, TIME), -math.expm1(-0.01)),
        (x("GLM", 0, 1e-3, 0.1, TIME), 1e-3 / 0.101 * -math.expm1(-10.1)),
        (x("periodic-test", 1e-20, 30, 5, TIME), 5e-20),
        (x("ite", x("gt", TIME, 50), 0.25, x("div", 1, 0)), 0.25),
    ],
)
def test_laws_follow_the_mission_time_and_keep_small_digits(expression, expected):
    text = single(expression)
    assert chance(text, mission_time=100.0) == close(expected)
    later = phasebdd.compile(read(text)).evaluate({"mission.duration": 100.0})
    assert later.unreliability == close(expected)


def test_parameters_and_rates_can_be_changed_by_name():
    compiled = phasebdd.compile(read(single(x("exponential", x("mul", 2, use("lam")), TIME), LAMBDA)))
    assert compiled.evaluate({"lam": 1e-4}).unreliability == failed(2 * 0.876)
    assert compiled.evaluate({"e.rate": 1e-4}).unreliability == failed(0.876)


def test_a_deviate_stands_for_its_mean_and_is_kept():
    mission = read(single(use("p"), parameter("p", x("lognormal-deviate", 1e-3, 3, 0.95))))
    arguments = ("mean", 1e-3), ("error_factor", 3.0), ("level", 0.95)
    assert mission.parameters["p"] == Distribution("lognormal", arguments)
    assert phasebdd.evaluate(mission).unreliability == close(1e-3)


def test_events_that_share_a_named_law_share_its_draw():
    law = parameter("law", x("exponential", x("uniform-deviate", 0, 1e-5), TIME))
    mission = read(
        tree(gate("top", x("and", refs("a b"))), event("a", use("law")), event("b", use("law")), law)
    )
    assert mission.components["a"].rate == mission.components["b"].rate == Parameter("law_rate")


@pytest.mark.parametrize(
    ("expression", "hazard"),
    [
        (x("exponential", use("rate"), TIME), 0.05),
        (x("exponential", use("rate", unit="years-1"), x("system-mission-time", unit="years")), 0.05),
        (x("exponential", use("rate"), use("life")), 0.1),
        (x("exponential", use("rate"), use("hours")), 0.025),
        (x("exponential", use("hourly"), use("life")), 0.1752),
        (x("exponential", use("fits"), TIME), 500e-9 * 8760),
        (x("exponential", use("fits"), 1000), 500e-6),
        (x("exponential", x("add", use("rate"), use("fits")), TIME), 0.05 + 500e-9 * 8760),
        (x("exponential", x("div", 1, use("life")), TIME), 0.5),
        (x("exponential", use("doubled"), TIME), 0.1),
        (x("exponential", use("uncertain"), TIME), 0.2),
        (x("Weibull", use("life"), 2, 0, TIME), 0.25),
        (x("sub", 1.0, x("exp", x("neg", x("pow", x("div", TIME, use("life")), 2)))), 0.25),
        (x("periodic-test", use("rate"), use("hours"), 0, use("life")), 0.025),
    ],
)
def test_units_are_converted_to_hours_once_with_a_warning(expression, hazard):
    doubled = parameter("doubled", x("mul", 2, use("rate")), unit="years-1")
    uncertain = parameter("uncertain", x("uniform-deviate", 0.1, 0.3), unit="years-1")
    result = phasebdd.evaluate(read(single(expression, *WITH_UNITS, doubled, uncertain)))
    assert result.unreliability == failed(hazard)
    assert any("other tools" in warning for warning in result.warnings)


def test_hours_need_no_warning_and_mix_with_bare_numbers():
    result = phasebdd.evaluate(read(single(x("exponential", use("hourly"), 100), HOURLY)))
    assert (result.unreliability, list(result.warnings)) == (failed(1e-3), [])


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (x("exponential", use("rate"), 2), "a time with no unit, 2, meets a value in years"),
        (x("exponential", 0.05, use("life")), "a rate with no unit"),
        (x("exponential", 0.05, x("system-mission-time", unit="years")), "a rate with no unit"),
        (x("GLM", 0, use("rate"), 12, TIME), "a rate with no unit"),
        (x("exponential", x("add", use("fits"), 30), TIME), "a rate with no unit"),
        (x("exponential", use("life"), TIME), "a time stands where a rate is needed"),
        (x("exponential", x("div", use("rate"), 8760), TIME), "converted by hand"),
        (x("exponential", x("mul", use("fits"), 1e-9), TIME), "converted by hand"),
        (x("exponential", use("rate"), x("div", TIME, 24, 365)), "converted by hand"),
        (x("sub", 1, x("exp", x("mul", -2, use("rate")))), "a rate stands where a plain number"),
        (x("mul", 2, use("rate")), "as a probability, a rate stands where a plain number"),
        (x("ite", x("gt", use("life"), 1), 0.1, 0.2), "a time with no unit"),
        (x("exponential", use("rate", unit="hours-1"), TIME), "used in hours-1, but defined in years-1"),
        (x("exponential", use("lam", unit="fit"), TIME), "used in fit, but defined with no unit"),
        (x("exponential", 1e-5, x("system-mission-time", unit="fit")), "hours or years"),
        (x("exponential", use("lam", unit="days-1"), TIME), "'days-1', which is none of"),
        (x("exponential", -1e-5, TIME), "the failure rate must be 0 or more"),
        (x("exponential", 1e-5), "takes 2 arguments"),
        (x("periodic-test", 1, 2, 3), "4, 5 or 11 arguments"),
        (x("lognormal-deviate", 1e-3), "2 or 3 arguments"),
        (x("uniform-deviate", 0.2, 0.1), "at least its min"),
        (x("histogram", 0, 0.1), "one <bin> or more"),
        (x("switch", x("case", 1, 0.1)), "and then one expression"),
        (x("add", x("case", 1, 0.1)), "belongs inside <switch>"),
        (x("expm1", 0.1), "<expm1> cannot stand in an expression"),
        (use("lamb"), "did you mean 'lam'?"),
        (1.5, "between 0 and 1"),
        (x("div", 1, 0), "nan"),
        (x("float", value="NaN"), "not a finite number"),
        (x("float", value="1,500"), "ambiguous"),
        (x("float", value="1e999"), "too large"),
        (x("int", value="0.5"), "no whole number"),
        ("<abs>" * 100 + x("pi") + "</abs>" * 100, "limit of 60"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_at_its_line(expression, words):
    message = refusal(single(expression, LAMBDA, *WITH_UNITS))
    assert message.startswith("tree.xml:3: ")
    assert words in message


def test_a_cycle_of_parameters_is_printed():
    message = refusal(single(use("p"), parameter("p", x("neg", use("q"))), parameter("q", use("p"))))
    assert "'p' -> 'q' -> 'p'" in message


def all_fail(members, *definitions):
    return tree(gate("top", x("and", refs(members))), *definitions)


def test_a_beta_factor_splits_the_probability_and_not_the_hazard():
    mission = read(all_fail("a b", group("G", "beta-factor", "a b", 0.1, 0.1)))
    assert phasebdd.evaluate(mission).unreliability == close(0.018019)
    assert not mission.common_causes
    assert set(mission.components) == {"[a]", "[b]", "[a b]"}


def three_fail(one, two, three):
    """Without the triple: two or three of the pairs, or one pair and the third alone, or all alone."""
    by_pairs = two**3 + 3 * two**2 * (1 - two) + 3 * two * (1 - two) ** 2 * one + (1 - two) ** 3 * one**3
    return three + (1 - three) * by_pairs


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("beta-factor", [0.2], (0.8, 0, 0.2)),
        ("MGL", [0.2, 0.3], (0.8, 0.07, 0.06)),
        ("MGL", [0.2], (0.8, 0.1, 0)),
        ("alpha-factor", [0.7, 0.2, 0.1], (0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4)),
        ("phi-factor", [0.7, 0.2, 0.1], (0.7, 0.2, 0.1)),
    ],
)
def test_groups_expand_by_their_models(model, factors, shares):
    text = all_fail("a b c", group("G", model, "a b c", x("exponential", 1e-5, TIME), *factors))
    total = -math.expm1(-0.01)
    assert chance(text, mission_time=1000.0) == close(three_fail(*(share * total for share in shares)))


def test_a_member_may_be_declared_or_unread():
    text = all_fail("a", event("a", x("label", "Pump A")), group("G", "beta-factor", "a b", 0.1, 0.1))
    assert chance(text) == close(1 - 0.91 * 0.99)
    assert read(text).descriptions["gates", "a"] == "Pump A"


@pytest.mark.parametrize(
    ("definitions", "words"),
    [
        ([group("G", "beta-factor", "a", 0.1, 0.1)], "2 members or more"),
        ([group("G", "beta-factor", "a b", 0.1, 0.1, 0.1)], "takes at most 1"),
        ([group("G", "beta-factor", "a b", 0.1, 1.1)], "factor of <define-CCF-group> 'G' must be between"),
        ([group("G", "beta-factor", "a b", 1.1, 0.5)], "must be between 0 and 1"),
        ([group("G", "phi-factor", "a b", 0.1, 0.5, 0.4)], "add up to 1"),
        ([group("G", "alpha-factor", "a b", 0.1, 0, 0)], "all 0"),
        ([group("G", "gamma-factor", "a b", 0.1, 0.1)], "none of: beta-factor"),
        ([group("G", "MGL", "a b c", 0.1, 0.1).replace("<factor>", '<factor level="3">')], "level 2 here"),
        ([group("G", "MGL", "a b a", 0.1, 0.1)], "member of a common-cause group already"),
        ([group("G", "MGL", "a b", 0.1, 0.1), event("a", 0.2)], "takes its probability from its"),
        ([group("G", "MGL", " ".join(f"a{'b' * n}" for n in range(40)), 0.1, *[0.1] * 39)], "past the limit"),
    ],
)
def test_a_wrong_group_is_refused(definitions, words):
    message = refusal(all_fail("a", *definitions))
    assert message.startswith("tree.xml:3: ")
    assert words in message


@pytest.mark.parametrize("outer", [event("a", 0.3), group("H", "beta-factor", "a z", 0.3, 0)])
def test_a_public_member_is_not_the_private_event_of_an_outer_container(outer):
    inner = x("define-component", group("G", "beta-factor", "a b", 0.1, 0.1), name="B", role="public")
    text = all_fail("A.a a b", x("define-component", outer, inner, name="A", role="private"))
    assert chance(text) == close(0.3 * 0.018019)
