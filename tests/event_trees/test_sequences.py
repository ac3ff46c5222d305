"""Event trees against enumeration and SCRAM, and through every analysis."""

import json
import random
import subprocess
from itertools import product
from math import exp, prod
from pathlib import Path
from xml.etree import ElementTree

import pytest

import phasebdd
from phasebdd import Branch, Component, InitiatingEvent, Mission
from phasebdd.cli.main import run
from tests.formats.native_support import faults_of, load_files
from tests.support import EVENT_TREE, needs_scram

SAMPLES = Path("/usr/share/scram/input")
FIRE = """
components:
  power: {probability: 0.1}
  pump:  {probability: 0.2}
  bell:  {probability: 0.3}
blocks: {spray: power and pump, alarm: power and bell}
initiating_events:
  fire: {tree: response, frequency: 0.5 /year}
event_trees:
  response:
    ask: spray
    success: quenched
    failure: {ask: alarm, success: fled, failure: trapped}
end_states: {loss: [fled, trapped]}
"""
TRAPPED = 0.1 + 0.9 * 0.2 * 0.3


def fire(old="", new=""):
    return load_files({"m.yaml": FIRE.replace(old, new)})


def probabilities(mission):
    return {s.name: s.probability for s in phasebdd.evaluate(mission).sequences}


def random_model(seed):
    """Gates that share events, a house event that branches set, split fractions, and a linked tree."""
    rng = random.Random(seed)
    events = {name: rng.choice((0.1, 0.4, 1e-9)) for name in "abcde"}
    forms = ("{} and {}", "{} or {}", "{} and ({} or {})", "{} or not {}", "{} and switch or {}")
    gates = {f"g{n}": rng.choice(forms).format(*rng.sample(list(events), 3)) for n in range(4)}

    def branch(unasked, links):
        own = {"house_events": {"switch": rng.random() < 0.5}} if rng.random() < 0.2 else {}
        if not unasked or rng.random() < 0.15:
            return own | (
                {"tree": "later"} if links and rng.random() < 0.4 else {"sequence": rng.choice("STUV")}
            )
        gate, *rest = unasked
        if rng.random() < 0.2:
            shares = {"few": 0.25, "most": 0.75}
            return own | {
                "ask": "luck",
                "paths": {k: {"probability": p, **branch(rest, links)} for k, p in shares.items()},
            }
        return own | {"ask": gate, "success": branch(rest, links), "failure": branch(rest, links)}

    return {
        "components": {name: {"probability": p} for name, p in events.items()},
        "house_events": {"switch": False},
        "gates": gates,
        "initiating_events": {"start": {"tree": "first"}},
        "event_trees": {"first": branch(["g0", "g1", "g2"], True), "later": branch(["g3", "g0"], False)},
    }


def enumerated(document):
    chances, totals = {n: c["probability"] for n, c in document["components"].items()}, {}

    def follow(branch, state, weight):
        state, weight = state | branch.get("house_events", {}), weight * branch.get("probability", 1)
        if "sequence" in branch:
            totals[branch["sequence"]] = totals.get(branch["sequence"], 0) + weight
        elif "tree" in branch:
            follow(document["event_trees"][branch["tree"]], state, weight)
        elif "success" in branch:
            follow(
                branch["failure" if eval(document["gates"][branch["ask"]], state) else "success"],
                state,
                weight,
            )
        for path in branch.get("paths", {}).values():
            follow(path, state, weight)

    for failed in product((False, True), repeat=len(chances)):
        state = dict(zip(chances, failed, strict=True))
        weight = prod(p if state[name] else 1 - p for name, p in chances.items())
        follow(document["event_trees"]["first"], state | {"switch": False}, weight)
    return totals


def by_scram(*paths):
    options = ["--bdd", "--probability", "true", "--ccf", "true"]
    report = ElementTree.fromstring(
        subprocess.run(["scram", *options, *paths], capture_output=True, check=True).stdout
    )
    return {
        (event.get("name"), event.get("phase"), sequence.get("name")): float(sequence.get("value"))
        for event in report.iter("initiating-event")
        for sequence in event
    }


def possible(values):
    return {key: value for key, value in values.items() if value}


@pytest.mark.parametrize("seed", range(40))
def test_random_trees_against_enumeration_also_after_conversion(seed, tmp_path):
    mission = Mission.from_dict(document := random_model(seed))
    expected = pytest.approx(enumerated(document), rel=1e-10, abs=0)
    assert possible(probabilities(mission)) == expected
    for suffix in ("xml", "yaml", "toml"):
        phasebdd.save(mission, tmp_path / f"m.{suffix}")
        mission = phasebdd.load(tmp_path / f"m.{suffix}")
        assert possible(probabilities(mission)) == expected


@needs_scram
@pytest.mark.skipif(not SAMPLES.is_dir(), reason="SCRAM's sample models are not installed")
@pytest.mark.parametrize(
    "pattern",
    [
        *("EventTrees/attack.xml", "EventTrees/attack*.xml", "EventTrees/bcd.xml"),
        *("EventTrees/gas_leak/*", "ThreeMotor/*", "TwoTrain/[et]*[en].xml"),
    ],
)
def test_the_samples_of_scram(pattern):
    paths = [path for path in sorted(SAMPLES.glob(pattern)) if path.stem != "two_train_alignment"]
    found = phasebdd.evaluate(phasebdd.load(*paths)).sequences
    expected = possible(by_scram(*paths))
    assert expected
    assert possible({(s.initiating_event, s.phase, s.name): s.probability for s in found}) == pytest.approx(
        expected, rel=1e-5
    )


@needs_scram
def test_scram_reads_what_convert_writes(tmp_path):
    phasebdd.save(fire(", frequency: 0.5 /year"), tmp_path / "m.xml")
    assert by_scram(tmp_path / "m.xml")["fire", None, "trapped"] == pytest.approx(TRAPPED, rel=1e-5)


def test_success_branches_count_and_end_states_add_up():
    document = phasebdd.evaluate(fire()).to_dict()
    found = {entry["name"]: (entry["probability"], entry["frequency"]) for entry in document["sequences"]}
    assert found["fled"] == pytest.approx((0.9 * 0.2 * 0.7, 0.5 * 0.9 * 0.2 * 0.7))
    assert found["trapped"] == pytest.approx((TRAPPED, 0.5 * TRAPPED))
    assert document["end_states"] == {"loss": {"frequency": pytest.approx(0.5 * 0.28)}}
    assert "unreliability" not in document


def test_the_bundled_tree_by_hand():
    diesel = 1 - 0.98 * exp(-0.024)
    lot, own = 1 - (1 - diesel) ** 0.05, 1 - (1 - diesel) ** 0.95
    power = 0.9999 * (1 - lot) * (1 - own**2)
    turbine = (1 - 2e-5) * 0.98 * exp(-0.024)
    found = probabilities(phasebdd.load(EVENT_TREE))
    assert found["battery_flat"] == pytest.approx(0.1 * (0.9999 - power) * turbine, rel=1e-10)
    assert sum(found.values()) == pytest.approx(1, rel=1e-12)


def test_in_the_library():
    mission = Mission(
        components={"door": Component(probability=0.25)},
        initiating_events={"flood": InitiatingEvent("water", frequency=2, per="year")},
        event_trees={
            "water": Branch(ask="door", success=Branch(sequence="dry"), failure=Branch(sequence="wet"))
        },
    )
    assert phasebdd.evaluate(mission).figure("sequences.flood.wet.frequency") == pytest.approx(0.5)


def test_the_analyses_take_a_sequence_or_an_end_state():
    assert phasebdd.importance(fire(), of="trapped").importance["pump"].birnbaum == pytest.approx(
        0.5 * 0.9 * 0.3
    )
    assert phasebdd.importance(fire(), of="fled").importance["power"].criticality == pytest.approx(
        1 - 1 / 0.9
    )
    assert sorted(phasebdd.cut_sets(fire(), of="trapped").phases[0].cut_sets) == [
        ("power",),
        ("pump", "bell"),
    ]
    (swept,) = phasebdd.sweep(fire(), {"power.probability": [0, 1]}, of=["loss"]).results.values()
    assert swept == pytest.approx([0.1, 0.5])
    unsure = fire("probability: 0.2", "probability: {uniform: {min: 0, max: 0.4}}")
    assert phasebdd.uncertainty(unsure, of="loss", samples=1024).mean == pytest.approx(0.14, rel=1e-3)


def test_compare_shows_what_dropping_the_success_branches_does():
    found = {
        a.method: a.result.unreliability for a in phasebdd.compare(fire(), of="fled").methods if a.result
    }
    scale = found["bdd"] / (0.9 * 0.2 * 0.7)
    assert (found["rare-event"] / scale, found["mcub"] / scale) == pytest.approx((0.3, 0.28))


def test_the_commands(tmp_path, capsys):
    (model := tmp_path / "m.yaml").write_text(FIRE)
    assert run(["evaluate", str(model), "--require", "end_states.loss.frequency <= 0.1"]) == 1
    table = capsys.readouterr().out
    assert table.index("quenched") < table.index("trapped") < table.index("fled")
    assert "spray fails, alarm works" in table
    assert run(["evaluate", str(model), "--set", "fire.frequency=2 /year"]) == 0
    assert "0.56 /year" in capsys.readouterr().out
    out = tmp_path / "rows.jsonl"
    assert run(["batch", str(model), "--out", str(out), "--require", "end_states.loss.frequency <= 0.2"]) == 0
    assert len(json.loads(out.read_text())["sequences"]) == 3


@pytest.mark.parametrize(("share", "words"), [(0.5, "do not cover every case"), (0.95, "overlap")])
def test_paths_that_do_not_add_up_are_said_not_to(share, words):
    ways = f"a: {{probability: 0.1, sequence: x}}, b: {{probability: {share}, sequence: y}}"
    paths = f"{{ask: luck, paths: {{{ways}}}}}"
    assert words in " ".join(phasebdd.evaluate(fire("success: quenched", f"success: {paths}")).warnings)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("success: quenched", "success: {tree: response}", 10, "cycle"),
        ("ask: alarm", "ask: alarn", 13, "did you mean 'alarm'"),
        ("tree: response", "tree: reply", 8, "'reply'"),
        ("[fled, trapped]", "[fled, traped]", 14, "did you mean 'trapped'"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, line, words):
    fault = faults_of(fire, old, new)[0]
    assert fault.startswith(f"m.yaml:{line}:")
    assert words in fault


@pytest.mark.parametrize(
    ("fork", "words"),
    [
        ('<fork functional-event="G"><path state="up"><sequence name="S"/></path></fork>', "'G'"),
        (
            '<fork functional-event="F">' + '<path state="up"><sequence name="S"/></path>' * 2 + "</fork>",
            "'up'",
        ),
        ('<sequence name="Again"/>', "cycle"),
    ],
)
def test_a_fault_in_open_psa_is_named_with_its_line(fork, words):
    text = f"""<opsa-mef><define-initiating-event name="I" event-tree="T"/><define-event-tree name="T">
<define-functional-event name="F"/><define-sequence name="S"/>
<define-sequence name="Again"><event-tree name="T"/></define-sequence><initial-state>{fork}</initial-state>
</define-event-tree></opsa-mef>"""
    fault = faults_of(load_files, {"t.xml": text})[0]
    assert fault.startswith("t.xml:1:" if words == "cycle" else "t.xml:3:")
    assert words in fault


def test_a_misspelt_event_over_a_single_path_is_only_a_heading():
    text = """<opsa-mef><define-initiating-event name="I" event-tree="T"/><define-event-tree name="T">
<define-functional-event name="Cooling"/><define-sequence name="S"/>
<initial-state><fork functional-event="Coolng">
<path state="up"><collect-expression><float value="0.5"/></collect-expression><sequence name="S"/></path>%s
</fork></initial-state></define-event-tree></opsa-mef>"""
    result = phasebdd.evaluate(load_files({"t.xml": text % ""}))
    assert result.sequences[0].probability == 0.5
    assert "'Coolng' is not defined" in result.warnings[0]
    other = '<path state="down"><sequence name="S"/></path>'
    assert "did you mean 'Cooling'" in faults_of(load_files, {"t.xml": text % other})[0]
