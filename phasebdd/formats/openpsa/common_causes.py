"""Expands a common-cause group into one event for each set of members that can fail together.

These models split a member's probability, where a native common cause splits its hazard. The two differ,
so neither is ever turned into the other.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from phasebdd.formats.fault_tree import Definitions, one_minus
from phasebdd.formats.openpsa.catalogue import Catalogue, Group
from phasebdd.formats.openpsa.elements import Element
from phasebdd.formats.openpsa.stochastic import Stochastic, Term, only_expression
from phasebdd.limits import checkpoint
from phasebdd.model.expressions import Name, any_of
from phasebdd.model.mission import Component
from phasebdd.model.numbers.values import Calculation, Value

MAX_EVENTS = 100_000
"""In all of a model's groups together."""

_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_PARTS = ("members", "distribution", "factors", "factor")
_PHI_TOLERANCE = 1e-4


def expand_groups(catalogue: Catalogue, stochastic: Stochastic, definitions: Definitions) -> None:
    """Define each member as the `or` of the events that fail it."""
    events = 0
    for group in catalogue.groups:
        chances = _chances(group, stochastic, definitions)
        events += sum(math.comb(len(group.members), size) for size in chances)
        if events > MAX_EVENTS:
            element = group.entry.element
            element.refuse(f"with {element}, the groups expand past the limit of {MAX_EVENTS:,} events")
        if chances:
            _define_events(group, chances, catalogue, definitions)


def _chances(group: Group, stochastic: Stochastic, definitions: Definitions) -> dict[int, Value]:
    """The probability of the event of one set of members, by the set's size; none if it cannot be had."""
    name, element, size = group.entry.name, group.entry.element, len(group.members)
    model = element.choice("model", _MODELS)
    if size < 2:
        element.refuse(f"{element} needs 2 members or more")
    distribution, factor_elements = _parts(element)
    levels = _levels(model, size, factor_elements, element)
    terms = [_share_of_one(part, group, stochastic) for part in (distribution, *factor_elements)]
    obstacle = next((term.obstacle for term in terms if term.obstacle is not None), None)
    if obstacle is not None:
        definitions.unusable.update((member.name, obstacle) for member in group.members)
        return {}
    _check_sum(model, sum(term.number for term in terms[1:]), element)

    total = stochastic.share(f"{name}.total", terms[0].value, distribution)
    factors = [
        stochastic.share(f"{name}.factor{level}", term.value, part)
        for level, term, part in zip(levels, terms[1:], factor_elements, strict=True)
    ]
    if label := element.description():
        definitions.descriptions["parameters", total.name] = label
    if model == "alpha-factor":
        weighted = Calculation(
            "add", tuple(Calculation("mul", (float(k), f)) for k, f in enumerate(factors, 1))
        )
        factors.append(stochastic.share(f"{name}.alpha_total", weighted, element))
    return {
        level: stochastic.share(f"{name}.level{level}", Calculation("mul", (*shares, total)), element)
        for level, shares in _shares(model, size, factors)
    }


def _parts(group: Element) -> tuple[Element, list[Element]]:
    parts = group.body()
    for part in parts:
        if part.tag not in _PARTS:
            part.refuse_tag("in a common-cause group", _PARTS)
    distributions = [part for part in parts if part.tag == "distribution"]
    factors = [
        f
        for part in parts
        if "factor" in part.tag
        for f in (part.children if part.tag == "factors" else [part])
    ]
    if len(distributions) != 1 or not factors:
        group.refuse(f"{group} needs <members>, one <distribution>, and <factors>")
    for factor in factors:
        if factor.tag != "factor":
            factor.refuse_tag("in <factors>", ("factor",))
    return distributions[0], factors


def _levels(model: str, size: int, factors: list[Element], group: Element) -> range:
    """The levels that the factors are for. They are put in that order."""
    first = {"beta-factor": size, "MGL": 2}.get(model, 1)
    levels = range(first, first + len(factors))
    if levels[-1] > size:
        most = size - first + 1
        group.refuse(
            f"{group} has {len(factors)} factors, but {model} takes at most {most} for {size} members"
        )
    if all("level" in factor.attributes for factor in factors):
        factors.sort(key=lambda factor: factor.count("level"))
    for level, factor in zip(levels, factors, strict=True):
        if "level" in factor.attributes and factor.count("level") != level:
            factor.refuse(
                f"{group} needs the factor of level {level} here, not of level {factor.count('level')}"
            )
    if math.comb(size, min(len(factors), size // 2)) > MAX_EVENTS:
        group.refuse(f"{group} expands past the limit of {MAX_EVENTS:,} events")
    return levels


def _share_of_one(part: Element, group: Group, stochastic: Stochastic) -> Term:
    term = stochastic.probability(only_expression(part, part.children), group.entry.scope)
    if term.obstacle is None and not 0 <= term.number <= 1:
        part.refuse(f"the {part.tag} of {group.entry.element} must be between 0 and 1, not {term.number:g}")
    return term


def _check_sum(model: str, total: float, group: Element) -> None:
    if model == "phi-factor" and abs(total - 1) > _PHI_TOLERANCE:
        group.refuse(f"the phi factors of {group} must add up to 1, not {total:g}")
    if model == "alpha-factor" and total == 0:
        group.refuse(f"the alpha factors of {group} are all 0")


def _shares(model: str, size: int, factors: Sequence[Value]) -> Iterator[tuple[int, Sequence[Value]]]:
    """By size of set, what multiplies a member's total probability. Alpha factors end with their sum."""
    if model == "beta-factor":
        yield 1, [one_minus(factors[0])]
        yield size, factors
    elif model == "phi-factor":
        yield from ((level, [factor]) for level, factor in enumerate(factors, 1))
    elif model == "MGL":
        for level in range(1, len(factors) + 2):
            no_further = map(one_minus, factors[level - 1 : level])
            yield level, [1 / math.comb(size - 1, level - 1), *factors[: level - 1], *no_further]
    else:
        for level, factor in enumerate(factors[:-1], 1):
            yield level, [level / math.comb(size - 1, level - 1), Calculation("div", (factor, factors[-1]))]


def _define_events(
    group: Group, chances: dict[int, Value], catalogue: Catalogue, definitions: Definitions
) -> None:
    element = group.entry.element
    causes: dict[str, list[str]] = {member.name: [] for member in group.members}
    for size, chance in chances.items():
        for members in combinations(causes, size):
            checkpoint()
            name = f"[{' '.join(members)}]"
            while name in catalogue.events.entries or name in definitions.components:
                name += "_"
            definitions.components[name] = Component(probability=chance)
            definitions.places["components", name] = element.file, element.line
            for member in members:
                causes[member].append(name)
    for entry in group.members:
        events = causes[entry.name]
        definitions.gates[entry.name] = any_of(*events) if len(events) > 1 else Name(events[0])
        definitions.places["gates", entry.name] = entry.element.file, entry.element.line
        if label := entry.element.description():
            definitions.descriptions["gates", entry.name] = label
