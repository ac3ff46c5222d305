"""Who reads whom in a module: all that the heuristics for the order of variables look at."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, reduce
from operator import or_

from phasebdd.engine.module_graphs import ModuleGraph
from phasebdd.limits import checkpoint


class DependencyGraph:
    """A module without kinds of gate or negations, in which each variable group is one unit.

    Vertices are numbered units first, then gates after all that they read, and last a top that reads
    the roots. Gates that read the same vertices are one, so a dependency graph of many variable groups is
    small.
    """

    def __init__(self, module: ModuleGraph) -> None:
        variable_groups = {number: group for group in module.variable_groups for number in group}
        self.units: list[list[int]] = []
        """The variables of each unit, in their order."""
        vertex_of = [0] * (len(module.leaves) + 1)
        for number in range(len(module.leaves)):
            members = variable_groups.get(number, [number])
            if number == members[0]:
                for member in members:
                    vertex_of[member + 1] = len(self.units)
                self.units.append(members)
        self.children: list[tuple[int, ...]] = [()] * len(self.units)
        known = {frozenset((unit,)): unit for unit in range(len(self.units))}
        for operands in module.operands[len(vertex_of) :]:
            checkpoint()
            children = [vertex_of[literal >> 1] for literal in operands]
            vertex = known.setdefault(frozenset(children), len(self.children))
            if vertex == len(self.children):
                self.children.append(tuple(dict.fromkeys(children)))
                known[frozenset((vertex,))] = vertex
            vertex_of.append(vertex)
        self.top = len(self.children)
        self.children.append(tuple(dict.fromkeys(vertex_of[root >> 1] for root in module.roots if root >> 1)))

    def variables(self, units: Iterable[int]) -> list[int]:
        """An order of units as an order of variables."""
        return [number for unit in units for number in self.units[unit]]

    @cached_property
    def heights(self) -> list[int]:
        """The longest way from each vertex down to a unit."""
        heights = [0] * len(self.units)
        for children in self.children[len(heights) :]:
            heights.append(1 + max([heights[child] for child in children]))
        return heights

    @cached_property
    def depths(self) -> list[int]:
        """The longest way from the top down to each vertex."""
        depths = [0] * len(self.children)
        for vertex in range(self.top, len(self.units) - 1, -1):
            for child in self.children[vertex]:
                depths[child] = max(depths[child], depths[vertex] + 1)
        return depths

    @cached_property
    def sizes(self) -> list[float]:
        """The units under each vertex, each counted once for every way to it."""
        sizes = [1.0] * len(self.units)
        for children in self.children[len(sizes) :]:
            sizes.append(sum([sizes[child] for child in children]))
        return sizes

    @cached_property
    def readers(self) -> list[int]:
        """How many vertices read each vertex."""
        readers = [0] * len(self.children)
        for children in self.children:
            for child in children:
                readers[child] += 1
        return readers

    @cached_property
    def supports(self) -> list[int]:
        """The units under each vertex, as the bits of an integer."""
        supports = [1 << unit for unit in range(len(self.units))]
        for children in self.children[len(supports) :]:
            checkpoint()
            supports.append(reduce(or_, [supports[child] for child in children]))
        return supports
