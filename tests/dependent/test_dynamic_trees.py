"""Dynamic fault trees against closed forms, the reference cases, the simulator and Storm."""

import json
import random
import subprocess
import sys
from importlib.util import find_spec
from math import exp

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import phasebdd
from tests.formats.native_support import faults_of, load_files
from tests.support import ROOT, SHARED, assert_simulation_agrees, needs_shared

CASES = [json.loads(line) for path in SHARED.glob("cases/extended/galileo.jsonl") for line in path.open()]
EVENTS = "A lambda=1 dorm=0; B lambda=2 dorm=0; C lambda=3 dorm=0;"
SHARED_SPARE = f"toplevel T; T pand L R; L csp A C; R csp B C; D pdep=0.3 A B; {EVENTS}"
WORDS = (
    "toplevel T A B C ; ; ; and or 2of3 wsp csp pand por-excl seq mutex fdep pdep=0.5 pdep= lambda=1 prob=0.5"
)
ATTRIBUTES = 'dorm=0.5 dorm=-1 phases=2 phases=0 shape=2 rate=3 mean=1 stddev=1 repair=1 interval=2 = " 1e999'


def tree(text, hours=1.0):
    return load_files({"t.dft": text}, mission_time=hours)


def unreliability(text, hours=1.0):
    return phasebdd.evaluate(tree(text, hours)).unreliability


def random_tree(seed, kinds):
    """Spares take basic events of their own or shared ones; other gates take anything below them."""
    rng = random.Random(seed)
    lines = [f"E{n} lambda={rng.choice((0.3, 0.7, 1.2))} dorm={rng.choice((0, 0.5, 1))}" for n in range(7)]
    plain, primaries, spares = ["E0", "E1", "E2"], ["E3", "E4"], ["E5", "E6"]
    known, unread = list(plain), []
    for n in range(rng.randint(2, 4)):
        kind = rng.choice(kinds)
        if kind == "wsp" and primaries:
            inputs = [primaries.pop(), *rng.sample(spares, rng.randint(1, 2))]
        else:
            kind, inputs = kind.replace("wsp", "or"), rng.sample(known, 3 if kind == "2of3" else 2)
        lines.append(f"G{n} {kind} {' '.join(inputs)}")
        unread = [*(name for name in unread if name not in inputs), f"G{n}"]
        known.append(f"G{n}")
    if restriction := rng.choice(("", "fdep", "pdep=0.4", "seq", "mutex")):
        lines.append(f"R {restriction} {' '.join(rng.sample(plain, 2))}")
    return ";\n".join(["toplevel T", f"T {rng.choice(('and', 'or'))} {' '.join(unread)}", *lines, ""])


def failed_by(rate):
    return 1 - exp(-rate)


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ("T csp A B;", failed_by(1) ** 2),
        ("T pand A B;", failed_by(2) - 2 / 3 * failed_by(3)),
        ("T por A B;", failed_by(3) / 3),
        ("T and A B; S seq A B;", failed_by(1) ** 2),
        ("T and A B; M mutex A B;", 0),
        ("T or B; D fdep A B;", failed_by(3)),
        ("T or B; D pdep=0.25 A B;", 1 - exp(-2) * (1 - 0.25 * failed_by(1))),
        ("T pand A A2; A2 or A;", failed_by(1)),
        ("T pand-excl A A2; A2 or A;", 0),
        ("T or E; E lambda=2 phases=2;", 1 - 3 * exp(-2)),
        ("T csp A E; E lambda=1 phases=2 dorm=0;", 1 - 2.5 * exp(-1)),
        ("T or E; E shape=2 rate=2;", failed_by(0.25)),
        ("T or E; E mean=0 stddev=0.5;", 0.5),
    ],
)
def test_each_gate_and_law(gates, expected):
    assert unreliability(f"toplevel T; {gates} {EVENTS}") == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_case(case):
    expected = case["expected"]["unreliability"]
    assert unreliability(case["galileo"], case["time"]) == pytest.approx(expected, rel=1e-7, abs=1e-15)


@pytest.mark.parametrize("seed", range(30))
def test_random_trees_against_the_simulator(seed):
    assert_simulation_agrees(
        tree(random_tree(seed, ("and", "or", "2of3", "wsp", "wsp", "pand", "por", "pand-excl")))
    )


@pytest.mark.skipif(find_spec("stormpy") is None, reason="stormpy is not installed")
def test_random_trees_against_storm(tmp_path):
    texts = [
        random_tree(seed, ("and", "or", "2of3", "wsp", "wsp", "pand", "por")) for seed in range(100, 160)
    ]
    for number, text in enumerate(texts):
        (tmp_path / f"{number}.dft").write_text(text)
    script = f"""
from benchmarks.peers.storm import unreliability
for number in range({len(texts)}):
    print("answer", unreliability(rf"{tmp_path}/{{number}}.dft", 1.0))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, timeout=120
    )
    answers = [float(line.split()[1]) for line in done.stdout.splitlines() if line.startswith("answer")]
    for text, answer in zip(texts, answers, strict=True):
        assert unreliability(text) == pytest.approx(answer, rel=1e-6, abs=1e-9), text


@pytest.mark.parametrize("suffix", ["yaml", "json", "toml"])
def test_native_spellings_round_trip(suffix, tmp_path):
    phasebdd.save(tree(SHARED_SPARE), tmp_path / f"t.{suffix}")
    again = phasebdd.load(tmp_path / f"t.{suffix}")
    assert again == tree(SHARED_SPARE)
    assert again.gates["L"] == phasebdd.DynamicGate("spare", ("A", "C"))


def test_a_tree_flies_through_a_mission():
    phases = "[{name: calm, duration: 0.5, fails: T}, {name: rough, duration: 0.25, stress: 2, fails: T}]"
    flown = phasebdd.evaluate(
        load_files({"m.yaml": f"include: t.dft\nphases: {phases}", "t.dft": SHARED_SPARE})
    )
    expected = [unreliability(SHARED_SPARE, hours) for hours in (0.5, 1)]
    assert [phase.unreliability for phase in flown.phases] == pytest.approx(expected, rel=1e-10)
    assert phasebdd.curve(tree(SHARED_SPARE), at=[0.5, 1]).unreliability == pytest.approx(expected, rel=1e-10)


def test_importance_of_a_spare():
    spare = phasebdd.importance(tree(f"toplevel T; T csp A B; {EVENTS}")).importance["B"]
    assert (spare.birnbaum, spare.criticality) == pytest.approx((failed_by(1), 1))


@pytest.mark.parametrize(
    ("gates", "words"),
    [
        ("T pand A R; R lambda=1 repair=2;", "repair"),
        ("T or A; I 2insp4 A;", "inspection"),
        ("T or A; D fdep A T;", "'T'"),
        ("T or A; D pdep A B;", "probability"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(gates, words):
    assert words in " ".join(faults_of(tree, f"toplevel T; {gates} {EVENTS}"))


@pytest.mark.parametrize(
    ("gates", "words"),
    [
        ("T hsp A B;", "'dorm' decides"),
        ("T or W; W shape=2 rate=5;", "Weibull scale"),
        ("T pand B C; D fdep A B C;", "one by one"),
    ],
)
def test_what_tools_read_differently_is_said(gates, words):
    assert words in " ".join(phasebdd.evaluate(tree(f"toplevel T; {gates} {EVENTS}")).warnings)


@settings(max_examples=5 * settings().max_examples)
@given(
    st.lists(
        st.tuples(st.integers(0, 40), st.sampled_from(["", *f"{WORDS} L R D {ATTRIBUTES}".split()])),
        max_size=3,
    )
)
def test_a_damaged_tree_is_solved_or_refused_with_its_place(edits):
    words = SHARED_SPARE.replace(";", " ;").split()
    for place, word in edits:
        words[place % len(words)] = word
    try:
        outcome = unreliability(" ".join(words))
    except phasebdd.ModelError as error:
        outcome = error
    if isinstance(outcome, phasebdd.ModelError):
        assert all(fault.location.file == "t.dft" for fault in outcome.faults)
    else:
        assert 0 <= outcome <= 1


@needs_shared
def test_published_trees():
    expected = json.loads((SHARED / "benchmarks" / "dynamic-expected.json").read_text())
    for name, entry in list(expected.items())[::5]:
        path = next((SHARED / "benchmarks" / "dynamic").glob(f"{name}*"))
        found = phasebdd.evaluate(phasebdd.load(path, mission_time=entry["time"]))
        assert found.exact
        if entry.get("unreliability") is not None:
            assert found.unreliability == pytest.approx(entry["unreliability"], rel=1e-6, abs=1e-16), name
