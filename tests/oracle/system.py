"""The logic of a whole system in one state: what works, which units are in use, and how switching ends."""

from collections import defaultdict
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from tests.oracle.logic import parse

_parse = cache(parse)


class State(NamedTuple):
    failed: frozenset = frozenset()
    lost: frozenset = frozenset()
    """Units, as (standby block, position), that were lost in switching."""
    in_use: frozenset = frozenset()
    uncovered: bool = False


def names_in(text):
    def within(tree):
        if tree[0] in ("name", "constant"):
            return {tree[1]} if tree[0] == "name" else set()
        return set().union(*map(within, [tree[1]] if tree[0] == "not" else tree[-1]))

    return within(_parse(text))


def _value(tree, value_of):
    kind = tree[0]
    if kind == "name":
        return value_of(tree[1])
    if kind == "constant":
        return tree[1]
    if kind == "not":
        return not _value(tree[1], value_of)
    true = sum(_value(operand, value_of) for operand in tree[-1])
    if kind == "xor":
        return true % 2 == 1
    return true >= {"or": 1, "and": len(tree[-1]), "vote": tree[1]}[kind]


def holds(item, works):
    """Whether the `needs` or `fails` of an item holds."""
    if "fails" in item:
        return not _value(_parse(item["fails"]), lambda name: not works(name))
    return _value(_parse(item.get("needs", "true")), works)


def _links(network):
    for link in network["links"]:
        link = link if isinstance(link, dict) else dict(zip(("from", "to", "needs"), link, strict=False))
        yield {"directed": network.get("directed", False), "needs": "true", **link}


def _connected(network, works):
    def passes(node):
        return holds({"needs": network.get("nodes", {}).get(node, "true")}, works)

    links = [link for link in _links(network) if holds(link, works)]
    arcs = [(link["from"], link["to"]) for link in links]
    arcs += [(link["to"], link["from"]) for link in links if not link["directed"]]
    reached = [network["source"]] if passes(network["source"]) else []
    for node in reached:
        reached += {end for start, end in arcs if start == node and passes(end)}.difference(reached)
    return network["sink"] in reached


class System:
    """`active` is everywhere a tuple, with the number of units that each standby block wants in use."""

    def __init__(self, document):
        self.components = document["components"]
        self._blocks, self._gates = document.get("blocks", {}), document.get("gates", {})
        self.standbys = {
            name: block["standby"]
            for name, block in self._blocks.items()
            if isinstance(block, dict) and "standby" in block
        }
        units = {(name, n): unit for name, s in self.standbys.items() for n, unit in enumerate(s["units"])}
        self._reads = {key: self.beneath(names_in(unit), stop=self.standbys) for key, unit in units.items()}
        self.parts = {key: self.beneath(read) & self.components.keys() for key, read in self._reads.items()}
        self._holders = {name: [u for u in units if name in self._reads[u]] for name in self.standbys}
        self._outermost_first = sorted(self.standbys, key=self._depth)
        self.works, self.settled = cache(self._works), cache(self._settled)

    def inputs(self, name):
        definition = self._blocks.get(name, self._gates.get(name, "true"))
        if not isinstance(definition, dict):
            return names_in(definition)
        if name in self.standbys:
            return set().union(*map(names_in, self.standbys[name]["units"]))
        network = definition["network"]
        texts = [*(link["needs"] for link in _links(network)), *network.get("nodes", {}).values()]
        return set().union(*map(names_in, texts))

    def beneath(self, names, stop=()):
        """These names and all that they read, without looking inside those in `stop`."""
        return set(names).union(*(self.beneath(self.inputs(n), stop) for n in names if n not in stop))

    def _depth(self, standby):
        return max((self._depth(outer) + 1 for outer, _ in self._holders[standby]), default=0)

    def _works(self, failed, lost, active):
        """A function from any name to whether it works."""
        wanted = dict(zip(self.standbys, active, strict=True))

        @cache
        def works(name):
            if name in self.components:
                return name not in failed
            if name in self._gates:
                return holds({"fails": self._gates[name]}, works)
            if name in self.standbys:
                return len(self._available(name, lost, works)) >= wanted[name]
            block = self._blocks[name]
            return (
                _connected(block["network"], works)
                if isinstance(block, dict)
                else holds({"needs": block}, works)
            )

        return works

    def _available(self, name, lost, works):
        units = enumerate(self.standbys[name]["units"])
        return [(name, n) for n, unit in units if (name, n) not in lost and holds({"needs": unit}, works)]

    def _first(self, candidates, active):
        wanted, chosen = dict(zip(self.standbys, active, strict=True)), set()
        for name in self._outermost_first:
            if not self._holders[name] or chosen.intersection(self._holders[name]):
                chosen.update(candidates(name)[: wanted[name]])
        return frozenset(chosen)

    def at_the_start(self, active):
        return State(in_use=self._first(lambda name: [u for u in self.parts if u[0] == name], active))

    def _settled(self, state, active):
        """The states in which switching can end. Units are called one by one, outermost block first."""
        works = self.works(state.failed, state.lost, active)
        wanted = self._first(lambda name: self._available(name, state.lost, works), active)
        called = sorted(wanted - state.in_use)
        if not called:
            return {state._replace(in_use=wanted): 1.0}
        unit = min(called, key=lambda unit: self._depth(unit[0]))
        risks = {unit: self.standbys[unit[0]].get("switch_failure", 0)}
        ends = defaultdict(float)
        for lost, probability in subsets(risks):
            switched = state._replace(lost=state.lost | lost, in_use=state.in_use.union(risks) - lost)
            for end, share in self.settled(switched, active).items():
                ends[end] += probability * share
        return ends

    def pace(self, name, state, active):
        """The share of its usual ageing that waiting and the stress of other failures leave a component."""
        component, pace = self.components[name], 1.0
        readers = [self.standbys[unit[0]] for unit, parts in self.parts.items() if name in parts]
        if readers and not any(name in self._reads[unit] for unit in state.in_use):
            pace = component.get("dormancy", max(standby["dormancy"] for standby in readers))
        works = self.works(state.failed, state.lost, active)
        return pace * prod(f for other, f in component.get("stressed_by", {}).items() if not works(other))


def subsets(probabilities):
    """Each set of independent events that can occur, with its probability."""
    sides = [[(key, p), (None, 1 - p)] for key, p in probabilities.items()]
    for outcome in product(*([side for side in pair if side[1]] for pair in sides)):
        yield frozenset(key for key, _ in outcome if key is not None), prod(p for _, p in outcome)
