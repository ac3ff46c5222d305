import math
from statistics import NormalDist

import numpy as np
import pytest

from phasebdd.analysis.studies.uncertainty import uncertainty
from phasebdd.errors import ModelError
from phasebdd.evaluation import evaluate
from phasebdd.formats.loading import load
from phasebdd.model.mission import Mission
from phasebdd.model.what_if import with_changes
from tests.support import MODELS

ANYWHERE = {"uniform": {"min": 0, "max": 1}}


def mission(components, needs, duration=1, **others):
    phases = [{"name": "run", "duration": duration, "needs": needs}]
    return Mission.from_dict({"components": components, "phases": phases, **others})


def lognormal(median, factor=3):
    return {"lognormal": {"median": median, "error_factor": factor}}


@pytest.mark.parametrize("sampler", ["sobol", "lhs"])
@pytest.mark.parametrize("median", [1e-4, 1e-200])
def test_a_lognormal_comes_through(sampler, median):
    found = uncertainty(
        mission({"a": {"probability": lognormal(median)}}, "a"), samples=10_000, sampler=sampler
    )
    sigma = math.log(3) / NormalDist().inv_cdf(0.95)
    mean = median * math.exp(sigma**2 / 2)
    assert len(found.values) == 10_000
    assert found.at_means == pytest.approx(mean, rel=1e-12, abs=0)
    assert 0 < found.standard_error < 0.004 * mean
    assert abs(found.mean - mean) < 4 * found.standard_error
    assert found.standard_deviation / mean == pytest.approx(math.sqrt(math.expm1(sigma**2)), rel=0.05)
    assert [found.percentiles[level] / median for level in (5, 50, 95)] == pytest.approx(
        [1 / 3, 1, 3], rel=0.01
    )
    assert (found.drivers[0].share, found.drivers[0].rank_correlation) == pytest.approx((1, 1))
    assert not found.warnings


def test_a_named_parameter_is_drawn_once_and_other_places_each_on_their_own():
    shared = mission({name: {"probability": "q"} for name in "ab"}, "a or b", parameters={"q": ANYWHERE})
    apart = mission({name: {"probability": ANYWHERE} for name in "ab"}, "a or b")
    assert uncertainty(shared).mean == pytest.approx(1 / 3, rel=1e-3)
    assert uncertainty(apart).mean == pytest.approx(1 / 4, rel=1e-3)


def test_the_members_of_a_common_cause_share_a_draw():
    components = {name: {"probability": ANYWHERE} for name in "ab"}
    found = uncertainty(
        mission(components, "a or b", common_causes={"both": {"members": ["a", "b"], "beta": 0}})
    )
    assert list(found.draws) == ["a.probability"]
    assert found.values == pytest.approx(found.draws["a.probability"] ** 2)


def test_distributions_nest_and_stand_in_calculations():
    parameters = {"half": {"mul": ["top", 0.5]}, "top": ANYWHERE}
    inner = {"mul": [{"uniform": {"min": 0, "max": "half"}}, ANYWHERE]}
    found = uncertainty(mission({"a": {"probability": inner}}, "a", parameters=parameters))
    assert list(found.draws) == ["top", "a.probability#1", "a.probability#2"]
    assert np.all(found.draws["a.probability#1"] <= found.draws["top"] / 2)
    assert found.mean == pytest.approx(1 / 16, rel=5e-3)


def test_the_mission_time_is_one_draw_for_all_its_uses():
    components = {"a": {"probability": {"mission_time": []}}, "b": {"rate": 1}}
    found = uncertainty(mission(components, "a or b", duration=ANYWHERE), samples=64)
    (time,) = found.draws.values()
    assert found.values == pytest.approx(time * -np.expm1(-time))


def test_each_sample_is_an_exact_evaluation():
    model = load(MODELS / "uncertain-satellite.yaml")
    found = uncertainty(model, of="phases.service.failure", samples=100)
    for sample in (0, 50, 99):
        fresh = evaluate(
            with_changes(model, {name: float(drawn[sample]) for name, drawn in found.draws.items()})
        )
        assert found.values[sample] == pytest.approx(fresh.figure(found.of), rel=1e-12)


def test_shares_are_first_order_sobol_indices():
    # Rare failures in series add up, so each one's share is that of its own variance.
    widths = {"a": 1e-9, "b": 3e-9, "c": 2e-9, "unused": 1e-3}
    components = {
        name: {"probability": {"uniform": {"min": 0, "max": width}}} for name, width in widths.items()
    }
    found = uncertainty(mission(components, "a and b and c"))
    assert [driver.parameter[0] for driver in found.drivers] == list("bcau")
    assert [driver.share for driver in found.drivers] == pytest.approx([9 / 14, 4 / 14, 1 / 14, 0], abs=0.01)
    assert found.drivers[-1].share == 0


def test_outliers_make_no_driver_of_a_parameter_that_does_not_matter():
    components = {
        name: {"probability": lognormal(1e-6, 10)} for name in ("a", *(f"x{i}" for i in range(100)))
    }
    found = uncertainty(mission(components, "a"))
    assert [driver.parameter for driver in found.drivers if driver.share] == ["a.probability"]


def test_a_reliability_too_near_one_gets_a_warning():
    found = uncertainty(mission({"a": {"probability": lognormal(1e-18)}}, "a"), of="reliability", samples=16)
    assert "study 'unreliability' instead" in found.warnings[0]


def test_a_driver_shows_even_where_it_has_no_correlation():
    model = mission({name: {"probability": "q"} for name in "ab"}, "a xor b", parameters={"q": ANYWHERE})
    (driver,) = uncertainty(model).drivers
    assert driver.share > 0.99
    assert abs(driver.rank_correlation) < 0.02


def test_a_result_that_does_not_vary_has_no_spread():
    found = uncertainty(mission({"a": {"probability": 0.1}, "b": {"probability": ANYWHERE}}, "a"), samples=64)
    assert (found.standard_deviation, found.drivers[0].share) == (0, 0)


def test_draws_out_of_range_are_clipped_and_counted():
    found = uncertainty(mission({"a": {"probability": lognormal(1 / 3)}}, "a"), samples=2048)
    assert found.values.max() == 1
    assert found.clipped == {"a.probability": np.count_nonzero(found.draws["a.probability"] > 1)}
    assert found.clipped["a.probability"] == pytest.approx(0.05 * 2048, abs=8)
    assert f"'a.probability' in {found.clipped['a.probability']} of 2,048" in found.warnings[0]


def test_a_life_clipped_to_nothing_fails_at_once():
    found = uncertainty(
        mission({"a": {"mtbf": {"normal": {"mean": 10, "sd": 10}}}}, "a", duration=100), samples=64
    )
    assert np.all(found.values[found.draws["a.mtbf"] < 0] == 1)


def test_a_draw_that_cannot_be_worked_out_is_refused():
    model = mission({"a": {"rate": {"sqrt": [{"normal": {"mean": 1, "sd": 1}}]}}}, "a")
    with pytest.raises(ModelError, match=r"'a\.rate' cannot be worked out for some draws"):
        uncertainty(model)


@pytest.mark.parametrize("sampler", ["sobol", "lhs"])
def test_the_seed_decides_the_digits(sampler):
    model = mission({"a": {"rate": lognormal(0.1)}}, "a")
    one, again, other = (
        uncertainty(model, samples=50, sampler=sampler, seed=seed).to_dict() for seed in (1, 1, 2)
    )
    assert one == again
    assert one["mean"] != other["mean"]


@pytest.mark.parametrize(
    ("rate", "arguments", "cause"),
    [
        (0.1, {}, "no value of the model is a distribution"),
        (ANYWHERE, {"samples": 3}, "16 or more"),
        (ANYWHERE, {"seed": -1}, "0 or more"),
        (ANYWHERE, {"sampler": "random"}, "sobol or lhs"),
        (ANYWHERE, {"of": "unreliabilty"}, "did you mean 'unreliability'"),
    ],
)
def test_wrong_calls_are_refused(rate, arguments, cause):
    with pytest.raises(ModelError, match=cause):
        uncertainty(mission({"a": {"rate": rate}}, "a"), **arguments)
