import copy
import json
import math
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import phasebdd
from phasebdd import Mission, importance
from tests.oracle import enumerate_mission
from tests.strategies import missions
from tests.support import ARALIA, MODELS, assert_holds, needs_scram, needs_shared, reference_cases, run_cli


def one_phase(components, **structure):
    return Mission.from_dict(
        {
            "components": {name: {"probability": p} for name, p in components.items()},
            "phases": [{"name": "only", **structure}],
        }
    )


def assert_matches(measures, loss, if_failed, if_perfect):
    close = {"rel": 1e-9, "abs": 1e-13 * max(loss, if_failed, if_perfect)}
    assert measures.birnbaum == pytest.approx(if_failed - if_perfect, **close)
    if loss:
        assert measures.criticality * loss == pytest.approx(loss - if_perfect, **close)
        assert measures.raw * loss == pytest.approx(if_failed, **close)
    else:
        assert (measures.criticality, measures.raw) == (None, None)
    assert measures.rrw == (pytest.approx(loss / if_perfect, rel=1e-9) if if_perfect else None)


def assert_matches_enumeration(document, of, read):
    ranking = importance(Mission.from_dict(document), of=of)
    loss = read(enumerate_mission(document))
    assert ranking.loss == pytest.approx(loss, rel=1e-9, abs=0)
    assert set(ranking.importance) == set(document["components"])
    for name, measures in ranking.importance.items():
        forced = [read(enumerate_mission(document, **{how: [name]})) for how in ("failed", "perfect")]
        assert_matches(measures, loss, *forced)


@needs_shared
@pytest.mark.parametrize(("model", "expected"), reference_cases("importance"))
def test_reference_cases(model, expected):
    assert_holds(importance(Mission.from_dict(model)).to_dict(), expected, rel=1e-8, absolute=1e-14)


@given(missions(max_components=4))
def test_of_the_unreliability(document):
    assert_matches_enumeration(document, "unreliability", lambda result: result["unreliability"])


@given(missions(always=["aborts"], max_components=3, max_phases=3))
def test_of_the_crew(document):
    assert_matches_enumeration(document, "crew.lost", lambda result: result["crew"]["lost"])


@given(missions(always=["objectives"], max_components=3), st.data())
def test_of_objectives_and_criteria(document, data):
    items = [(key, name) for key in ("objectives", "criteria") for name in document.get(key, ())]
    key, name = data.draw(st.sampled_from(items))
    assert_matches_enumeration(document, f"{key}.{name}", lambda result: result[key][name]["unreliability"])


@given(missions(always=["effectiveness"], max_components=3, max_phases=2))
def test_of_effectiveness(document):
    for name, measures in importance(Mission.from_dict(document), of="effectiveness").importance.items():
        failed, perfect = (enumerate_mission(document, **{how: [name]}) for how in ("failed", "perfect"))
        gain = perfect["effectiveness"]["value"] - failed["effectiveness"]["value"]
        assert measures.birnbaum == pytest.approx(gain, rel=1e-9, abs=1e-13)


def test_of_cold_standby():
    document = {
        "components": {"a": {"rate": 0.1}, "b": {"rate": 0.2}},
        "phases": [{"name": "patrol", "duration": 1}],
        "effectiveness": {
            "standby": "cold",
            "structures": [
                {"name": "A", "value": 1, "needs": "a"},
                {"name": "B", "value": 0.5, "needs": "b"},
            ],
        },
    }
    ranked = importance(Mission.from_dict(document), of="effectiveness").importance
    assert ranked["a"].birnbaum == pytest.approx(1 - 0.5 * math.exp(-0.2))
    assert ranked["b"].birnbaum == pytest.approx(0.5 * -math.expm1(-0.1))


@given(missions(always=["definitions"], max_components=4, max_phases=3))
def test_by_subsystem(document):
    if not document.get("blocks") and not document.get("gates"):
        return
    ranking = importance(Mission.from_dict(document), by="subsystem")
    for name, measures in ranking.importance.items():
        section = "blocks" if name in document.get("blocks", ()) else "gates"
        losses = []
        for constant in ("false", "true") if section == "blocks" else ("true", "false"):
            forced = copy.deepcopy(document)
            forced[section][name] = constant
            losses.append(enumerate_mission(forced)["unreliability"])
        assert_matches(measures, enumerate_mission(document)["unreliability"], *losses)


@given(missions(max_components=3, max_phases=3))
def test_by_phase(document):
    ranking = importance(Mission.from_dict(document), by="phase")
    for name in document["components"]:
        results = [
            enumerate_mission(document, **how) for how in ({}, {"failed": [name]}, {"perfect": [name]})
        ]
        for place, part in enumerate(ranking.phases.values()):
            assert_matches(part.importance[name], *(r["phases"][place]["unreliability"] for r in results))


def test_tiny_importances_keep_their_digits_beside_large_losses():
    chances = {"a": 0.3, "b": 1e-20, "c": 2e-20, "d": 3e-20, "e": 0.2}
    mission = one_phase(chances, fails="(a and e) or (b and c and e) or (c and d and a)")
    ranked = importance(mission).importance
    assert ranked["b"].birnbaum == pytest.approx(2e-20 * 0.2 * 0.7, rel=1e-9, abs=0)
    assert ranked["d"].criticality == pytest.approx(6e-40 * 0.3 * 0.8 / 0.06, rel=1e-9, abs=0)


def test_what_does_not_matter_has_exactly_no_importance():
    mission = one_phase({"a": 0.1, "b": 0.37, "c": 0.5, "unread": 0.2}, fails="a or (a and b)")
    balanced = one_phase({"a": 0.1, "c": 0.5}, fails="a xor c")
    for measures in (
        *map(importance(mission).importance.get, ("b", "unread")),
        importance(balanced).importance["a"],
    ):
        assert (measures.birnbaum, measures.criticality, measures.raw, measures.rrw) == (0, 0, 1, 1)


def test_fussell_vesely_of_a_common_cause_member():
    document = {
        "components": {"a": {"probability": 0.2}, "b": {"probability": 0.2}, "c": {"probability": 0.1}},
        "common_causes": {"pair": {"members": ["a", "b"], "beta": 0.25}},
        "phases": [{"name": "only", "fails": "(a and b) or c"}],
    }
    both = {**document, "phases": [{"name": "only", "fails": "((a and b) or c) and a"}]}
    share = enumerate_mission(both)["unreliability"] / enumerate_mission(document)["unreliability"]
    ranking = importance(Mission.from_dict(document))
    assert ranking.importance["a"].fussell_vesely == pytest.approx(share, rel=1e-12)
    assert ranking.common_causes["pair"].raw == pytest.approx(1 / ranking.loss)


def test_a_large_vote_of_alike_components():
    size, survive = 400, math.exp(-0.01)
    voters = ", ".join(f"s{i}" for i in range(size))
    document = {
        "components": {f"s{i}": {"rate": 0.005} for i in range(size)},
        "phases": [{"name": f"p{k}", "duration": 1, "needs": f"{k} of ({voters})"} for k in (390, 392)],
    }
    critical = math.comb(size - 1, 8) * (1 - survive) ** 8 * survive ** (size - 9)
    ranked = importance(Mission.from_dict(document)).importance
    assert {measures.birnbaum for measures in ranked.values()} == {ranked["s0"].birnbaum}
    assert ranked["s0"].birnbaum == pytest.approx(critical, rel=1e-9)
    assert ranked["s0"].fussell_vesely == pytest.approx((1 - survive) * ranked["s0"].raw, rel=1e-9)


@needs_shared
@needs_scram
@pytest.mark.parametrize("tree", ["baobab2", "chinese", "das9202", "isp9606"])
def test_agrees_with_scram(tree):
    path = ARALIA / f"{tree}.xml"
    command = ["scram", "--bdd", "--importance", "true", "--probability", "true", "-l", "200", path]
    report = ElementTree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)
    ranked = importance(phasebdd.load(path)).importance
    events = report.findall(".//importance/basic-event")
    assert len(events) > 10
    keys = {"MIF": "birnbaum", "CIF": "criticality", "DIF": "fussell_vesely", "RAW": "raw"}
    for event in events:
        for theirs, ours in keys.items():
            figure = getattr(ranked[event.get("name")], ours)
            assert figure == pytest.approx(float(event.get(theirs)), rel=2e-5, abs=1e-15)


def test_an_unknown_loss_is_refused_with_the_nearest():
    with pytest.raises(phasebdd.ModelError, match="did you mean 'unreliability'"):
        importance(one_phase({"a": 0.1}, needs="a"), of="unrelaibility")


def test_the_command_prints_a_ranking_and_strict_json():
    model = MODELS / "twin-engine.yaml"
    ranked = json.loads(run_cli("importance", model, "--json").stdout, parse_constant=pytest.fail)[
        "importance"
    ]
    shares = [round(measures["criticality"], 9) for measures in ranked.values()]
    assert shares == sorted(shares, reverse=True)
    shown = run_cli("importance", model, "--limit", "2").stdout
    assert next(iter(ranked)) in shown
    assert f"and {len(ranked) - 2} more" in shown


@pytest.mark.parametrize("beta", [0.2, 1])
@pytest.mark.parametrize("life", [{"rate": 0.05}, {"weibull": {"shape": 2, "scale": 9}}])
def test_a_large_vote_ranks_its_common_cause_as_the_diagram_does(life, beta, monkeypatch):
    members = [f"s{i}" for i in range(32)]
    law = {**life, "probability": 0.01, "phases": {"y29": {"probability": 0.02, "duty": 2}}}
    document = {
        "components": {**dict.fromkeys(members, law), "ground": {"rate": 0.01}},
        "common_causes": {"flare": {"members": members, "beta": beta}},
        "phases": [
            {"name": f"y{k}", "duration": 1, "needs": f"ground and {k} of ({', '.join(members)})"}
            for k in (31, 29)
        ],
    }
    by_class = importance(Mission.from_dict(document)).common_causes["flare"]
    monkeypatch.setattr("phasebdd.analysis.importance.by_evaluation._LEAST_VOTERS", 99)
    swept = importance(Mission.from_dict(document)).common_causes["flare"]
    assert vars(by_class) == pytest.approx(vars(swept), rel=1e-9)
