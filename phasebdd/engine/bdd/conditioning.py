"""What a weighted sum of roots becomes when all of one group of variables is true or false.

A path through a module either enters a group's levels or passes them by. Forcing the group changes only where
the paths that enter come out, so the flow into each node, found once from the roots down, serves all groups.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from phasebdd.engine.bdd.diagram import Diagram, Indices, Table
from phasebdd.engine.bdd.differences import ROUNDING, descend, subtract
from phasebdd.engine.bdd.traversal import literal_values
from phasebdd.engine.graph import TRUE
from phasebdd.engine.modules import VariableGroups
from phasebdd.limits import checkpoint
from phasebdd.records import record

_WANTED_PRECISION = 1e-10
_LEAST_SIGNAL_TO_NOISE = 10.0


@record()
class Conditioned:
    """The sum as it is, and by group. No difference is taken from the sums; one lost in rounding is 0."""

    total: float
    if_true: Table
    if_false: Table
    swing: Table
    """`if_false - if_true`."""
    excess: Table
    """`total - if_true`."""


def condition(
    diagram: Diagram,
    p: Table,
    q: Table,
    weights: Table,
    variable_groups: VariableGroups,
    above: Table | None = None,
) -> Conditioned:
    """`p` and `q` have one column, `weights` an entry for each root. The diagram has kept its groups.

    If the roots are modules of some larger sum, `above` has its if_true, if_false and swing for each. The
    result is then about that sum, and NaN for a group that the diagram does not read.
    """
    values = literal_values(diagram, p, q)[:, 0]
    total = float(weights @ values[diagram.roots])
    unread = total if above is None else np.nan
    if_true, if_false = np.full((2, len(variable_groups)), unread)
    swing, excess = np.zeros((2, len(variable_groups)))
    if diagram.nodes:
        sweep = _Sweep(diagram, values, weights, variable_groups)
        read = sweep.slots.group >= 0
        group = sweep.slots.group[read]
        if_true[group], if_false[group], swing[group], excess[group] = sweep.by_slot(above, unread)[:, read]
    return Conditioned(total, if_true, if_false, swing + 0.0, excess + 0.0)


class _Slots:
    """The levels of one group in a module, or the level of one module, numbered from the top down."""

    def __init__(self, diagram: Diagram, variable_groups: VariableGroups) -> None:
        group_of = np.full(diagram.first_node // 2 + diagram.nodes, -1)
        for number, group in enumerate(variable_groups):
            group_of[np.asarray(group, dtype=np.intp) + 1] = number
        places = diagram.module * (diagram.level.max() + 1) + diagram.level
        _, sample, place = np.unique(places, return_index=True, return_inverse=True)
        group_at = group_of[diagram.test[sample] >> 1]
        opens = np.concatenate([[True], (group_at[1:] != group_at[:-1]) | (group_at[1:] < 0)])
        self.of_node: Indices = (np.cumsum(opens) - 1)[place]
        self.group: Indices = group_at[opens]
        self.module: Indices = diagram.module[sample[opens]]
        self.test: Indices = diagram.test[sample[opens]] & ~1
        self.count = len(self.group)


class _Sweep:
    """Arrays have an entry for each literal of each node, and a first axis for (true, false) or a sign."""

    def __init__(
        self, diagram: Diagram, values: Table, weights: Table, variable_groups: VariableGroups
    ) -> None:
        self.diagram, self.values = diagram, values
        self.slots = slots = _Slots(diagram, variable_groups)
        first = diagram.first_node
        self.slot = np.repeat(slots.of_node, 2)
        self.slot_of = np.concatenate([np.full(first, -1), self.slot])
        negated = (diagram.test & 1).astype(bool)
        children = np.where(negated, [diagram.low, diagram.high], [diagram.high, diagram.low])
        self.children: Indices = np.repeat(children, 2, axis=1) ^ np.tile([0, 1], diagram.nodes)
        self.chance = values[np.repeat(diagram.test & ~1, 2) + np.array([[0], [1]])]

        modules = slots.test[slots.test >= first]
        self.starts = np.concatenate([diagram.roots, modules])
        self.start_weights = np.concatenate([weights, np.ones(len(modules))])
        self.start_modules = np.concatenate(
            [np.zeros_like(diagram.roots), diagram.module[(modules - first) >> 1]]
        )
        seeds = np.bincount(self.starts, self.start_weights, len(values))
        self.flow = self._flow(seeds.copy())
        leaves = self.slot_of[self.children] != self.slot
        arriving = np.bincount(self.children[leaves], (self.flow * self.chance)[leaves], len(values))
        self.entering: Table = np.add(seeds, arriving, dtype=np.float64)[first:]
        self.exits = np.stack([self._exits(side) for side in self.children])

    def by_slot(self, above: Table | None, unread: float) -> Table:
        """The rows if_true, if_false, swing and excess. An untested module's sums are `unread`."""
        slots, values, first = self.slots, self.values, self.diagram.first_node
        entered = np.array(
            [[self._sum(self.entering * values[x ^ sign]) for sign in (0, 1)] for x in self.exits]
        )
        passing = np.array([self._passing(sign) for sign in (0, 1)])
        swing = self._differences(self.entering, self.exits[1], self.exits[0])
        spared = self._after_group(self.children[1])
        excess = self._differences(self.flow * self.chance[1], spared, self.exits[0])

        # The whole is linear in a module's chances of being true and false, with these coefficients.
        modules = int(self.diagram.module.max()) + 1
        outside, slope, scale = np.full(modules, unread), np.ones(modules), np.zeros((modules, 2))
        outside[0], scale[0, 0] = 0.0, 1.0
        for slot in np.argsort(-slots.test)[: np.count_nonzero(slots.test >= first)]:
            outer, inner = slots.module[slot], self.diagram.module[(slots.test[slot] - first) >> 1]
            outside[inner] = outside[outer] + scale[outer] @ passing[:, slot]
            scale[inner] = entered[:, :, slot] @ scale[outer]
            slope[inner] = -slope[outer] * swing[slot]
            if above is not None and outer == 0:
                # The roots' own nodes stand in their order, each on a level and in a slot of its own.
                true, false, change = above[:, slot]
                is_negated = self.diagram.roots[slot] & 1
                outside[inner], scale[inner] = 0.0, (false, true) if is_negated else (true, false)
                slope[inner] = change if is_negated else -change
        forced = outside[slots.module] + ((entered + passing) * scale[slots.module].T).sum(axis=1)
        return np.concatenate([forced, slope[slots.module] * [swing, excess]])

    def _sum(self, terms: Table) -> Table:
        return np.asarray(np.bincount(self.slot, terms, self.slots.count), dtype=np.float64)

    def _flow(self, flow: np.ndarray) -> Table:
        """The chance of reaching each literal from the start of its module."""
        first = self.diagram.first_node
        for start, stop in reversed(list(pairwise((2 * self.diagram.steps).tolist()))):
            checkpoint()
            onward = flow[first + start : first + stop] * self.chance[:, start:stop]
            np.add.at(flow, self.children[:, start:stop].ravel(), onward.ravel())
        return flow[first:]

    def _exits(self, children: Indices) -> Indices:
        """Where a path leaves the slot if it always takes these children; found by doubling the stride."""
        exits = children.copy()
        while len(inside := np.flatnonzero(self.slot_of[exits] == self.slot)):
            exits[inside] = exits[exits[inside] - self.diagram.first_node]
        return exits

    def _after_group(self, literals: Indices) -> Indices:
        """Where a path goes from these literals if the rest of the slot is true."""
        inside = self.slot_of[literals] == self.slot
        return np.where(inside, self.exits[0][np.maximum(literals - self.diagram.first_node, 0)], literals)

    def _passing(self, sign: int) -> Table:
        """For each slot, the value carried by the edges, and the starts, that pass it by."""
        slots = self.slots
        modules = np.concatenate([np.tile(slots.module[self.slot], 2), self.start_modules])
        targets = np.concatenate([self.children.ravel(), self.starts])
        lowest = np.concatenate(
            [np.tile(self.slot + 1, 2), np.searchsorted(slots.module, self.start_modules)]
        )
        ends = np.searchsorted(slots.module, np.arange(modules.max() + 1), side="right")
        beyond = np.where(targets > TRUE, self.slot_of[targets], ends[modules])
        carried = np.concatenate([(self.flow * self.chance).ravel(), self.start_weights])
        return _spread(lowest, beyond, carried * self.values[targets ^ sign], slots.count)

    def _differences(self, weights: Table, left: Indices, right: Indices) -> Table:
        """For each slot, the weighted sum of P(left) - P(right)."""
        difference, error = subtract(self.values, left, right)
        doubtful = self._sum(weights * error) > _WANTED_PRECISION * np.abs(self._sum(weights * difference))
        again = np.flatnonzero(doubtful[self.slot] & (weights * error > 0))
        if len(again):
            difference[again], error[again] = descend(self.diagram, self.values, left[again], right[again])
        sums = self._sum(weights * difference)
        noise = self._sum(weights * (error + ROUNDING * np.abs(difference)))
        return np.where(np.abs(sums) > _LEAST_SIGNAL_TO_NOISE * noise, sums, 0.0)


def _spread(starts: Indices, stops: Indices, amounts: Table, count: int) -> Table:
    """Each amount added to its range of places, through a segment tree, since running sums would subtract."""
    totals = np.zeros(count)
    places = np.arange(count)
    while (wide := (starts < stops) & (amounts != 0)).any():
        starts, stops, amounts = starts[wide], stops[wide], amounts[wide]
        size = places[-1] + 2
        blocks = np.bincount(starts, amounts * (starts & 1), size) + np.bincount(
            stops - 1, amounts * (stops & 1), size
        )
        totals += blocks[places]
        starts, stops, places = (starts + 1) >> 1, stops >> 1, places >> 1
    return totals
