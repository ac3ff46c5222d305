"""MTTF, percentiles, PFDavg and PFH against closed forms and IEC 61508-6."""

import json
from math import exp, expm1, log

import pytest

import phasebdd
from phasebdd.analysis.results.summary import summary
from phasebdd.cli.main import run
from tests.formats.native_support import load_files


def model(components, needs, duration=10, more="", phase=""):
    text = (
        f"components: {{{components}}}\n{more}\nphases: "
        f"[{{name: p, duration: {duration}, needs: '{needs}'{phase}}}]"
    )
    return load_files({"m.yaml": text})


def close(number, rel=1e-6):
    return pytest.approx(number, rel=rel, abs=0)


@pytest.mark.parametrize("rate", [1e-12, 0.1, 1e4])
def test_one_constant_rate(rate):
    found, hazard = phasebdd.lifetime(model(f"a: {{rate: {rate}}}", "a"), percents=[1e-4, 10, 99]), 10 * rate
    assert found.mttf == close(1 / rate)
    assert found.percentiles == {p: close(-log(1 - p / 100) / rate) for p in (1e-4, 10, 99)}
    assert found.peak_unavailability == close(-expm1(-hazard))
    assert found.average_unavailability == close(hazard / 2 if hazard < 1e-9 else 1 + expm1(-hazard) / hazard)
    assert found.frequency == close(-expm1(-hazard) / 10)


@pytest.mark.parametrize(
    ("components", "needs", "more", "phase", "mttf"),
    [
        ("a: {rate: 0.1, count: 3}", "2 of (a.*)", "", "", 50 / 6),
        ("a: {rate: 0.1, count: 3}", "s", "blocks: {s: {standby: {units: [a.*], dormancy: 0}}}", "", 30),
        ("a: {rate: 0.1, count: 2}", "s", "blocks: {s: {standby: {units: [a.*], dormancy: 0.25}}}", "", 18),
        ("a: {rate: 1e-4, mttr: 1, count: 2}", "1 of (a.*)", "", ", maintains: all", 1.0003 / 2e-8),
        ("a: {rate: 0.1, probability: 0.25}", "a", "", "", 7.5),
    ],
)
def test_mean_lives(components, needs, more, phase, mttf):
    assert phasebdd.lifetime(model(components, needs, more=more, phase=phase)).mttf == close(mttf)


def test_the_last_phase_goes_on_for_ever():
    text = """
components: {a: {rate: 0.1}, b: {rate: 0.2}}
phases: [{name: p, duration: 2, needs: a}, {name: q, duration: 1, needs: b}]
"""
    found = phasebdd.lifetime(load_files({"m.yaml": text}), percents=[30])
    assert found.mttf == close(-expm1(-0.2) / 0.1 + exp(-0.6) / 0.2)
    assert found.percentiles[30] == close(2)


def test_a_dynamic_tree():
    tree = load_files({"t.dft": "toplevel T; T csp A B; A lambda=0.5; B lambda=0.25 dorm=0;"}, mission_time=1)
    assert phasebdd.lifetime(tree).mttf == close(6)


def test_repair_goes_on_after_the_structure_has_been_down():
    found = phasebdd.lifetime(model("a: {rate: 0.1, mttr: 2}", "a", phase=", maintains: all"))
    average = (1 + expm1(-6) / 6) / 6
    assert (found.average_unavailability, found.peak_unavailability) == close((average, -expm1(-6) / 6))
    assert found.frequency == close(0.1 * (1 - average))


@pytest.mark.parametrize("beta", [0, 0.1])
@pytest.mark.parametrize(("needed", "channels", "pairs"), [(1, 2, 1), (2, 3, 3)])
def test_the_simplified_formulas_of_iec_61508(needed, channels, pairs, beta):
    """They are of first order in rate × interval, which is 1e-4 here."""
    rate, interval = 1e-8, 1e4
    mission = model(
        f"a: {{rate: {rate}, count: {channels}, test: {{interval: {interval}}}}}",
        f"{needed} of (a.*)",
        5 * interval,
        f"common_causes: {{c: {{members: [a], beta: {beta}}}}}",
    )
    found, own = phasebdd.lifetime(mission), (1 - beta) * rate
    assert found.average_unavailability == close(
        pairs * (own * interval) ** 2 / 3 + beta * rate * interval / 2, 3e-4
    )
    assert found.peak_unavailability == close(pairs * (own * interval) ** 2 + beta * rate * interval, 3e-4)
    assert found.frequency == close(pairs * own**2 * interval + beta * rate, 3e-4)


def test_staggered_tests():
    both = "a: {rate: 1e-6, test: {interval: 10}}, b: {rate: 1e-6, test: {interval: 10, first: 5}}"
    assert phasebdd.lifetime(model(both, "a or b", 1000)).average_unavailability == close(5e-10 / 24, 5e-3)


@pytest.mark.parametrize(
    ("components", "needs", "why"),
    [
        ("a: {probability: 0.01}", "a", "infinite"),
        ("a: {rate: 1}, b: {rate: 1}", "a or not b", "not coherent"),
    ],
)
def test_a_figure_without_meaning_is_null_with_the_reason(components, needs, why):
    found = phasebdd.lifetime(model(components, needs)).to_dict()
    assert (found["mttf"], found["percentiles"]["50"]) == (None, None)
    assert why in found["warnings"][-1] or why in found["warnings"][-2]


def test_requirements_in_every_command(tmp_path, capsys):
    phasebdd.save(model("a: {mtbf: 2 years}", "a"), path := tmp_path / "m.yaml")
    for command in (["lifetime"], ["evaluate"], ["batch", "--out", str(tmp_path / "rows.jsonl")]):
        for condition, status in (
            ("mttf >= 1 year", 0),
            ("percentiles.1 >= 1 year", 1),
            ("frequency < 1e-4", 0),
        ):
            assert run([*command, str(path), "--require", condition]) == status, capsys.readouterr().err
    assert run(["batch", str(path), "--out", str(tmp_path / "rows.jsonl"), "--lifetime"]) == 0
    assert json.loads((tmp_path / "rows.jsonl").read_text())["mttf"] == close(17520)


def test_each_block_has_its_own_probability_and_single_points_are_named():
    mission = model(
        "a: {rate: 0.1, count: 2}, b: {rate: 0.01}", "pair and b", more="blocks: {pair: 1 of (a.*)}"
    )
    assert phasebdd.evaluate(mission, subsystems=True).subsystems["pair"].unreliability == close(
        expm1(-1) ** 2
    )
    assert summary(mission)["single_points_of_failure"] == {"b": ["p"]}
    assert phasebdd.evaluate(model("a: {rate: 1}", "a"), subsystems=True).subsystems == {}


def test_the_mean_life_of_cold_spares_that_wear_out_is_the_sum_of_theirs():
    spares = "blocks: {s: {standby: {units: [a.*], dormancy: %s}}}"
    cold, warm = (
        phasebdd.lifetime(
            model("a: {lognormal: {median: 100, sigma: 0.5}, count: 2}", "s", more=spares % dormancy)
        )
        for dormancy in (0, 0.1)
    )
    assert cold.mttf == close(200 * exp(0.125))
    assert warm.mttf == close(190 * exp(0.125), 1e-3)
