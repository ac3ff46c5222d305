"""Networks against a search of every state and closed forms."""

import functools
import itertools
import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import phasebdd
from phasebdd.engine.graph import Graph
from phasebdd.model.mission import Component, Link, Mission, Network, Phase
from phasebdd.transform.networks.frontier import connect
from phasebdd.transform.networks.ordering import node_order
from tests.support import MODELS


def leads_through(network, works):
    """A plain search. A `needs` is a component, or an `and` of components."""

    def holds(needs):
        return needs is None or all(works[name] for name in str(needs).split(" and "))

    arcs = [(link.start, link.end) for link in network.links if holds(link.needs)]
    arcs += [(link.end, link.start) for link in network.links if holds(link.needs) and not link.directed]
    reached = [network.source] if holds(network.nodes.get(network.source)) else []
    for node in reached:
        reached += {end for start, end in arcs if start == node and holds(network.nodes.get(end))} - {
            *reached
        }
    return network.sink in reached


def enumerated_unreliability(mission, surviving):
    """`surviving[name][k]` is the chance of lasting through phase k, which needs the k-th block."""
    nets = list(mission.blocks.values())

    @functools.cache
    def passes(phase, working):
        return leads_through(nets[phase], dict(zip(surviving, working, strict=True)))

    lives = [[a - b for a, b in itertools.pairwise([1, *chances, 0])] for chances in surviving.values()]
    return sum(
        math.prod(life[phases] for life, phases in zip(lives, lasted, strict=True))
        for lasted in itertools.product(range(len(nets) + 1), repeat=len(lives))
        if not all(passes(k, tuple(phases > k for phases in lasted)) for k in range(len(nets)))
    )


def mission_over(networks, rates):
    return Mission(
        components={name: Component(rate=rate) for name, rate in rates.items()},
        blocks={f"net{number}": network for number, network in enumerate(networks)},
        phases=[Phase(f"phase{number}", 1.0, needs=f"net{number}") for number in range(len(networks))],
    )


@st.composite
def networks(draw, components, phases):
    """With loops, parallel and perfect links, unreachable parts, and components in several places."""
    node, part = st.sampled_from("stuvwx"), st.sampled_from(components)
    needs = st.one_of(part, part, part, st.none(), st.builds("{} and {}".format, part, part))
    directed = draw(st.sampled_from([st.just(False), st.just(True), st.booleans()]))
    links = [
        Link("s", draw(st.sampled_from("tuvwx")), draw(needs), draw(directed)),
        *draw(st.lists(st.builds(Link, node, node, needs, directed), min_size=3, max_size=12)),
    ]
    ends = sorted({end for link in links for end in (link.start, link.end)})
    nodes = draw(st.dictionaries(st.sampled_from(ends), part, max_size=3))
    return [Network("s", draw(st.sampled_from(ends[1:])), links, nodes) for _ in range(phases)]


@pytest.mark.parametrize(("components", "phases"), [("abcdefgh", 1), ("abcd", 3)])
@given(data=st.data())
def test_against_enumeration(components, phases, data):
    rates = {name: 0.1 + 0.07 * number for number, name in enumerate(components)}
    mission = mission_over(data.draw(networks(components, phases)), rates)
    surviving = {name: [math.exp(-rate * (k + 1)) for k in range(phases)] for name, rate in rates.items()}
    expected = enumerated_unreliability(mission, surviving)
    assert phasebdd.evaluate(mission).unreliability == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("q", [0.1, 1e-9])
def test_the_bridge_has_its_closed_form(q):
    links = [[*ends, ends] for ends in ("sa", "sb", "ab", "at", "bt")]
    mission = Mission.from_dict(
        {
            "components": {name: {"probability": q} for *_, name in links},
            "blocks": {"bridge": {"network": {"source": "s", "sink": "t", "links": links}}},
            "phases": [{"name": "use", "needs": "bridge"}],
        }
    )
    expected = 2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5
    assert phasebdd.evaluate(mission).unreliability == pytest.approx(expected, rel=1e-12, abs=0)


def grid(rows, columns, sinks, seed=0, *, on_nodes=False):
    """A mission over a grid, with its names and the order of its links shuffled."""
    rng = random.Random(seed)
    cells = list(itertools.product(range(rows), range(columns)))
    names = dict(zip(cells, map(str, rng.sample(range(len(cells)), len(cells))), strict=True))
    pairs = [(a, b) for a in cells for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)) if b in names]
    rng.shuffle(pairs)
    links = [Link(names[a], names[b], f"link{number}") for number, (a, b) in enumerate(pairs)]
    nodes = {name: f"node{name}" for name in names.values()} if on_nodes else {}
    rates = dict.fromkeys([*(link.needs for link in links), *nodes.values()], math.log(2))
    return mission_over([Network(names[0, 0], names[sink], links, nodes) for sink in sinks], rates)


def test_a_self_dual_grid_works_half_the_time():
    """At p = 1/2, n + 1 columns and n rows are crossed from side to side with chance 1/2 exactly."""
    rows = 6

    def node(row, column):
        return {0: "left", rows: "right"}.get(column, f"{row},{column}")

    across = [(node(r, c), node(r, c + 1)) for r in range(rows) for c in range(rows)]
    down = [(node(r, c), node(r + 1, c)) for r in range(rows - 1) for c in range(1, rows)]
    links = [Link(*ends, f"link{number}") for number, ends in enumerate(across + down)]
    mission = mission_over([Network("left", "right", links)], {link.needs: math.log(2) for link in links})
    assert phasebdd.evaluate(mission).unreliability == pytest.approx(0.5, rel=1e-12)


@pytest.mark.parametrize(
    ("size", "sinks", "on_nodes", "most_nodes"),
    [(7, [(6, 6)], False, 25_000), (5, [(4, 4), (0, 4), (2, 2)], False, 150_000), (5, [(4, 4)], True, 4_000)],
)
def test_grids_stay_small_however_they_are_written(size, sinks, on_nodes, most_nodes):
    one, other = (phasebdd.evaluate(grid(size, size, sinks, seed, on_nodes=on_nodes)) for seed in (1, 2))
    assert one.unreliability == pytest.approx(other.unreliability, rel=1e-12)
    assert max(one.diagram.nodes, other.diagram.nodes) < most_nodes


def gates_for(links, sink):
    graph = Graph()
    connect(graph, Network("s", sink, links), lambda needs: graph.variable())
    return len(graph) - len(graph.variables)


def test_long_and_broad_networks_take_linear_room():
    chain = [Link(start, end, "x") for start, end in itertools.pairwise(["s", *map(str, range(2000))])]
    fan = [Link(*ends, "x") for number in range(1000) for ends in (("s", str(number)), (str(number), "t"))]
    assert gates_for(chain, "1999") <= 2 * len(chain)
    assert gates_for(fan, "t") <= 2 * len(fan)


def test_a_source_in_the_middle_does_not_widen_the_frontier():
    cells = list(itertools.product(range(4), range(30)))
    neighbours = {str(a): {str(b) for b in cells if math.dist(a, b) == 1} for a in cells}
    order = node_order(neighbours, str((2, 15)))
    widths = [
        sum(not neighbours[node] <= {*order[:end]} for node in order[:end]) for end in range(len(order))
    ]
    assert max(widths) == 4


def test_the_bundled_ring_main():
    mission = phasebdd.load(MODELS / "ring-main.yaml")
    years = {"pump": 2, "tank_north": 4, "tank_west": 4, "north_east": 2, "west_south": 2, "cross": 3}
    years |= {"east_jetty": 1, "south_jetty": 1, "manifold": 10}
    surviving = {name: [math.exp(-days / 365 / mtbf) for days in (3, 33)] for name, mtbf in years.items()}
    expected = enumerated_unreliability(mission, surviving | {"check_valve": [0.99, 0.99]})
    assert phasebdd.evaluate(mission).unreliability == pytest.approx(expected, rel=1e-10)
