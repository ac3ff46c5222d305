"""A picture is read back from its lines and boxes alone, and must mean what the model does."""

import re
from itertools import combinations, pairwise, product
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phasebdd.analysis.studies.curve import Span, curve
from phasebdd.model.expressions import all_of, any_of, fold
from phasebdd.model.mission import Component, Link, Mission, Network, Phase
from phasebdd.report.charts.curve import laid_out
from phasebdd.report.drawing.block_diagram import block_diagram
from phasebdd.report.drawing.fault_tree import fault_tree
from phasebdd.report.drawing.network import network_diagram
from phasebdd.report.drawing.outline import outlines
from phasebdd.report.drawing.scales import linear_scale, log_scale, round_stride
from phasebdd.report.drawing.time_axis import TimeAxis

NAMES = ["a", "bb", "a_longer_name", "d"]
SLACK = 0.4

expressions = st.recursive(
    st.sampled_from(NAMES),
    lambda parts: st.builds(
        lambda join, operands: join(*operands),
        st.sampled_from([all_of, any_of]),
        st.lists(parts, min_size=2, max_size=4),
    ),
    max_leaves=12,
)


def outline_of(expression):
    mission = Mission(components=dict.fromkeys(NAMES, Component(probability=0.1)), phases=[Phase("p")])
    return next(outlines(mission, expression, (), failure_logic=False))


def read_back(shape):
    """The straight wires, the labelled boxes and the terminals, each as (left, top, right, bottom)."""
    wires, boxes, terminals = [], [], []
    pending = [(ElementTree.fromstring(f"<g>{shape.content}</g>"), 0, 0)]
    for group, x, y in pending:
        for item in group:
            numbers = list(
                map(float, re.findall(r"-?[\d.]+", item.get("transform") or item.get("d") or "0 0"))
            )
            if item.tag == "g":
                pending.append((item, x + numbers[0], y + numbers[1]))
            elif item.get("class") == "wire":
                for (a, b), (c, d) in pairwise(zip(numbers[::2], numbers[1::2], strict=True)):
                    wires.append((x + min(a, c), y + min(b, d), x + max(a, c), y + max(b, d)))
            elif item.tag == "rect":
                left, top = x + float(item.get("x", 0)), y + float(item.get("y", 0))
                corner = left + float(item.get("width")), top + float(item.get("height"))
                boxes.append(((left, top, *corner), group.find("text").text))
            elif item.tag == "circle":
                terminals.append((float(item.get("cx")), float(item.get("cy"))) * 2)
    return wires, boxes, terminals


def touch(one, other):
    return all(one[i] <= other[i + 2] + SLACK and other[i] <= one[i + 2] + SLACK for i in (0, 1))


def assert_tidy(shape, boxes):
    assert not any(touch(one, other) for (one, _), (other, _) in combinations(boxes, 2))
    for (left, top, right, bottom), _ in boxes:
        assert min(left, top, shape.width - right, shape.height - bottom) >= -SLACK


@given(expressions, st.sampled_from([200, 330, 800]))
def test_a_block_diagram_conducts_exactly_when_its_structure_holds(expression, width):
    shape = block_diagram(outline_of(expression), width)
    wires, boxes, (start, end) = read_back(shape)
    assert_tidy(shape, boxes)
    pieces = [start, end, *wires, *(box for box, _ in boxes)]
    neighbours = {piece: [other for other in pieces if touch(piece, other)] for piece in pieces}
    for states in product((False, True), repeat=len(NAMES)):
        works = dict(zip(NAMES, states, strict=True))
        reached, blocked = [start], {box for box, name in boxes if not works[name]}
        for piece in reached:
            reached += {other for other in neighbours[piece] if other not in blocked and other not in reached}
        holds = fold(
            expression, works.get, lambda part, values: (all if part.operator == "and" else any)(values)
        )
        assert (end in reached) == holds


@given(expressions, st.sampled_from([200, 330, 800]))
def test_a_fault_tree_shows_every_event_once_and_fits(expression, width):
    shape = fault_tree(outline_of(expression), "top", width)
    _, boxes, _ = read_back(shape)
    assert_tidy(shape, boxes)
    leaves = fold(expression, lambda name: [name], lambda _, parts: [name for part in parts for name in part])
    assert sorted(name for _, name in boxes) == sorted(["top", *leaves])
    assert shape.width <= width + 36


@pytest.mark.parametrize("width", [100, 800])
def test_no_label_of_a_dense_network_hides_another(width):
    links = [Link(f"n{a}", f"n{b}", f"c{a}{b}", directed=a == 0) for a, b in combinations(range(5), 2)]
    shape = network_diagram(
        Network("n0", "n4", [*links, Link("n1", "n0", "spare"), Link("n2", "n2", "loop")]), width
    )
    _, boxes, _ = read_back(shape)
    assert_tidy(shape, boxes)
    assert len(boxes) == 5 + 11


@pytest.mark.parametrize("high", [1, 0.3, 0.30000000000000004, 7e-5, 1.0001e-9, 1e-250])
def test_scales_cover_their_values(high):
    for scale in (linear_scale(high), log_scale(high / 1e12, high)):
        assert 2 <= len(scale.ticks) <= 9
        assert 0.5 < scale.share(high) <= 1 + 1e-9
        assert 0 < scale.share(high / 1e12) < 0.2


def test_a_mission_that_takes_no_time_is_drawn_as_stairs():
    components = {"a": Component(probability=0.5), "b": Component(probability=0.5)}
    stairs, axis = laid_out(
        curve(Mission(components=components, phases=[Phase("p", needs="a"), Phase("q", needs="b")]))
    )
    assert [axis.share(time) for time in stairs.time] == [0, 0.5, 0.5, 1]
    assert stairs.unreliability == pytest.approx([0.5, 0.5, 0.75, 0.75])
    assert axis.ticks(100, "h") == []


def test_time_is_stretched_only_where_phases_would_not_show():
    assert TimeAxis.showing([Span("a", 0, 1), Span("b", 1, 3)]).share(1) == 0.25
    assert TimeAxis.showing([Span("a", 0, 1), Span("b", 1, 3000)]).share(1) == 0.5


def test_the_shortest_time_has_a_stride():
    assert 0 < round_stride(5e-324, 10) < 1e-299
