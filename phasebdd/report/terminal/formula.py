"""A formula as text: the results, the terms that they share, and the table of pseudo-components."""

from __future__ import annotations

from typing import TYPE_CHECKING

from phasebdd.model.text.syntax import format_expression
from phasebdd.report.terminal.text import paragraphs, probability, table

if TYPE_CHECKING:
    from phasebdd.analysis.formula.expressions import Formula

_KEY = "R_x is the conditional reliability of pseudo-component x, and Q_x = 1 - R_x."
_ALL_BUT_CERTAIN = 1 - 1e-12
_HEADERS = ("Pseudo-component", "Component", "Interval", "Conditional", "Unconditional")


def formula_text(formula: Formula) -> str:
    """The view of `formula`."""
    results = (
        f"{name} = {expression}\n{' ' * len(name)} = {_value(formula.values[name])}"
        for name, expression in formula.expressions.items()
    )
    terms = "\n".join(f"{name} = {expression}" for name, expression in formula.terms.items())
    rows = [
        (
            part.symbol,
            part.span.subject(format_expression),
            part.span.interval(str),
            probability(part.conditional_reliability, part.conditional_unreliability),
            probability(part.unconditional_reliability, part.unconditional_unreliability),
        )
        for part in formula.pseudo_components
    ]
    return paragraphs(*results, terms and f"where\n{terms}", *((_KEY, table(_HEADERS, rows)) if rows else ()))


def _value(value: float) -> str:
    return probability(value) if value < _ALL_BUT_CERTAIN else "1, to 12 digits"
