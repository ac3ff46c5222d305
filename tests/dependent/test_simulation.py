"""The event-by-event simulation and the exact route share no solver, so each checks the other."""

import pytest
from hypothesis import given, reject, settings

import phasebdd
from tests.strategies import DEPENDENCIES, accepted, dependent_missions
from tests.support import assert_simulation_agrees


def assert_agrees(document):
    assert_simulation_agrees(accepted(document))


@pytest.mark.parametrize("feature", [*DEPENDENCIES, "aborts", "branches", "common_causes"])
def test_each_feature_among_the_others(feature):
    fewer = settings(max_examples=settings().max_examples // 6)
    fewer(given(dependent_missions(always=[feature]))(assert_agrees))()


@settings(max_examples=settings().max_examples // 4)
@given(
    dependent_missions("stress", "renewals", always=["standby", "wear_out"], max_components=3, max_phases=2)
)
def test_units_that_wear_out(document):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("phasebdd.markov.wear.MOST_PARTICLES", 300_000)
        try:
            assert_agrees(document)
        except phasebdd.LimitError:
            reject()
