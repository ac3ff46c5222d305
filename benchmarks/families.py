"""Seeded generators of five families of missions. Each gives a document for `Mission.from_dict`."""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from functools import partial
from typing import Any

Document = dict[str, Any]

_DURATIONS = (0.5, 2, 10, 24, 72)
_STRESSES = (0.5, 1, 1, 2, 10)
_YEAR = 8760


def _component(rng: random.Random, lowest: float) -> Document:
    """A rate drawn from the two decades above `lowest`."""
    return {"rate": float(f"{lowest * 100 ** rng.random():.3g}")}


def _phase(rng: random.Random, number: int, needs: str) -> Document:
    duration, stress = rng.choice(_DURATIONS), rng.choice(_STRESSES)
    return {"name": f"p{number}", "duration": duration, "stress": stress, "needs": needs}


def _demands(rng: random.Random, strings: list[list[str]]) -> str:
    """What one phase needs: a vote on most subsystems. Now and then a neighbour may stand in for one."""

    def vote(subsystem: int) -> str:
        members = strings[subsystem]
        return f"{rng.randint(1, len(members) - 1)} of ({', '.join(members)})"

    terms = []
    for subsystem in range(len(strings)):
        if rng.random() < 0.6:
            has_backup = subsystem % 4 == 0 and subsystem + 1 < len(strings) and rng.random() < 0.3
            terms.append(f"({vote(subsystem)} or {vote(subsystem + 1)})" if has_backup else vote(subsystem))
    return " and ".join(terms) or vote(0)


def spacecraft(subsystems: int, phases: int, buses: int = 2, seed: int = 1) -> Document:
    """Subsystems of redundant strings, about nine components each, on power buses that they all share."""
    rng = random.Random(seed)
    lowest = 5e-6 / (math.sqrt(subsystems) * phases * 1.5)
    components: Document = {}
    blocks: dict[str, str] = {}
    for bus in range(buses):
        for part in ("regulator", "battery", "array"):
            components[f"{part}{bus}"] = _component(rng, lowest)
        blocks[f"bus{bus}"] = f"regulator{bus} and (battery{bus} or array{bus})"
    strings = [[f"s{subsystem}_{n}" for n in range(rng.randint(2, 4))] for subsystem in range(subsystems)]
    for subsystem, members in enumerate(strings):
        for place, string in enumerate(members):
            parts = [f"{string}_{n}" for n in range(rng.randint(2, 4))]
            components.update((part, _component(rng, lowest)) for part in parts)
            supply = [f"bus{(subsystem + place) % buses}"] if buses else []
            blocks[string] = " and ".join(parts + supply)
    return {
        "name": "spacecraft" if buses else "station",
        "components": components,
        "blocks": blocks,
        "phases": [_phase(rng, number + 1, _demands(rng, strings)) for number in range(phases)],
    }


def station(subsystems: int, phases: int, seed: int = 1) -> Document:
    """A spacecraft without buses, so that subsystems share nothing."""
    return spacecraft(subsystems, phases, 0, seed)


def constellation(satellites: int, years: int, seed: int = 1) -> Document:
    """Identical satellites in a vote that eases each year, until a fifth of them may be lost."""
    rng = random.Random(seed)
    names = [f"sat{number}" for number in range(satellites)]
    rate = float(f"{rng.uniform(0.07, 0.09) / (years * _YEAR):.3g}")
    spare = [math.ceil(satellites * year / (5 * years)) + 1 for year in range(1, years + 1)]
    return {
        "name": "constellation",
        "components": {name: {"rate": rate} for name in names},
        "phases": [
            {
                "name": f"year{year}",
                "duration": _YEAR,
                "needs": f"{satellites - lost} of ({', '.join(names)})",
            }
            for year, lost in enumerate(spare, 1)
        ],
    }


def pipeline(stations: int, phases: int, seed: int = 1, *, own_deliveries: bool = False) -> Document:
    """Two lines with a cross-tie at each station. Each phase delivers to a station in the far half.

    A seed gives the same phases, with deliveries at the same shares of the length, at every length;
    unless each length is to have `own_deliveries`.
    """
    rng, plan = random.Random(seed), random.Random(f"deliveries {seed}" + f" {stations}" * own_deliveries)
    lowest = min(1e-6, 1e-4 / stations)
    components: Document = {}
    blocks: dict[str, str] = {}
    for n in range(stations):
        components.update((f"{part}{n}", _component(rng, lowest)) for part in ("a", "b", "tie"))
        fed = {line: f"{line}{n} and at_{line}{n - 1}" if n else f"{line}0" for line in "ab"}
        blocks[f"at_a{n}"] = f"{fed['a']} or tie{n} and {fed['b']}"
        blocks[f"at_b{n}"] = f"{fed['b']} or tie{n} and {fed['a']}"

    def delivery() -> str:
        target = int(stations * (1 + plan.random()) / 2)
        return f"at_a{target} {'and' if plan.random() < 0.3 else 'or'} at_b{target}"

    return {
        "name": "pipeline",
        "components": components,
        "blocks": blocks,
        "phases": [_phase(plan, number + 1, delivery()) for number in range(phases)],
    }


def sortie(targets: int, seed: int = 1) -> Document:
    """A carrier that releases one vehicle after another: a branch and an objective for each target."""
    rng = random.Random(seed)
    carrier = ("hull", "fc_a", "fc_b", "power_a", "power_b", "link_a", "link_b")
    vehicle = ("ejector", "motor", "guide", "ip", "is", "vp", "vs", "payload")
    components = {name: _component(rng, 1e-6) for name in carrier}
    phases: list[Document] = []
    for n in range(targets):
        components.update((f"{part}{n}", _component(rng, 2e-5)) for part in vehicle)
        legs = (
            ("aim", 2, "hull and (fc_a and power_a or fc_b and power_b)"),
            ("launch", 0.5, f"ejector{n} and (power_a or power_b)"),
            ("boost", 1, f"motor{n} and guide{n} and (ip{n} and vp{n} or is{n} and vs{n})"),
            ("fly", 4, f"guide{n} and (vp{n} or vs{n}) and (link_a or link_b) and payload{n}"),
        )
        phases += [{"name": f"{leg}{n}", "duration": hours, "needs": needs} for leg, hours, needs in legs]
        if n:
            phases[-len(legs)]["after"] = f"launch{n - 1}"
    objectives = {f"target{n}": {"phase": f"fly{n}", "value": rng.randint(1, 5)} for n in range(targets)}
    return {"name": "sortie", "components": components, "phases": phases, "objectives": objectives}


def as_chain(mission: Document) -> Document:
    """A mission with the same unreliability and no stress, branches or objectives, which every peer can take.

    Lives are exponential, so a check sees only the stressed hours on its path, and can be sorted by them.
    """
    ages: dict[str, float] = {}
    age = 0.0
    for phase in mission["phases"]:
        age = ages[phase["after"]] if "after" in phase else age
        age = ages[phase["name"]] = age + phase["duration"] * phase.get("stress", 1)
    phases, before = [], 0.0
    for phase in sorted(mission["phases"], key=lambda phase: ages[phase["name"]]):
        phases.append(
            {"name": phase["name"], "duration": ages[phase["name"]] - before, "needs": phase["needs"]}
        )
        before = ages[phase["name"]]
    return {key: part for key, part in mission.items() if key != "objectives"} | {"phases": phases}


MEMBERS: dict[str, Callable[..., Document]] = {
    "spacecraft-s": partial(spacecraft, 6, 5),
    "spacecraft-m": partial(spacecraft, 20, 10),
    "spacecraft-l": partial(spacecraft, 60, 20),
    "spacecraft-xl": partial(spacecraft, 100, 30, 3),
    "station-l": partial(station, 120, 50),
    "station-xl": partial(station, 1200, 100),
    "constellation-s": partial(constellation, 24, 4),
    "constellation-m": partial(constellation, 66, 8),
    "constellation-xl": partial(constellation, 1000, 15),
    "pipeline-s": partial(pipeline, 10, 5),
    "pipeline-m": partial(pipeline, 40, 10),
    "pipeline-l": partial(pipeline, 200, 20),
    "sortie-s": partial(sortie, 6),
    "sortie-l": partial(sortie, 40),
}
"""The standard sizes, smaller before larger within each family. Each takes `seed=`."""
