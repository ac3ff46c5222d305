"""The right answer for a mission of each family, by a Markov chain that suits it.

Nothing here uses phasebdd, a decision diagram or pseudo-components.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from benchmarks.families import Document

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Votes = list[tuple[int, tuple[str, ...]]]
"""Alternatives, of which one must hold: each a minimum and the strings that it counts."""

_VOTE = r"(\d+) of \(([^)]*)\)"


def reference(mission: Document) -> dict[str, float]:
    """`unreliability`, and `expected_value` where there are objectives. The name tells the family."""
    family = mission["name"].partition("-")[0]
    if family == "sortie":
        return _sortie(mission)
    solve = {"spacecraft": _strings, "station": _strings, "constellation": _count, "pipeline": _lines}
    return {"unreliability": solve[family](mission)}


def _exposures(mission: Document) -> list[float]:
    return [phase["duration"] * phase.get("stress", 1) for phase in mission["phases"]]


def _rates(mission: Document) -> dict[str, float]:
    return {name: component["rate"] for name, component in mission["components"].items()}


def _age(states: Floats, hazards: Sequence[float]) -> None:
    """Let items fail. Bit `i` of an index along the last axis is set while item `i` works."""
    for bit, hazard in enumerate(hazards):
        split = states.reshape(-1, 2, 1 << bit)
        split[:, 0] += split[:, 1] * -math.expm1(-hazard)
        split[:, 1] *= math.exp(-hazard)


def _first_failures(rates: Sequence[float], checks: Sequence[tuple[float, Callable[..., object]]]) -> Floats:
    """The chance of each check being the first to fail. A check is the hours before it and a structure."""
    states = np.zeros(1 << len(rates))
    states[-1] = 1
    working = [np.arange(len(states)) >> bit & 1 == 1 for bit in range(len(rates))]
    failures = []
    for hours, structure in checks:
        _age(states, [rate * hours for rate in rates])
        failed = ~np.asarray(structure(*working))
        failures.append(states[failed].sum())
        states[failed] = 0
    return np.array(failures)


@dataclass(frozen=True)
class _Histories:
    """Every way for the buses to have fared by the end of one phase."""

    earlier: Integers
    """The history, one phase before, that each continues."""
    live: Integers
    """A bit for each bus that still works."""
    chance: Floats


def _bus_histories(mission: Document) -> Iterator[_Histories]:
    rates, exposures = _rates(mission), _exposures(mission)
    deaths = [
        _first_failures(
            [rates[f"{part}{bus}"] for part in ("regulator", "battery", "array")],
            [(hours, lambda regulator, battery, array: regulator & (battery | array)) for hours in exposures],
        )
        for bus in range(sum(name.startswith("bus") for name in mission["blocks"]))
    ]
    live, chance = np.array([(1 << len(deaths)) - 1]), np.ones(1)
    for phase in range(len(exposures)):
        earlier = np.arange(len(live))
        for bus, death in enumerate(deaths):
            hazard = death[phase] / (1 - death[:phase].sum())
            up = live >> bus & 1 == 1
            chance = np.concatenate((np.where(up, chance * (1 - hazard), chance), chance[up] * hazard))
            earlier = np.concatenate((earlier, earlier[up]))
            live = np.concatenate((live, live[up] ^ (1 << bus)))
        yield _Histories(earlier, live, chance)


def _groups(mission: Document) -> list[dict[int, list[Votes]]]:
    """For each set of subsystems that stand in for one another, what each phase asks of them."""
    terms = [
        (phase, [(int(minimum), tuple(names.split(", "))) for minimum, names in re.findall(_VOTE, term)])
        for phase, item in enumerate(mission["phases"])
        for term in item["needs"].split(" and ")
    ]
    leader = {votes[1][1]: votes[0][1] for _, votes in terms if len(votes) > 1}
    groups: dict[tuple[str, ...], dict[int, list[Votes]]] = {}
    for phase, votes in terms:
        first = votes[0][1]
        groups.setdefault(leader.get(first, first), {}).setdefault(phase, []).append(votes)
    return list(groups.values())


def _group_loss(mission: Document, demands: dict[int, list[Votes]], histories: list[_Histories]) -> Floats:
    """The chance that one group fails the mission, given each whole history of the buses."""
    names = sorted(
        {name for terms in demands.values() for votes in terms for _, group in votes for name in group}
    )
    patterns = np.arange(histories[0].live.max() + 1)[:, None]
    rates, powered = [], {}
    for bit, name in enumerate(names):
        parts = mission["blocks"][name].split(" and ")
        supply = patterns >> int(parts.pop()[3:]) if parts[-1].startswith("bus") else patterns | 1
        rates.append(sum(mission["components"][part]["rate"] for part in parts))
        powered[name] = supply & np.arange(1 << len(names)) >> bit & 1
    states, loss = np.zeros((1, 1 << len(names))), np.zeros(1)
    states[0, -1] = 1
    for phase, (hours, history) in enumerate(zip(_exposures(mission), histories, strict=True)):
        _age(states, [rate * hours for rate in rates])
        states, loss = states[history.earlier], loss[history.earlier]
        for votes in demands.get(phase, ()):
            short = [sum(powered[name] for name in group) < minimum for minimum, group in votes]
            failed = np.asarray(np.all(np.array(short), axis=0))[history.live]
            loss += states.sum(axis=1, where=failed)
            states[failed] = 0
    return loss


def _strings(mission: Document) -> float:
    """Given when each bus dies, the groups of subsystems are independent."""
    histories = list(_bus_histories(mission))
    with np.errstate(divide="ignore"):
        log_survival = sum(
            np.log1p(-np.minimum(_group_loss(mission, demands, histories), 1)) for demands in _groups(mission)
        )
    return float(histories[-1].chance @ -np.expm1(log_survival))


def _count(mission: Document) -> float:
    """The number of satellites left is a Markov chain."""
    from scipy.stats import binom

    (rate,) = set(_rates(mission).values())
    left = np.arange(len(mission["components"]) + 1)
    states = (left == left[-1]).astype(float)
    loss = 0.0
    for hours, phase in zip(_exposures(mission), mission["phases"], strict=True):
        states = states @ binom.pmf(left[:, None] - left, left[:, None], -math.expm1(-rate * hours))
        minimum = int(phase["needs"].split()[0])
        loss += states[:minimum].sum()
        states[:minimum] = 0
    return loss


def _lines(mission: Document) -> float:
    """Along the pipeline, the numbers of phases for which each line is fed are a Markov chain."""
    rates, exposures = _rates(mission), np.array(_exposures(mission))
    starts = np.concatenate(([0], np.cumsum(exposures)))
    size = len(starts)
    a, b, part = np.indices((size, size, size))

    def meet(states: Floats, name: str, new_a: Integers, new_b: Integers) -> Floats:
        life = np.exp(-rates[name] * starts) * np.append(-np.expm1(-rates[name] * exposures), 1)
        weights = (states[:, :, None] * life).ravel()
        summed = np.bincount((new_a * size + new_b).ravel(), weights, size * size)
        return summed.reshape(size, size).astype(np.float64)

    states = np.zeros((size, size))
    states[-1, -1] = 1
    loss = 0.0
    for n in range(len(rates) // 3):
        states = meet(states, f"a{n}", np.minimum(a, part), b)
        states = meet(states, f"b{n}", a, np.minimum(b, part))
        states = meet(
            states, f"tie{n}", np.maximum(a, np.minimum(b, part)), np.maximum(b, np.minimum(a, part))
        )
        for phase, item in enumerate(mission["phases"]):
            target, operator, _ = item["needs"].split()
            if target == f"at_a{n}":
                fed = np.minimum(a, b) if operator == "and" else np.maximum(a, b)
                failed = fed[:, :, 0] <= phase
                loss += states[failed].sum()
                states[failed] = 0
    return loss


def _sortie(mission: Document) -> dict[str, float]:
    """The carrier, its links, each ejector and each vehicle are independent."""
    rates, (aim, launch, boost, fly) = _rates(mission), _exposures(mission)[:4]
    values = [objective.get("value", 1) for objective in mission["objectives"].values()]
    releases = (aim + launch) * np.arange(1, len(values) + 1)
    carrier = _first_failures(
        [rates[name] for name in ("hull", "fc_a", "fc_b", "power_a", "power_b")],
        [
            (aim, lambda hull, fc_a, fc_b, power_a, power_b: hull & (fc_a & power_a | fc_b & power_b)),
            (launch, lambda hull, fc_a, fc_b, power_a, power_b: power_a | power_b),
        ]
        * len(values),
    ).cumsum()[1::2]
    arrivals = releases + boost + fly
    links = np.expm1(-rates["link_a"] * arrivals) * np.expm1(-rates["link_b"] * arrivals)
    ejectors = np.cumsum([rates[f"ejector{n}"] * hours for n, hours in enumerate(releases)])
    vehicles = np.array(
        [
            _first_failures(
                [rates[f"{part}{n}"] for part in ("motor", "guide", "ip", "is", "vp", "vs", "payload")],
                [
                    (
                        hours + boost,
                        lambda motor, guide, ip, is_, vp, vs, _: motor & guide & (ip & vp | is_ & vs),
                    ),
                    (fly, lambda motor, guide, ip, is_, vp, vs, payload: guide & (vp | vs) & payload),
                ],
            ).sum()
            for n, hours in enumerate(releases)
        ]
    )
    log_shared = np.log1p(-carrier) + np.log1p(-links) - ejectors
    return {
        "unreliability": float(-np.expm1(log_shared[-1] + np.log1p(-vehicles).sum())),
        "expected_value": float(np.exp(log_shared) * (1 - vehicles) @ values),
    }
