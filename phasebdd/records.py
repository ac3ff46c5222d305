"""Frozen data classes that are quick to define.

`dataclass` compiles six methods for each class, which would be a quarter of a small run. Here five are
shared, and `__init__` is compiled when it is first needed.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from copy import copy
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(dataclasses.field,))
def record(*, kw_only: bool = False, eq: bool = True) -> Callable[[type[T]], type[T]]:
    """As `dataclass(frozen=True)`."""

    def define(kind: Any) -> Any:
        own, inherits = set(vars(kind)), dataclasses.is_dataclass(kind)
        dataclasses.dataclass(init=False, repr=False, eq=False, frozen=inherits, kw_only=kw_only)(kind)
        fields, options = dataclasses.fields(kind), kind.__dataclass_params__
        options.init, options.repr, options.frozen, options.eq = True, True, True, eq
        methods = {
            "__init__": _DeferredInit(kind, fields),
            "__repr__": _repr,
            **(_equality(fields) if eq else {}),
        }
        for name, method in (methods | {"__setattr__": _refuse, "__delattr__": _refuse}).items():
            if name not in own or (name == "__hash__" and kind.__hash__ is None):
                setattr(kind, name, method)
        return kind

    return define


class _DeferredInit:
    def __init__(self, kind: Any, fields: Sequence[dataclasses.Field[Any]]) -> None:
        self._kind, self._fields = kind, fields

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        kind = self._kind
        body: dict[str, Any] = {field.name: copy(field) for field in self._fields}
        body |= {"__annotations__": {field.name: field.type for field in self._fields}}
        body |= {"__module__": kind.__module__, "__qualname__": kind.__qualname__, "__doc__": "A twin."}
        if hasattr(kind, "__post_init__"):
            body["__post_init__"] = kind.__post_init__
        twin: Any = dataclasses.dataclass(frozen=True, repr=False, eq=False)(type(kind.__name__, (), body))
        kind.__init__ = twin.__init__
        return twin.__init__.__get__(instance, owner)


def _equality(fields: Sequence[dataclasses.Field[Any]]) -> dict[str, Any]:
    names = [field.name for field in fields if field.compare]
    # With one name twice it is a tuple too.
    values = attrgetter(*names * (1 + (len(names) == 1))) if names else lambda _: ()

    def equal(self: object, other: object) -> Any:
        return values(self) == values(other) if other.__class__ is self.__class__ else NotImplemented

    return {"__eq__": equal, "__hash__": lambda self: hash(values(self))}


def _repr(self: Any) -> str:
    shown = (
        f"{field.name}={getattr(self, field.name)!r}" for field in dataclasses.fields(self) if field.repr
    )
    return f"{type(self).__qualname__}({', '.join(shown)})"


def _refuse(self: object, name: str, *value: object) -> None:
    """A plain subclass may have further attributes, as with `dataclass`."""
    if "__dataclass_fields__" in vars(type(self)) or name in getattr(self, "__dataclass_fields__", ()):
        raise dataclasses.FrozenInstanceError(f"cannot change the field {name!r}")
    change: Any = object.__setattr__ if value else object.__delattr__
    change(self, name, *value)
