"""The declared range and dimension of a number."""

from __future__ import annotations

from phasebdd.model.declarations import Amount, ByName, KeyPath, Whole, keys_of
from phasebdd.model.traversal import declared_kinds, form_at


def _as_amount(form: Amount | Whole) -> Amount:
    return form if isinstance(form, Amount) else form.as_amount()


def amount_at(keys: KeyPath) -> Amount:
    """Of the number under these keys of a model."""
    return _as_amount(form_at(keys))


RANGES: dict[str, Amount] = {
    name: _as_amount(form)
    for kind in reversed(declared_kinds())
    for name, key in keys_of(kind).items()
    if isinstance(form := key.form.entry if isinstance(key.form, ByName) else key.form, Amount | Whole)
}
"""By a number's last key, for a reader that knows no more."""
