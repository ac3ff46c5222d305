"""Ordinary inputs that once gave a wrong number, each with its value from a closed form."""

import pytest

import phasebdd
from tests.support import SHARED, needs_shared

pytestmark = needs_shared


def load(name, **options):
    return phasebdd.load(SHARED / "traps" / name, **options)


@pytest.mark.parametrize(
    ("name", "hours", "unreliability"),
    [
        ("merged.yaml", None, 8.61784e-4),
        ("merged-unit.yaml", None, 1.14149e-4),
        ("format-unit.yaml", None, 1.0e-7),
        ("hint-opposite.yaml", None, 0.001),
        ("hint-reciprocal.yaml", None, 0.0196078),
        ("assumed-time.dft", 1, 5.85218e-4),
        ("xfta.xml", 100, 0.01725),
    ],
)
def test_the_right_value(name, hours, unreliability):
    assert phasebdd.evaluate(load(name, mission_time=hours)).unreliability == pytest.approx(
        unreliability, rel=5e-6
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("quantity.yaml", "count: Quantity"),
        ("warm-spare.yaml", "{standby:"),
        ("satellite.yaml", "{standby:"),
        ("cold-headline.yaml", "0.264241"),
        ("lognormal-mtbf.yaml", "lognormal: {median"),
        ("assumed-time.dft", "8760 h was assumed"),
        ("orphan-gate.dft", "'leaks'"),
        ("histogram.xml", "SCRAM"),
    ],
)
def test_the_warning(name, words):
    assert words in " ".join(phasebdd.evaluate(load(name)).warnings)


def test_an_uncalculated_formula_is_refused():
    with pytest.raises(phasebdd.ModelError, match=r"the cell [A-Z]\d"):
        load("formula.yaml")


def test_a_curve_shows_the_peaks_between_tests():
    assert phasebdd.curve(load("tested.xml", mission_time=25 * 8760)).unreliability.max() == pytest.approx(
        0.0216619, rel=5e-6
    )


def test_the_event_tree():
    sequences = phasebdd.evaluate(load("event-tree.xml")).sequences
    assert sorted(sequence.probability for sequence in sequences) == pytest.approx([0.03, 0.97])
