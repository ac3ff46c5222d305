"""Dependent groups against one Markov chain over the whole state, on random missions."""

import pytest
from hypothesis import given, settings

from phasebdd.analysis.compiled import CompiledMission
from tests.oracle import solve_chain
from tests.strategies import DEPENDENCIES, accepted, dependent_missions
from tests.support import assert_holds


def assert_agrees(document):
    mission, expected = accepted(document), solve_chain(document)
    for reduce in (False, True):
        result = CompiledMission(mission, reduce=reduce).evaluate()
        assert_holds(result.to_dict(), expected, rel=1e-8)


@pytest.mark.parametrize("feature", [*DEPENDENCIES, "aborts", "branches", "common_causes"])
def test_each_feature_among_the_others(feature):
    fewer = settings(max_examples=settings().max_examples // 3)
    fewer(given(dependent_missions(always=[feature], max_components=4))(assert_agrees))()
