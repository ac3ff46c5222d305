"""A record behaves as the frozen data class that it stands for."""

import dataclasses
import inspect
import pickle

import pytest

import phasebdd
from phasebdd.records import record


def sample(decorator):
    @decorator
    class Part:
        name: str
        rate: float = 1.0
        notes: list = dataclasses.field(default_factory=list, compare=False, repr=False)

        def __post_init__(self):
            self.notes.append("checked")

    return Part


def behaviour(kind):
    part = kind("pump", rate=2.0)
    for change in (
        lambda: setattr(part, "rate", 0),
        lambda: delattr(part, "rate"),
        lambda: setattr(part, "x", 0),
    ):
        with pytest.raises(dataclasses.FrozenInstanceError):
            change()
    others = kind("pump", 2.0, ["old"]), dataclasses.replace(part, rate=3.0), ("pump", 2.0)
    return (
        str(inspect.signature(kind)),
        repr(part),
        hash(part),
        [part == other for other in others],
        part.notes,
    )


def test_against_the_standard_library():
    assert behaviour(sample(record())) == behaviour(sample(dataclasses.dataclass(frozen=True)))


def test_a_public_class_can_be_extended_and_pickled():
    @dataclasses.dataclass(frozen=True)
    class Tagged(phasebdd.Phase):
        tag: int = 0

    assert (Tagged("run", 2, tag=7).duration, Tagged("run", tag=7).tag) == (2, 7)
    assert pickle.loads(pickle.dumps(phasebdd.Phase("run", 2))) == phasebdd.Phase("run", 2)
