"""Brute force: what `evaluate` must print for a small model, found by enumerating when each component fails.

It shares no code with phasebdd, builds no diagram and has no pseudo-components. It takes a valid native
document with plain numbers, and does not look for faults in it.
"""

from fractions import Fraction
from functools import reduce
from itertools import combinations

import numpy as np

from tests.oracle.cold_standby import cold_effectiveness
from tests.oracle.lifetimes import Outcomes
from tests.oracle.logic import components_read, holds, parse, truth

MOST_JOINT_OBJECTIVES = 8


def enumerate_mission(document, *, failed=(), perfect=()):
    """The numbers of `evaluate`'s JSON. Components in `failed` never work; those in `perfect` never fail."""
    forced = {**dict.fromkeys(failed, False), **dict.fromkeys(perfect, True)}
    paths = _paths(document)
    checks = [check for path in paths.values() for check in _checks(path[:-1], path[-1][0])]
    looks = _looks(document, checks)
    effectiveness = document.get("effectiveness")
    hot = effectiveness is not None and effectiveness.get("standby", "hot") == "hot"
    if hot:
        looks.append((checks[-1], _scored_components(document)))
    outcomes = Outcomes(document, looks, forced)
    passed = _passed(document, checks, outcomes)
    own = {
        name: _all(ok for check, ok in zip(checks, passed, strict=True) if check[-1][0]["name"] == name)
        for name in paths
    }
    before = {name: _all(own[phase["name"]] for phase, _ in path[:-1]) for name, path in paths.items()}
    reached = {name: before[name] & own[name] for name in paths}
    success = _all(passed)
    result = probabilities_of(outcomes, success)
    result["phases"] = [
        {
            "name": name,
            **probabilities_of(outcomes, reached[name]),
            "failure": outcomes.mean(before[name] & ~own[name]),
        }
        for name in paths
    ]
    if document.get("objectives"):
        result.update(objectives_of(document, outcomes, reached))
    if document.get("aborts"):
        _add_crew(document, checks, forced, result)
    if hot:
        result["effectiveness"] = _hot_effectiveness(document, outcomes, outcomes.states(-1), success)
    elif effectiveness is not None:
        assert not forced, "components cannot be forced under cold standby"
        result["effectiveness"] = cold_effectiveness(document)
    return result


def enumerate_importance(document):
    """The JSON of `importance`. Its differences are plain subtractions, so allow them an absolute error."""
    document = {key: part for key, part in document.items() if key != "effectiveness"}
    usual = enumerate_mission(document)["unreliability"]
    measures = {}
    for name in document["components"]:
        failed = enumerate_mission(document, failed=[name])["unreliability"]
        perfect = enumerate_mission(document, perfect=[name])["unreliability"]
        measures[name] = {
            "birnbaum": failed - perfect,
            "criticality": (usual - perfect) / usual if usual else None,
            "raw": failed / usual if usual else None,
            "rrw": usual / perfect if perfect else None,
        }
    return {"importance": measures}


def _paths(document):
    """For each phase, the pairs (phase, share of it that is run) from the mission's start to its end."""
    paths, previous = {None: ()}, None
    for phase in document["phases"]:
        paths[phase["name"]] = (*paths[phase.get("after", previous)], (phase, Fraction(1)))
        previous = phase["name"]
    del paths[None]
    return paths


def _checks(start, phase):
    """The path to each check of a phase."""
    steps = int(phase.get("steps", 1))
    return [(*start, (phase, Fraction(step, steps))) for step in range(1, steps + 1)]


def _looks(document, checks):
    return [(check, components_read(document, check[-1][0])) for check in checks]


def _passed(document, checks, outcomes):
    return [holds(document, check[-1][0], outcomes.states(look)) for look, check in enumerate(checks)]


def _all(events):
    return reduce(np.logical_and, events, np.True_)


def probabilities_of(outcomes, event):
    return {"reliability": outcomes.mean(event), "unreliability": outcomes.mean(~event)}


def objectives_of(document, outcomes, reached):
    objectives = document["objectives"]
    met = {name: reached[objective["phase"]] for name, objective in objectives.items()}
    count = sum(event.astype(int) for event in met.values())
    value = sum(float(objectives[name].get("value", 1)) * event for name, event in met.items())
    result = {
        "objectives": {name: probabilities_of(outcomes, event) for name, event in met.items()},
        "achieved": [outcomes.mean(count == level) for level in range(len(met) + 1)],
        "expected_count": outcomes.mean(count),
        "expected_value": outcomes.mean(value),
    }
    if 2 <= len(met) <= MOST_JOINT_OBJECTIVES:
        result["joint"] = [
            {"objectives": list(names), "reliability": outcomes.mean(_all(met[name] for name in names))}
            for size in range(2, len(met) + 1)
            for names in combinations(met, size)
        ]
    if document.get("criteria"):
        result["criteria"] = {
            name: probabilities_of(outcomes, truth(parse(text), met.get))
            for name, text in document["criteria"].items()
        }
    return result


def _add_crew(document, checks, forced, result):
    """Each check that can be the first to fail starts a timeline of its own, enumerated from the start."""
    phases = {phase["name"]: phase for phase in result["phases"]}
    for phase in phases.values():
        phase.update(aborted=0.0, lost=0.0)
    for index, check in enumerate(checks):
        phase = check[-1][0]
        timeline = checks[: index + 1]
        for step in document["aborts"].get(phase.get("abort"), ()):
            timeline += _checks(timeline[-1], step)
        outcomes = Outcomes(document, _looks(document, timeline), forced)
        passed = _passed(document, timeline, outcomes)
        first_to_fail = _all(passed[:index]) & ~passed[index]
        escapes = _all(passed[index + 1 :]) & ("abort" in phase)
        phases[phase["name"]]["aborted"] += outcomes.mean(first_to_fail & escapes)
        phases[phase["name"]]["lost"] += outcomes.mean(first_to_fail & ~escapes)
    aborted, lost = (sum(phase[key] for phase in phases.values()) for key in ("aborted", "lost"))
    result["crew"] = {"safety": result["reliability"] + aborted, "aborted": aborted, "lost": lost}


def _scored_components(document):
    return [
        name
        for structure in document["effectiveness"]["structures"]
        for name in (*components_read(document, structure), *structure.get("degraded_by", ()))
    ]


def _hot_effectiveness(document, outcomes, works, success):
    undecided, shares, value = success, {}, 0.0
    for structure in document["effectiveness"]["structures"]:
        usable = holds(document, structure, works)
        score = float(structure["value"]) * (undecided & usable)
        for name, factor in structure.get("degraded_by", {}).items():
            score = score * np.where(works(name), 1.0, float(factor))
        shares[structure["name"]] = outcomes.mean(undecided & usable)
        value += outcomes.mean(score)
        undecided = undecided & ~usable
    return {"value": value, "structures": shares, "reliability": sum(shares.values())}
