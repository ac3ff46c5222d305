"""SCRAM as the judge: its own sample models, generated trees, and the published results of the Aralia set."""

import json
import random
from pathlib import Path

import pytest

import phasebdd
from tests.fault_trees.building import (
    SCRAM_DIGITS,
    TIME,
    chance,
    close,
    event,
    gate,
    group,
    parameter,
    refs,
    refusal,
    scram,
    tree,
    use,
    x,
)
from tests.support import ARALIA, needs_scram, needs_shared

SAMPLES = Path("/usr/share/scram/input")
needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="SCRAM's sample models are not installed")


def assert_agrees(*texts, mission_time=8760.0):
    expected = scram(*texts, mission_time=mission_time)
    assert expected
    for top, probability in expected.items():
        assert chance(*texts, top=top, mission_time=mission_time) == close(probability, SCRAM_DIGITS), top


def each_alone(expressions, *others):
    events = [event(f"e{n}", expression) for n, expression in enumerate(expressions)]
    return tree(*(gate(f"g{n}", refs(f"e{n}")) for n in range(len(events))), *events, *others)


@needs_scram
@needs_samples
@pytest.mark.parametrize(
    "pattern",
    [
        *("BSCU/*", "Baobab/baobab1*", "Baobab/baobab2*", "Chinese/chinese*", "HIPPS/*", "Lift/*", "ne574/*"),
        *("SmallTree/*", "Theatre/*", "ThreeMotor/three*", "TwoTrain/two_train.*", "TwoTrain/common*"),
    ],
)
def test_sample_models(pattern):
    assert_agrees(*(path.read_text() for path in sorted(SAMPLES.glob(pattern))))


@needs_samples
@pytest.mark.parametrize(
    ("pattern", "top", "words"),
    [
        ("ThreeMotor/*", "E1", "event trees are left out with --top"),
        ("TwoTrain/two_train_alignment.xml", "TopEvent", "alignments are left out with --top"),
        ("TwoTrain/substitutions.xml", "TopEvent", "substitutions are not supported"),
        ("TwoTrain/nondeclarative_substitutions.xml", "TopEvent", "substitutions are not supported"),
    ],
)
def test_sample_models_of_other_layers(pattern, top, words):
    texts = [path.read_text() for path in SAMPLES.glob(pattern)]
    assert words in refusal(*texts, top=top)


@needs_scram
def test_every_operation_and_deviate():
    yes, no = x("bool", value="true"), x("bool", value="false")
    numbers = [
        *(x(tag, 0.3) for tag in ("abs", "exp", "sqrt", "ceil")),
        *(x(tag, 0.3) for name in ("sin", "cos", "tan") for tag in (name, f"a{name}", f"{name}h")),
        *(x(tag, 2.7) for tag in ("log", "log10", "floor")),
        *(x(tag, 0.9, 0.5, 0.3) for tag in ("add", "sub", "mul", "div", "min", "max", "mean")),
        *(x(tag, a, 2) for tag in ("eq", "df", "lt", "gt", "leq", "geq") for a in (1, 2, 3)),
        *(x(tag, a, b) for tag in ("and", "or") for a, b in ((yes, no), (yes, yes), (no, no))),
        *(x("switch", x("case", a, 1), x("case", b, 2), 3) for a, b in ((yes, yes), (no, yes), (no, no))),
        *(x("ite", condition, 1, 2) for condition in (yes, no, x("not", no))),
        *(x("mod", 7, 3), x("mod", 7.9, 3.2), x("neg", x("mod", -8, 3)), x("pow", 2, 0.5), x("pi")),
        x("div", x("int", value=1), x("int", value=4)),
        *(x("uniform-deviate", 1, 2), x("normal-deviate", 2, 0.1), x("gamma-deviate", 2, 0.01)),
        *(x("lognormal-deviate", 0.1, 3, 0.95), x("lognormal-deviate", -2, 0.5), x("beta-deviate", 2, 5)),
        x("histogram", 0, x("bin", 0.1, 0.3), x("bin", 0.5, 0.1)),
    ]
    # SCRAM bounds each expression loosely, and refuses a probability whose bounds it cannot vouch for.
    assert_agrees(each_alone([x("min", 1, x("max", 0, x("div", x("add", n, 1), 100))) for n in numbers]))


@needs_scram
@pytest.mark.parametrize("mission_time", [30.0, 60.0, 62.0, 65.0, 160.0, 1234.5, 8760.0])
def test_every_law(mission_time):
    in_full = [
        x("periodic-test", 1e-3, 2e-3, repair, 100, 60, 0.01, 5, available, 0.9, 0.02, TIME)
        for available in (0, 1)
        for repair in (0.1, 1e-3)
    ]
    laws = [
        x("exponential", use("lam"), TIME),
        x("GLM", 0.02, use("lam"), 0.01, TIME),
        *(x("Weibull", 5000, 1.7, shift, TIME) for shift in (0, 20)),
        x("periodic-test", use("lam"), 100, 60, TIME),
        *(x("periodic-test", use("lam"), repair, 100, 60, TIME) for repair in (0.05, 2e-4, 0)),
    ]
    assert_agrees(each_alone([*laws, *in_full], parameter("lam", 2e-4)), mission_time=mission_time)


def random_formula(rng, names, depth):
    tag = rng.choice(["and", "or", "and", "or", "not", "xor", "nand", "nor", "atleast"])
    chosen = rng.sample(names, {"not": 1, "xor": 2, "atleast": 4}.get(tag, 3))
    inside = [
        random_formula(rng, names, depth - 1) if depth and rng.random() < 0.3 else refs(n) for n in chosen
    ]
    return x(tag, *inside, **({"min": rng.choice((2, 3))} if tag == "atleast" else {}))


@needs_scram
@pytest.mark.parametrize("seed", range(12))
def test_random_trees_with_groups_and_private_names(seed):
    rng = random.Random(seed)
    model, factors = [
        ("beta-factor", [0.2]),
        ("MGL", [0.2, 0.3, 0.4]),
        ("alpha-factor", [0.6, 0.2, 0.15, 0.05]),
        ("phi-factor", [0.6, 0.2, 0.15, 0.05]),
        ("MGL", [0.3, 0.5]),
        ("alpha-factor", [0.8, 0.2]),
    ][seed % 6]
    hidden = gate("g", x("or", refs("a b"))), event("a", 0.31)
    definitions = [
        group("G", model, "p q r s", x("exponential", 3e-5, TIME), *factors),
        x("define-house-event", x("constant", value=rng.choice(("true", "false"))), name="h"),
        x("define-component", group("H", "beta-factor", "m n", 0.2, 0.3), name="D"),
        x("define-component", *hidden, name="C", role="private"),
        *(event(name, rng.uniform(0.05, 0.6)) for name in "abc"),
    ]
    names = [*"pqrsabch", "C.g", "FT.C.a", "m", "n"]
    for number in range(6):
        definitions.append(gate(f"g{number}", random_formula(rng, names, 2)))
        names.append(f"g{number}")
    assert_agrees(tree(*definitions))


@needs_shared
def test_every_aralia_tree_loads_and_the_small_ones_agree():
    expected = json.loads((ARALIA.parent / "aralia-expected.json").read_text())
    missions = {path.stem: phasebdd.load(path) for path in ARALIA.glob("*.xml")}
    assert len(missions) == 43
    for name in ("chinese", "baobab2", "das9201", "das9209", "das9601", "isp9605"):
        assert phasebdd.evaluate(missions[name]).unreliability == close(
            expected[name]["unreliability"], SCRAM_DIGITS
        )
