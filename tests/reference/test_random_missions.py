"""`evaluate` against the oracle, on random missions that mix the features."""

import pytest
from hypothesis import given, settings

import phasebdd
from tests.oracle import enumerate_mission
from tests.strategies import FEATURES, missions
from tests.support import assert_holds


def assert_agrees(document):
    result = phasebdd.evaluate(phasebdd.Mission.from_dict(document))
    assert result.exact
    assert_holds(result.to_dict(), enumerate_mission(document))


@given(missions(plain=True, max_components=6))
def test_plain_chains(document):
    assert_agrees(document)


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_among_the_others(feature):
    fewer = settings(max_examples=settings().max_examples // 3)
    fewer(given(missions(always=[feature]))(assert_agrees))()


@given(missions(always=["branches", "objectives", "laws", "steps"], max_components=4, max_phases=6))
def test_deep_trees_of_phases(document):
    assert_agrees(document)


@given(missions(always=["aborts", "laws", "steps", "renewals", "effectiveness"], max_components=4))
def test_aborts_with_everything_that_ages_a_component(document):
    assert_agrees(document)


@given(missions(always=["branches", "objectives", "laws"], max_phases=5, one_clock=False))
def test_branches_that_age_a_component_differently_are_refused_or_right(document):
    try:
        phasebdd.Mission.from_dict(document)
    except phasebdd.ModelError as error:
        causes = [fault.cause for fault in error.faults]
    else:
        causes = []
        assert_agrees(document)
    assert all("side-by-side branches" in cause for cause in causes)
