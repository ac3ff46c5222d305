"""The fault-tree layer: connectives, names, top gates, several files, and the layers that are not read."""

import itertools
import math

import pytest

import phasebdd
from tests.fault_trees.building import (
    TIME,
    chance,
    close,
    event,
    gate,
    group,
    parameter,
    read,
    refs,
    refusal,
    single,
    tree,
    use,
    x,
)

CHANCES = {"a": 0.1, "b": 0.23, "c": 0.37, "d": 0.59}
EVENTS = [event(name, p) for name, p in CHANCES.items()]
TRUE, FALSE = x("constant", value="true"), x("constant", value="false")


def enumerated(holds):
    return sum(
        math.prod(p if failed else 1 - p for p, failed in zip(CHANCES.values(), state, strict=True))
        for state in itertools.product((False, True), repeat=4)
        if holds(*state)
    )


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        (refs("a"), lambda a, b, c, d: a),
        (x("and", refs("a b c")), lambda a, b, c, d: a and b and c),
        (x("or", refs("a b a")), lambda a, b, c, d: a or b),
        (x("or", refs("a")), lambda a, b, c, d: a),
        (x("not", refs("a")), lambda a, b, c, d: not a),
        (x("xor", refs("a b c")), lambda a, b, c, d: a ^ b ^ c),
        (x("iff", refs("a b")), lambda a, b, c, d: a == b),
        (x("iff", refs("a b c")), lambda a, b, c, d: (a == b) == c),
        (x("iff", refs("a b c d")), lambda a, b, c, d: ((a == b) == c) == d),
        (x("nand", refs("a b c")), lambda a, b, c, d: not (a and b and c)),
        (x("nor", refs("a b c")), lambda a, b, c, d: not (a or b or c)),
        (x("imply", refs("a b")), lambda a, b, c, d: b or not a),
        (x("atleast", refs("a b c d"), min=3), lambda *state: sum(state) >= 3),
        (x("atleast", refs("a b"), min=0), lambda *state: True),
        (x("cardinality", refs("a b c d"), min=2, max=3), lambda *state: sum(state) in (2, 3)),
        (x("cardinality", refs("a b c d"), min=0, max=1), lambda *state: sum(state) < 2),
        (x("cardinality", refs("a b c d"), min=3, max=4), lambda *state: sum(state) > 2),
        (
            x("cardinality", x("and", refs("a b")), x("not", refs("a")), refs("c"), min=1, max=1),
            lambda a, b, c, d: (a and b) + (not a) + c == 1,
        ),
        (x("and", TRUE, x("or", FALSE, refs("a"))), lambda a, b, c, d: a),
        (x("AND", refs("a"), x("Or", refs("b"), x("NOT", refs("c")))), lambda a, b, c, d: a and (b or not c)),
    ],
)
def test_connectives_agree_with_their_truth_tables(formula, holds):
    assert chance(tree(gate("top", formula), *EVENTS)) == close(enumerated(holds))


@pytest.mark.parametrize(("constant", "expected"), [(TRUE, 0.1), (FALSE, 0.23), ("", 0.23)])
def test_a_house_event_is_false_unless_set(constant, expected):
    house = x("house-event", name="h")
    formula = x("or", x("and", house, refs("a")), x("and", x("not", house), refs("b")))
    assert chance(tree(gate("top", formula), x("define-house-event", constant, name="h"), *EVENTS)) == close(
        expected
    )


def test_nested_cardinalities_do_not_double_with_each_level():
    formula = refs("a")
    for _ in range(60):
        formula = x("cardinality", formula, refs("b"), min=1, max=1)
    assert chance(tree(gate("top", formula), *EVENTS)) == close(0.1)


def test_deep_formulas_and_long_chains_need_no_recursion():
    deep = "<not>" * 5000 + refs("g0") + "</not>" * 5000
    chain = [gate(f"g{n}", x("or", refs(f"g{n + 1} a"))) for n in range(3000)]
    numbers = [parameter(f"p{n}", use(f"p{n + 1}")) for n in range(3000)]
    ends = event("g3000", use("p0")), parameter("p3000", 0.5)
    assert chance(tree(gate("top", deep), *chain, *numbers, *ends, *EVENTS)) == close(0.55)


def train(name, p, role="private"):
    inside = gate("fails", refs("pump")), event("pump", use("p")), parameter("p", p)
    return x("define-component", *inside, name=name, role=role)


def test_private_names_belong_to_their_container():
    mission = read(
        tree(
            gate("top", x("and", refs("A.fails FT.B.fails pump"))),
            train("A", 0.1),
            train("B", 0.2),
            event("pump", 0.5),
        )
    )
    assert set(mission.components) == {"FT.A.pump", "FT.B.pump", "pump"}
    assert set(mission.parameters) == {"FT.A.p", "FT.B.p"}
    assert phasebdd.evaluate(mission).unreliability == close(0.01)


def test_a_public_event_is_one_event_by_name_and_by_path():
    text = tree(gate("top", x("and", refs("pump A.pump FT.A.pump fails"))), train("A", 0.1, "public"))
    assert chance(text) == close(0.1)


def test_a_role_overrides_that_of_the_container():
    inner = x(
        "define-component", event("seen", 0.3, role="public"), event("hidden", 0.5), name="A", role="private"
    )
    assert chance(tree(gate("top", refs("seen")), inner)) == close(0.3)
    assert "'hidden' is not defined" in refusal(tree(gate("top", refs("hidden")), inner))


def test_a_model_may_span_files_in_any_order():
    logic, data = tree(gate("top", x("and", refs("a b")))), x("opsa-mef", x("model-data", *EVENTS))
    assert chance(logic, data) == chance(data, logic) == close(0.023)
    assert "tree.xml:2: <event> 'a' is not defined" in refusal(logic)
    assert "no gate is defined" in refusal(data)


def test_files_may_repeat_a_definition_if_they_agree():
    shared = (
        event("a", use("p")),
        group("G", "beta-factor", "m n", 0.1, 0.1),
        gate("both", x("and", refs("m n"))),
    )
    one = tree(gate("top", x("and", refs("a b both other"))), parameter("p", 0.5), event("b", ""), *shared)
    labelled = parameter("p", x("label", "Again") + x("float", value="5e-1"))
    other = tree(gate("other", refs("Other.a")), labelled, event("b", 0.25), *shared).replace(
        '"FT"', '"Other"'
    )
    assert chance(one, other) == chance(other, one) == close(0.125 * 0.018019)
    for old, new, name in (
        ("5e-1", "0.6", "p"),
        ('name="p">', 'name="p" role="private">', "a"),
        ("0.1", "0.2", "G"),
    ):
        assert f"'{name}' is defined in another way at tree.xml:" in refusal(one, other.replace(old, new, 1))
    assert "tree.xml:4: 'e' is defined twice; it is first at tree.xml:3" in refusal(
        single(0.1, event("e", 0.1))
    )


TWO_TOPS = tree(
    gate("one", x("and", refs("a b"))),
    gate("two", x("or", refs("c inner"))),
    gate("inner", refs("d")),
    *EVENTS,
)


def test_several_top_gates_are_listed():
    assert "there are 2 top gates: 'one' and 'two'; choose one with --top" in refusal(TWO_TOPS)
    assert "did you mean 'inner'?" in refusal(TWO_TOPS, top="iner")


def test_top_keeps_only_what_the_gate_reads():
    assert set(read(TWO_TOPS, top="one").components) == {"a", "b"}
    assert chance(TWO_TOPS, top="FT.inner") == close(0.59)
    assert chance(tree(gate("one", refs("a")), gate("two", refs("missing")), *EVENTS), top="one") == close(
        0.1
    )


def test_top_finds_a_private_gate_if_its_name_is_clear():
    assert chance(tree(train("A", 0.1)), top="fails") == close(0.1)
    assert "'FT.A.fails' and 'FT.B.fails'" in refusal(tree(train("A", 0.1), train("B", 0.2)), top="fails")


def test_an_event_without_a_probability_matters_only_if_it_is_read():
    with pytest.raises(phasebdd.ModelError, match=r"tree.xml:3: .*'e'.* no probability"):
        chance(single(""))
    assert "'spare'" in read(single(0.1, event("spare", ""))).warnings[0]


def test_labels_and_attributes_become_descriptions():
    notes = x("label", " Pump\n fails ") + x("attributes", x("attribute", name="room", value="B2"))
    mission = read(
        tree(gate("top", x("label", "No flow") + refs("e")), x("define-basic-event", notes, 0.1, name="e"))
    )
    assert mission.components["e"].description == "Pump fails; room: B2"
    assert mission.descriptions == {("gates", "top"): "No flow"}


SET_HOUSE = x("set-house-event", TRUE, name="h")
PLANT = (
    gate("free", refs("a")),
    gate("housed", x("or", refs("h b"))),
    gate("timed", refs("worn")),
    gate("tuned", refs("set")),
    x("define-house-event", name="h"),
    event("worn", x("exponential", 1e-5, TIME)),
    event("set", use("level")),
    parameter("level", 0.1),
    *EVENTS,
)


def event_tree(instruction):
    return x("define-event-tree", x("initial-state", instruction, x("sequence", name="S")), name="ET")


@pytest.mark.parametrize(
    ("other", "layer", "affected"),
    [
        (event_tree(x("collect-formula", refs("free"))), "event trees", ""),
        (event_tree(SET_HOUSE), "event trees", "housed"),
        (x("define-rule", x("set-parameter", 0.5, name="level"), name="R"), "event trees", "tuned"),
        (
            x("define-alignment", x("define-phase", SET_HOUSE, name="P", **{"time-fraction": 1}), name="A"),
            "alignments",
            "housed timed",
        ),
        (
            x("define-substitution", x("hypothesis", refs("b")), x("target", FALSE), name="S"),
            "substitutions",
            "housed",
        ),
        (x("define-extern-library", name="L", path="nothing"), "extern libraries", ""),
    ],
)
def test_other_layers_are_left_out_only_if_the_top_gate_is_clear_of_them(other, layer, affected):
    text = tree(*PLANT, beside=other)
    if layer in ("substitutions", "extern libraries"):
        assert f"{layer} are not supported" in refusal(text)
    for top in ("free", "housed", "timed", "tuned"):
        if top in affected:
            assert f"{layer} are" in refusal(text, top=top)
        else:
            assert chance(text, top=top) == chance(tree(*PLANT), top=top)
            assert layer in read(text, top=top).warnings[0]


@pytest.mark.parametrize("tag", ["extern-function", "test-initiating-event", "test-functional-event"])
def test_an_expression_of_another_layer_blocks_only_the_gates_above_it(tag):
    text = single(
        x("mul", 0.1, use("outer")), parameter("outer", x(tag, name="f")), gate("free", refs("a")), *EVENTS
    )
    assert f"tree.xml:4: <{tag}> 'f' " in refusal(text, top="top")
    assert chance(text, top="free") == close(0.1)


def test_a_substitution_reaches_through_a_common_cause_group():
    rule = x("define-substitution", x("hypothesis", refs("p")), x("target", FALSE), name="S")
    text = tree(gate("top", refs("p")), group("G", "beta-factor", "p q", 0.1, 0.1), beside=rule)
    assert "affects 'p'" in refusal(text, top="top")


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        (gate("top", x("pand", refs("a b"))), "<pand> cannot stand in a gate's formula"),
        (gate("top", x("atleast", refs("a b c"), min=4)), "asks for 4 of only 3"),
        (gate("top", x("atleast", refs("a b c"), min="2.5")), "whole number"),
        (gate("top", x("atleast", refs("a b c"))), "needs the attribute 'min'"),
        (gate("top", x("atleast", refs("a a b"), min=2)), "'a'"),
        (gate("top", x("cardinality", refs("a b c"), min=2, max=1)), "below its min"),
        (gate("top", x("not", refs("a b"))), "takes 1 argument"),
        (gate("top", x("imply", refs("a"))), "takes 2 arguments"),
        (gate("top", x("and")), "<and> is empty"),
        (gate("top", refs("a b")), "takes one formula"),
        (gate("top", x("gate", name="a")), "used as a gate, but is a basic-event"),
        (gate("top", x("event", name="a", type="house-event")), "used as a house-event"),
        (gate("top", x("event", name="a", negated="true")), "unknown attribute 'negated'"),
        (gate("top", x("event", refs("b"), name="a")), "nothing inside it"),
        (gate("top", x("constant", value="maybe")), "none of: true"),
        (gate("top", x("or", refs("a top"))), "cycle"),
        (gate("top", refs("a"), role="secret"), "none of: private, public"),
        (x("define-house-event", "true", name="h"), "only a <label> may hold text"),
        (x("define-house-event", 1.0, name="h"), "takes one <constant>"),
        (x("define-gates", name="g"), "did you mean 'define-gate'?"),
        (x("include", file="more.xml"), "<include> is not followed"),
        ('<xi:include href="more.xml"/>', "<xi:include> is not followed"),
    ],
)
def test_a_fault_is_named_with_its_line(definition, words):
    message = refusal(tree(definition, *EVENTS))
    assert message.startswith("tree.xml:2: ")
    assert words in message


def test_a_cycle_beside_the_top_gate_is_found():
    assert "cycle" in refusal(single(0.1, gate("g", refs("h")), gate("h", refs("g"))))


def test_a_repeated_definition_may_be_spelt_in_another_way():
    one = tree(gate("top", x("and", refs("a b"))), event("a", 0.5), event("b", x("div", 1, 4)))
    other = tree(
        gate("top", x("and", refs("b a"))),
        event("a", use("p")),
        parameter("p", 0.5),
        event("b", x("div", 1, 4)),
    )
    assert chance(one, other) == close(0.125) == chance(other, one)
    assert phasebdd.compile(read(one, other)).evaluate({"p": 1.0}).unreliability == close(0.25)
    for old, new in (("0.5", "0.6"), (x("div", 1, 4), x("div", 4, 1)), ("and>", "or>")):
        assert "is defined in another way" in refusal(one, other.replace(old, new))
    yearly = other.replace(parameter("p", 0.5), parameter("p", 0.5, unit="years-1"))
    assert "'a' is defined in another way" in refusal(one, yearly)


def test_setting_a_house_event_that_an_event_tree_affects_gives_only_that_fault(tmp_path):
    (tmp_path / "plant.xml").write_text(tree(*PLANT, beside=event_tree(SET_HOUSE)))
    mission = tmp_path / "mission.yaml"
    mission.write_text(
        "include: plant.xml\nphases:\n  - {name: p, duration: 1, fails: housed, house_events: {h: true}}"
    )
    with pytest.raises(phasebdd.ModelError) as refused:
        phasebdd.load(mission)
    assert all("event trees are left out" in fault.cause for fault in refused.value.faults)
