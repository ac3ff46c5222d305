"""Items before they are checked, and the readings of raw text that readers and validation share."""

from __future__ import annotations

import numbers
from collections.abc import Collection, Mapping
from functools import cache
from typing import Any, TypeVar

import numpy as np

from phasebdd.model.declarations import KeyPath, keys_of
from phasebdd.model.numbers.quantities import is_time_unit
from phasebdd.model.text.wording import described, tidy
from phasebdd.model.validation.findings import FAULTY, Findings
from phasebdd.records import record

T = TypeVar("T")

_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@cache
def _required(kind: type) -> dict[str, Any]:
    return {key.field: FAULTY for key in keys_of(kind).values() if key.is_required}


def unchecked(kind: type[T], fields: Mapping[str, Any]) -> T:
    """An item made without its constructor. Whoever leaves a required field out has noted that."""
    item = object.__new__(kind)
    vars(item).update(_required(kind), **fields)  # type: ignore[arg-type]
    return item


def as_name(raw: object) -> str | None:
    """The name that text or a whole number spells; None for anything else."""
    if isinstance(raw, str):
        return tidy(str(raw)).strip()
    if isinstance(raw, numbers.Integral) and not isinstance(raw, bool) and abs(int(raw)) < 10**100:
        return str(int(raw))
    return None


def as_flag(raw: object, path: KeyPath, findings: Findings) -> Any:
    """True or False, from a truth value or its word."""
    word = str(raw).strip().lower() if isinstance(raw, str | bool | np.bool_) else ""
    if word in _FLAGS or raw is FAULTY:
        return _FLAGS.get(word, FAULTY)
    return findings.add(path, f"true or false is needed, not {described(raw)}")


@record()
class Vocabulary:
    """The names that a model defines, which decide how its text is read."""

    operands: Collection[str]
    parameters: Collection[str]

    @classmethod
    def of(cls, *pieces: Mapping[str, Any]) -> Vocabulary:
        """From the fields of each of the model's files, before they are checked."""

        def names(*sections: str) -> dict[str, None]:
            tables = (fields.get(section) for fields in pieces for section in sections)
            return {
                as_name(key) or "": None for table in tables if isinstance(table, Mapping) for key in table
            }

        return cls(names("components", "blocks", "gates", "house_events", "objectives"), names("parameters"))


def time_unit_of(fields: Mapping[str, Any]) -> str:
    """The unit of time that the fields give; hours if they give none, or a wrong one."""
    unit = as_name(fields.get("time_unit", "h")) or ""
    return unit if is_time_unit(unit) else "h"
