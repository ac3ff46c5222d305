"""Counts, wildcards, copies of files, ranges of phases, arithmetic and what-ifs."""

from math import comb, exp, expm1

import pytest

import phasebdd
from phasebdd.cli.main import run
from tests.formats.native_support import load_files, only_fault

THRUSTERS = """
parameters: {base: 1e-3}
components:
  thruster: {rate: base * 2 + 1000 FPMH, count: 12, phases: {launch..transfer: {duty: 0}}}
phases:
  - {name: launch, duration: 1}
  - {name: coast, duration: 20}
  - {name: transfer, duration: 300}
  - {name: service, duration: 10, needs: 10 of (thruster.*)}
"""
STRING = "components: {pump: {rate: pump_rate}}\nblocks: {flow: pump and tank}"
LIVES = exp(-0.03)


def model(text, **others):
    return load_files({"m.yaml": text, **{name.replace("_", "."): data for name, data in others.items()}})


def reliability(mission):
    return pytest.approx(phasebdd.evaluate(mission).reliability, rel=1e-12)


def at_least(k, n, p):
    return sum(comb(n, j) * p**j * (1 - p) ** (n - j) for j in range(k, n + 1))


def test_a_wildcard_lists_the_copies_and_the_bare_name_needs_them_all():
    assert reliability(model(THRUSTERS)) == at_least(10, 12, LIVES)
    assert reliability(model(THRUSTERS.replace("10 of (thruster.*)", "thruster"))) == LIVES**12
    assert reliability(model(THRUSTERS.replace("needs: 10 of (thruster.*)", "fails: thruster"))) == LIVES**12


def test_a_path_changes_every_copy_or_one():
    mission = model(THRUSTERS)
    assert reliability(phasebdd.with_changes(mission, {"thruster.rate": 0.01})) == at_least(10, 12, exp(-0.1))
    assert reliability(phasebdd.with_changes(mission, {"thruster.3.rate": 0})) == at_least(9, 11, LIVES)
    assert phasebdd.compile(mission).evaluate({"thruster.3.rate": [0, 3e-3]}).reliability == pytest.approx(
        [at_least(9, 11, LIVES), at_least(10, 12, LIVES)], rel=1e-12
    )


def test_a_phase_named_on_its_own_wins_over_a_range():
    awake = THRUSTERS.replace("{duty: 0}}", "{duty: 0}, coast: {duty: 0.5}}")
    assert reliability(model(awake)) == at_least(10, 12, exp(-0.06))


@pytest.mark.parametrize("suffix", ["yaml", "json", "toml"])
def test_convert_keeps_what_was_written(suffix, tmp_path):
    path = tmp_path / f"m.{suffix}"
    phasebdd.save(model(THRUSTERS), path)
    for written in ("base * 2 + 1000 FPMH", "10 of (thruster.*)", "launch..transfer", "count"):
        assert written in path.read_text()
    assert "thruster.1" not in path.read_text()
    assert phasebdd.load(path) == model(THRUSTERS)


def test_copies_of_a_file_share_only_parameters_and_undefined_names():
    text = """
include: {file: string.yaml, as: string, count: 4}
parameters: {pump_rate: 0.01}
components: {tank: {probability: 0.1}}
phases: [{name: run, duration: 3, needs: 3 of (string.*.flow)}]
"""
    mission = model(text, string_yaml=STRING)
    assert set(mission.components) == {"tank", *(f"string.{n}.pump" for n in range(1, 5))}
    assert reliability(mission) == 0.9 * at_least(3, 4, LIVES)
    alone = text.replace(", count: 4", "").replace("3 of (string.*.flow)", "string.flow")
    assert reliability(model(alone, string_yaml=STRING)) == 0.9 * LIVES


def test_quantities_count_only_where_the_include_names_them():
    table = "Name,Failure rate (FIT),Quantity\nfan,1000,3\n"
    text = "include: {file: p.csv%s}\nphases: [{name: run, duration: 1e4, needs: fan}]"
    assert reliability(model(text % ", count: Quantity", p_csv=table)) == exp(-0.03)
    unused = phasebdd.evaluate(model(text % "", p_csv=table))
    assert unused.reliability == pytest.approx(exp(-0.01))
    assert "understated" in unused.warnings[0]
    assert "count: Quantity" in unused.warnings[0]


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("pump-rate", 0.25),
        ("pump - rate", 0.375),
        ("3 /year", 3 / 8760),
        ("2 * (pump + rate) ^ 2 / 10", 0.078125),
        ("1 / (2 days)", 1 / 48),
        ("-rate + 50% * pump", 0.125),
        ("sqrt(pump-rate) * 5 FIT", 2.5e-9),
    ],
)
def test_arithmetic(text, rate):
    mission = model(
        "parameters: {pump: 0.5, rate: 0.125, pump-rate: 0.25}\n"
        f"components: {{a: {{rate: '{text}'}}}}\nphases: [{{name: run, duration: 1, needs: a}}]"
    )
    assert phasebdd.evaluate(mission).unreliability == pytest.approx(-expm1(-rate), rel=1e-12)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("count: 12", "count: 0", 4, "count"),
        ("count: 12", "count: 2.5", 4, "whole"),
        ("count: 12", "count: 1000000000", 4, "100,000"),
        ("10 of (thruster.*)", "thruster.13", 9, "thruster.1 to thruster.12"),
        ("base * 2 + 1000 FPMH", "5 FIT + 2 h", 4, "time"),
        ("base * 2", "bass * 2", 4, "did you mean 'base'"),
        ("launch..transfer", "transfer..launch", 4, "launch"),
        ("{duty: 0}}", "{duty: 0}, coast..service: {duty: 2}}", 4, "overlap"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, line, words):
    fault = only_fault(model, THRUSTERS.replace(old, new))
    assert fault.startswith(f"m.yaml:{line}:")
    assert words in fault


def test_a_failed_component_stays_failed_and_leaves_its_common_cause_alone():
    mission = model("""
components: {a: {rate: 0.1, count: 2, coverage: 0.5}}
common_causes: {lot: {members: [a], beta: 0.3}}
phases: [{name: one, duration: 1, needs: 1 of (a.*)}, {name: two, duration: 1, needs: 1 of (a.*), renews:
[a.1]}] """)
    assert reliability(phasebdd.with_failed(mission, ["a.1"])) == exp(-0.2)
    assert "'a.*'" in only_fault(phasebdd.with_failed, mission, ["a"])


def test_the_command_takes_failed_twice(tmp_path, capsys):
    (tmp_path / "m.yaml").write_text(THRUSTERS)
    assert (
        run(["evaluate", str(tmp_path / "m.yaml"), "--failed", "thruster.1", "--failed", "thruster.7"]) == 0
    )
    printed = capsys.readouterr()
    assert f"{LIVES**10:.6f}" in printed.out
    assert "What if" in printed.err
