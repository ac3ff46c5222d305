"""Puts the copies that each `count` makes in place of the component that has it."""

from __future__ import annotations

from typing import Any

from phasebdd.model.frozen import FrozenDict
from phasebdd.model.items.components import MAX_COPIES
from phasebdd.model.items.specification import Specification
from phasebdd.model.shorthand import copy_names, is_copy_number
from phasebdd.model.text.wording import quoted
from phasebdd.model.traversal import THINGS, with_parts
from phasebdd.model.validation.findings import FAULTY, Findings, noun


def copies_of(model: Specification, findings: Findings) -> FrozenDict[str, tuple[str, ...]]:
    """The copies that the model has from an earlier checking, and those that it now asks for."""
    copies = {
        name: tuple(names)
        for name, names in model.copies.items()
        if name not in model.components and names and all(copy in model.components for copy in names)
    }
    counts: dict[str, Any] = {name: c.count for name, c in model.components.items() if c.count is not None}
    total = sum(map(len, copies.values()))
    for name, count in counts.items():
        total += 0 if count is FAULTY else count
        if count is FAULTY or total > MAX_COPIES:
            findings.gaps.add("components")
        else:
            copies[name] = copy_names(name, count)
        if count is not FAULTY and total - count <= MAX_COPIES < total:
            cause = f"with these {count:,}, the model is past the limit of {MAX_COPIES:,} copies"
            findings.add(("components", name, "count"), cause)
    for section in THINGS if counts else ():
        for name in getattr(model, section):
            original, _, number = name.rpartition(".")
            if original in counts and is_copy_number(number):
                cause = f"such names are kept for the copies of {quoted(original)}, which has a 'count'"
                findings.add((section, name), f"{cause}; give this {noun(section)} another")
    return FrozenDict(copies)


def with_copies(components: Any, copies: Any) -> Any:
    if not any(name in components for name in copies):
        return components
    copied = {}
    for name, component in components.items():
        if name in copies:
            copied.update(dict.fromkeys(copies[name], with_parts(component, {"count": None})))
        else:
            copied[name] = component
    return FrozenDict(copied)
