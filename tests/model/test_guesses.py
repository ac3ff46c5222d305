"""A guess is read as it was meant, or answered with how to say it; and what is assumed is said."""

from math import exp

import pytest

import phasebdd
from phasebdd.cli.main import run
from tests.formats.native_support import faults_of, load_files, only_fault


def part(keys, phase="duration: 10, needs: a"):
    return load_files({"m.yaml": f"components: {{a: {{{keys}}}}}\nphases: [{{name: p, {phase}}}]"})


def warnings_of(text, file="m.yaml", **options):
    return " ".join(phasebdd.evaluate(load_files({file: text}, **options)).warnings)


@pytest.mark.parametrize(
    ("guess", "meant"),
    [
        ("unreliability: 0.001", "probability: 0.001"),
        ("lambda: 200 FIT", "rate: 200 FIT"),
        ("weibull: {beta: 3, eta: 40}", "weibull: {shape: 3, scale: 40}"),
        ("mttf: 9", "mtbf: 9"),
    ],
)
def test_an_unambiguous_guess_is_read(guess, meant):
    assert part(guess) == part(meant)


@pytest.mark.parametrize("key", ["mttr", "repair_time"])
def test_a_time_to_repair_is_no_rate(key):
    mission = part(f"rate: 0.01, {key}: 4", "duration: 10, repair: true, needs: a")
    assert phasebdd.evaluate(mission).unreliability == pytest.approx(0.01 / 0.26 * (1 - exp(-2.6)), rel=1e-12)


@pytest.mark.parametrize(
    ("keys", "phase", "advice", "never"),
    [
        ("unavailability: 0.1", "needs: a", "'probability'", "did you mean"),
        ("unreliabilty: 0.1", "needs: a", "unreliabil", "did you mean 'reliability'"),
        ("dormant_rate: 1", "needs: a", "dormancy: 0.1", "repair_rate"),
        ("standby: cold", "needs: a", "{standby: {units", "did you mean"),
        ("beta: 0.1", "needs: a", "common_causes", "did you mean"),
        ("lognormal: {mu: 13, sigma: 1}", "needs: a", "exp(13)", "did you mean"),
        ("rate: 1", "duration: 1, needs: a, repeat: 3", "runs once", "'repair'"),
        ("rate: 1", "duration: 1, needs: 1 of (a1..a9)", "'count'", "did you mean"),
        ("rate: 1", "duration: 1, needs: '2oo3(a, a, a)'", "2 of (a, b, c)", "did you mean"),
    ],
)
def test_another_guess_is_told_how_to_say_it(keys, phase, advice, never):
    fault = " ".join(faults_of(part, keys, phase))
    assert advice in fault
    assert never not in fault


def test_one_slip_made_often_is_told_once_and_a_cut_list_says_so(tmp_path, capsys):
    def check(lines):
        (tmp_path / "m.yaml").write_text(
            "\n".join(["phases: [{name: p, duration: 1}]", "components:", *lines])
        )
        assert run(["check", str(tmp_path / "m.yaml")]) == 2
        return capsys.readouterr().err.splitlines()

    assert len(check(f"  c{n}: {{dormant_rate: 1}}" for n in range(12))) <= 4
    many = check(f"  c{n}: {{probability: {n + 2}, k{n}x: 1}}" for n in range(500))
    assert len(many) < 500
    assert "more" in many[-1]


def test_the_real_difference_between_members_is_named():
    text = """
components: {a: {rate: 1}, b: {rate: 1, duty: 0.5}}
common_causes: {lot: {members: [a, b], beta: 0.1}}
phases: [{name: p, duration: 1, needs: a or b}]
"""
    assert "duty" in only_fault(load_files, {"m.yaml": text})


@pytest.mark.parametrize(
    ("components", "needs", "words"),
    [
        ("radio_a: {rate: 1}, radio_b: {rate: 1, duty: 0.1}", "radio_a or radio_b", "{standby: {units"),
        ("a: {mtbf: {lognormal: {mu: 11, sigma: 0.5}}}", "a", "constant failure rate that is uncertain"),
        ("a: {rate: 1}, idle: {rate: 1}", "a", "Nothing reads 'idle'"),
        ("a: {rate: 1, duty: 0}", "a", "exactly 0"),
        ("a: {rate: 1, age: 5}", "a", "'age' of 'a' has no effect"),
        ("a: {rate: 1, dormancy: 0}", "a", "'dormancy' of 'a' has no effect"),
    ],
)
def test_what_was_probably_not_meant_is_said(components, needs, words):
    assert words in warnings_of(
        f"components: {{{components}}}\nphases: [{{name: p, duration: 1, needs: {needs}}}]"
    )


def test_a_plain_model_has_no_warnings():
    assert not phasebdd.evaluate(part("rate: 1")).warnings


def test_an_assumed_time_is_a_warning_only_where_it_matters():
    tree = "toplevel T; T and A B; A lambda=0.1; B prob=0.5; lost or A B;"
    assert "8760 h was assumed" in warnings_of(tree, "t.dft")
    assert "Nothing reads 'lost'" in warnings_of(tree, "t.dft")
    assert "assumed" not in warnings_of(tree, "t.dft", mission_time=1)
    assert "assumed" not in warnings_of(tree.replace("lambda", "prob"), "t.dft")


def test_ending_on_no_structure_is_in_the_headline(tmp_path, capsys):
    (tmp_path / "m.yaml").write_text("""
components: {a: {rate: 1}}
phases: [{name: p, duration: 1}]
effectiveness: {standby: cold, structures: [{name: only, value: 1, needs: a}]}
""")
    assert run(["evaluate", str(tmp_path / "m.yaml")]) == 0
    printed = capsys.readouterr()
    assert "0.632121" in printed.out.split("Phase")[0]
    assert "ends on no structure" in printed.err


def test_a_tree_without_probabilities_has_cut_sets_and_pictures_but_no_numbers(tmp_path):
    events = '<basic-event name="mains"/><and><basic-event name="x"/><basic-event name="y"/></and>'
    tree = f'<opsa-mef><define-fault-tree name="F"><define-gate name="dark"><or>{events}</or></define-gate>'
    mission = load_files({"t.xml": f"{tree}</define-fault-tree></opsa-mef>"})
    assert sorted(phasebdd.cut_sets(mission).phases[0].cut_sets) == [("mains",), ("x", "y")]
    assert "mains" in " ".join(faults_of(phasebdd.evaluate, mission))
    phasebdd.write_report(mission, tmp_path / "t.html")
    assert "<svg" in (tmp_path / "t.html").read_text(encoding="utf-8")
