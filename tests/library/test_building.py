import doctest
import math

import pytest

import phasebdd
from phasebdd import (
    Component,
    Mission,
    ModelError,
    Phase,
    all_of,
    any_of,
    at_least,
    evaluate,
    evaluation,
    limits,
    names,
)
from phasebdd.model import expressions


def test_a_mission_built_in_code_equals_one_from_text():
    a, b, c = names("a b c")
    components = {name: Component(rate=0.1) for name in (a, b, c)}
    in_code = Mission(
        components=components,
        blocks={"most": at_least(2, a, b, c)},
        phases=[Phase("one", 1, needs=a & (b | c)), Phase("two", 2, fails=~all_of(a, b) ^ any_of("most", c))],
    )
    from_text = Mission.from_dict(
        {
            "components": {name: {"rate": 0.1} for name in "abc"},
            "blocks": {"most": "2 of (a, b, c)"},
            "phases": [
                {"name": "one", "duration": 1, "needs": "a and (b or c)"},
                {"name": "two", "duration": 2, "fails": "not (a and b) xor (most or c)"},
            ],
        }
    )
    survive = math.exp(-0.1)
    assert evaluate(in_code) == evaluate(from_text)
    assert evaluate(in_code).phases[0].reliability == pytest.approx(survive * (1 - (1 - survive) ** 2))


def test_pythons_own_and_cannot_silently_drop_an_operand():
    a, b = names("a b")
    with pytest.raises(TypeError, match=r"& \| ~"):
        _ = a and b


@pytest.mark.parametrize("misuse", [lambda a: not a, lambda a: a & 3, lambda a: at_least(1, [a])])
def test_a_misused_expression_raises_one_of_the_packages_errors(misuse):
    with pytest.raises(ModelError):
        misuse(*names("a"))


def test_an_expression_nested_far_deeper_than_the_stack():
    chain = names("x0")[0]
    for index in range(1, 3000):
        chain = all_of(f"x{index}", chain)
    mission = Mission(
        components={f"x{i}": Component(rate=1e-4) for i in range(3000)}, phases=[Phase("p", 1, chain)]
    )
    assert evaluate(mission).reliability == pytest.approx(math.exp(-0.3), rel=1e-11)


def warnings_of(**structure):
    document = {
        "components": {"a": {"probability": 0.1}, "b": {"probability": 0.2}},
        "house_events": {"off": False},
    }
    return " ".join(
        evaluate(Mission.from_dict({**document, "phases": [{"name": "p", **structure}]})).warnings
    )


@pytest.mark.parametrize("structure", ["a or not b", "not (a xor b)", "a or not a"])
def test_structures_that_are_not_coherent_carry_a_warning(structure):
    assert "not coherent" in warnings_of(needs=structure)


@pytest.mark.parametrize("structure", ["a and b", "not (not a or not b)", "a and b and not off"])
def test_coherent_structures_carry_none(structure):
    assert warnings_of(fails=structure) == ""


def test_failure_logic_under_needs_carries_a_warning_of_its_own():
    assert "fails with every component working" in warnings_of(needs="not a")
    assert "fails with every component working" not in warnings_of(needs="a or not b")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "bbd"}, "did you mean 'bdd'"),
        ({"seed": 3}, "goes with the method"),
        ({"timeout": -1}, "above 0"),
    ],
)
def test_a_wrong_call_is_refused(options, cause):
    with pytest.raises(ModelError, match=cause):
        evaluate(Mission(phases=[Phase("p")]), **options)


def test_every_public_name_exists_and_is_documented():
    classes_and_functions = [name for name in phasebdd.__all__ if name not in ("__version__", "Expression")]
    assert [name for name in classes_and_functions if not getattr(phasebdd, name).__doc__] == []


@pytest.mark.parametrize("module", [expressions, evaluation])
def test_docstring_examples(module):
    outcome = doctest.testmod(module)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


def test_a_large_host_program_leaves_the_default_limit_some_room(monkeypatch):
    monkeypatch.setattr(limits, "default_max_memory", lambda: int(0.8 * limits.resident_memory()))
    with phasebdd.limited() as budget:
        assert 0.2 < budget.bytes_left() / limits.resident_memory() < 0.4
