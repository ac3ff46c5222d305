import math

import pytest

from phasebdd import Mission, ModelError, evaluate
from phasebdd.transform.equivalent import equivalent_system


def test_only_the_checks_that_read_a_component_cut_its_life():
    phases = [{"name": f"p{i}", "duration": 1, "needs": "a and b" if i in (1, 4) else "a"} for i in range(6)]
    system = equivalent_system(
        Mission.from_dict({"components": {n: {"rate": 0.1} for n in "abc"}, "phases": phases})
    )
    of_b = [(index, part) for index, part in enumerate(system.pseudo_components) if part.component == "b"]
    assert len(system.pseudo_components) == 8
    assert [part.phases for _, part in of_b] == [("p0", "p1"), ("p2", "p3", "p4")]
    assert [part.previous for _, part in of_b] == [None, of_b[0][0]]
    assert [system.hazards()[index, 0] for index, _ in of_b] == pytest.approx([0.2, 0.3])


def test_a_short_interval_late_in_a_weibull_life_keeps_its_digits():
    document = {
        "components": {"a": {"weibull": {"shape": 2, "scale": 1e4}}},
        "phases": [
            {"name": "long", "duration": 1e4, "needs": "a"},
            {"name": "blink", "duration": 1e-12, "needs": "a"},
        ],
    }
    assert evaluate(Mission.from_dict(document)).phases[1].failure == pytest.approx(
        2e-16 / math.e, rel=1e-12, abs=0
    )


def test_a_tiny_reliability_keeps_its_digits_too():
    document = {
        "components": {"a": {"rate": 100}, "b": {"rate": 200}},
        "phases": [{"name": "p", "duration": 1, "needs": "a and b"}],
    }
    assert evaluate(Mission.from_dict(document)).reliability == pytest.approx(
        math.exp(-300), rel=1e-12, abs=0
    )


def branches(link, left=(), right=(), **more):
    return {
        "components": {"link": link, "twin": link},
        "phases": [
            {"name": "trunk", "duration": 1},
            {"name": "left", "duration": 2, "needs": "link", **dict(left)},
            {"name": "right", "duration": 3, "needs": "link", "after": "trunk", **dict(right)},
        ],
        **more,
    }


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (branches({"rate": 0.1}, left={"stress": 2}), "age it differently"),
        (
            branches({"weibull": {"shape": 2, "scale": 9}, "phases": {"right": {"duty": 0}}}),
            "age it differently",
        ),
        (branches({"rate": 0.1, "phases": {"right": {"probability": 0.1}}}), "'right' shocks it"),
        (branches({"rate": 0.1}, left={"renews": ["link"]}), "'left' renews it"),
        (
            branches(
                {"rate": 0.1},
                right={"needs": "twin", "stress": 2},
                common_causes={"both": {"members": ["link", "twin"], "beta": 0.1}},
            ),
            "common cause 'both'",
        ),
    ],
)
def test_branches_that_would_give_a_component_two_lives_are_refused(document, cause):
    with pytest.raises(ModelError) as refusal:
        Mission.from_dict(document)
    assert all(part in str(refusal.value) for part in (cause, "link", "'left'", "'right'"))


def test_branches_may_differ_while_only_one_runs_or_when_the_hazard_is_the_same():
    document = branches(
        {"rate": 0.1, "phases": {"left": {"rate": 0.05}}}, left={"stress": 2}, right={"duration": 2}
    )
    document["phases"].append({"name": "onward", "duration": 1, "stress": 5, "needs": "link"})
    assert evaluate(Mission.from_dict(document)).reliability == pytest.approx(math.exp(-0.8), rel=1e-12)


def with_way_home(after, change):
    """`left` has read the link at 3 h, and `right` reads it at 4 h."""
    in_phase = {"phases": {"home": change}} if "probability" in change else {}
    document = branches({"rate": 0.1, **in_phase})
    document["phases"].append({"name": "home", "duration": 5, "after": after, **({} if in_phase else change)})
    return document


@pytest.mark.parametrize("change", [{"stress": 2}, {"renews": ["link"]}, {"probability": 0.5}])
def test_a_later_phase_counts_while_another_branch_has_yet_to_read_the_component(change):
    with pytest.raises(ModelError, match=r"'link' is read by phases 'left' and 'right'.* but 'home'"):
        Mission.from_dict(with_way_home("left", change))
    for harmless in ("right", "trunk"):
        result = evaluate(Mission.from_dict(with_way_home(harmless, change)))
        assert result.reliability == pytest.approx(math.exp(-0.4), rel=1e-12)


def test_a_reliability_of_many_nines_means_the_decimal_that_was_typed():
    document = {"components": {"a": {"reliability": 0.999999999999}}, "phases": [{"name": "p", "needs": "a"}]}
    assert evaluate(Mission.from_dict(document)).unreliability == pytest.approx(1e-12, rel=1e-12, abs=0)


def test_an_abort_of_no_phases_always_saves_the_crew():
    phases = [{"name": "p", "needs": "a", "abort": "stop"}]
    document = {"components": {"a": {"probability": 0.25}}, "phases": phases, "aborts": {"stop": []}}
    crew = evaluate(Mission.from_dict(document)).crew
    assert (crew.safety, crew.aborted, crew.lost) == (1, pytest.approx(0.25), 0)


def test_the_diagram_grows_in_proportion_to_the_checks_of_a_few_components():
    def nodes(steps):
        phases = [{"name": "p", "duration": 10, "steps": steps, "needs": "a or not b", "abort": "home"}]
        aborts = {"home": [{"name": "back", "duration": 1, "needs": "b or c"}]}
        document = {
            "components": {name: {"rate": 0.01} for name in "abc"},
            "phases": phases,
            "aborts": aborts,
        }
        return evaluate(Mission.from_dict(document)).diagram.nodes

    assert nodes(200) < 5 * nodes(50)


@pytest.mark.parametrize("short", [1 / 3600, 1e-13])
def test_short_branches_keep_their_digits_after_years_of_storage(short):
    document = {
        "components": {"link": {"rate": 1e-3, "phases": {"stored": {"duty": 0}}}},
        "phases": [
            {"name": "stored", "duration": 876_000},
            {"name": "slow", "duration": 3 * short, "needs": "link"},
            {"name": "quick", "duration": short, "needs": "link", "after": "stored"},
        ],
    }
    slow, quick = evaluate(Mission.from_dict(document)).phases[1:]
    assert slow.failure == pytest.approx(-math.expm1(-3e-3 * short), rel=1e-13, abs=0)
    assert quick.failure == pytest.approx(-math.expm1(-1e-3 * short), rel=1e-13, abs=0)
