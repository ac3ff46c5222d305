"""Austin's analytic expressions: mission success and crew safety in the pseudo-components' reliabilities."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from phasebdd.analysis.cutsets.checked_system import FailureWindow, checked_system, spans
from phasebdd.analysis.formula.terms import Sum, Symbol, Terms, spell
from phasebdd.analysis.formula.writing import as_latex, as_python
from phasebdd.analysis.results.warnings import model_warnings
from phasebdd.engine.bdd.traversal import probabilities
from phasebdd.engine.compiler import compile_diagram
from phasebdd.engine.queries import variables_of
from phasebdd.limits import limited
from phasebdd.model.mission import Mission, expect_one_reliability
from phasebdd.model.numbers.values import Array
from phasebdd.records import record
from phasebdd.transform.ageing import chances
from phasebdd.transform.equivalent import EquivalentSystem

_LONGEST_STEM = 32


@record()
class PseudoComponent:
    """The `number`-th interval of the component whose name, in plain letters, is `stem`.

    The conditional chances are for a component that reaches the interval, and the unconditional ones for
    its whole life up to the interval's end.
    """

    stem: str
    number: int
    span: FailureWindow
    conditional_reliability: float
    conditional_unreliability: float
    unconditional_reliability: float
    unconditional_unreliability: float

    @property
    def symbol(self) -> str:
        return f"{self.stem}_{self.number}"

    def to_dict(self) -> dict[str, Any]:
        figures = {key: item for key, item in vars(self).items() if isinstance(item, float)}
        return {"symbol": self.symbol, **self.span.to_dict(), **figures}


class Formula:
    """What `formula` returns. R_x is pseudo-component x's conditional reliability, and Q_x the rest."""

    def __init__(
        self,
        mission: Mission,
        parts: Mapping[int, PseudoComponent],
        named: Sequence[Sum],
        results: Mapping[str, Sum],
        values: Mapping[str, float],
    ) -> None:
        self.pseudo_components = tuple(parts.values())
        self.values = values
        """Each result with the model's own numbers."""
        self.warnings = tuple(model_warnings(mission))
        self._title, self._parts, self._named, self._results = mission.name, parts, named, results

    @property
    def terms(self) -> dict[str, str]:
        """The shared terms T1, T2, ... as text, each after those that it reads."""
        return {f"T{number}": self._text(term) for number, term in enumerate(self._named, 1)}

    @property
    def expressions(self) -> dict[str, str]:
        """Each result as text."""
        return {name: self._text(term) for name, term in self._results.items()}

    def python(self) -> str:
        """A module with no imports, whose `evaluate` gives the results. Running it prints them."""
        return as_python(self._title, self._parts, self._named, self._results)

    def latex(self) -> str:
        """A whole document, in ASCII."""
        return as_latex(self._title, self._parts, self._named, self._results, self.values)

    def to_dict(self) -> dict[str, Any]:
        """The object that `formula --json` prints."""
        return {
            "expressions": self.expressions,
            "terms": self.terms,
            "values": dict(self.values),
            "pseudo_components": [part.to_dict() for part in self.pseudo_components],
            "warnings": list(self.warnings),
        }

    def _text(self, term: Sum) -> str:
        def name(symbol: Symbol) -> str:
            letter, number = symbol
            return f"T{number}" if letter == "T" else f"{letter}_{self._parts[number].symbol}"

        return spell(term, name, " * ")


def formula(mission: Mission, *, failure: bool = False) -> Formula:
    """Expressions for `reliability` and, with aborts, `crew_safety`, no larger than the diagram.

    With `failure` they are for `unreliability` and `crew_lost`. None of them subtracts.

    >>> pair = Mission.from_dict({"components": {"a": {"rate": 0.1}, "b": {"rate": 0.2}}, "phases": [
    ...     {"name": "first", "duration": 1, "needs": "a or b"}, {"name": "second", "needs": "a and b"}]})
    >>> formula(pair).expressions
    {'reliability': 'R_a_1 * R_a_2 * R_b_1 * R_b_2'}
    """
    expect_one_reliability(mission, "a formula")
    with limited():
        system, hazards = checked_system(mission)
        summands = _summands(system, failure)
        roots = [root for group in summands.values() for root in group]
        diagram = compile_diagram(
            system.graph, roots, variable_groups=system.variable_groups, keep_groups=True
        )
        terms = Terms(diagram)
        term_of = dict(zip(roots, terms.roots, strict=True))
        chance_of = dict(zip(roots, probabilities(diagram, *chances(hazards[:, None]))[:, 0], strict=True))
        results = {name: terms.total([term_of[root] for root in group]) for name, group in summands.items()}
        values = {name: min(1.0, math.fsum(chance_of[r] for r in group)) for name, group in summands.items()}
        parts = _pseudo_components(system, hazards, variables_of(system.graph, system.outcomes.checks))
        return Formula(mission, parts, terms.named, results, values)


def _summands(system: EquivalentSystem, failure: bool) -> dict[str, list[int]]:
    """For each result, the roots whose probabilities add up to it."""
    outcomes = system.outcomes
    escapes = [escape for escapes in outcomes.escapes.values() for escape in escapes]
    if failure:
        fatal = [root for name, root in outcomes.failure.items() if name not in outcomes.escapes]
        results = {"unreliability": [outcomes.mission ^ 1], "crew_lost": [*fatal, *(e.lost for e in escapes)]}
    else:
        safe = [outcomes.mission, *(escape.aborted for escape in escapes)]
        results = {"reliability": [outcomes.mission], "crew_safety": safe}
    return results if system.timeline.mission.aborts else dict([next(iter(results.items()))])


def _pseudo_components(
    system: EquivalentSystem, hazards: Array, variables: Sequence[int]
) -> dict[int, PseudoComponent]:
    so_far = hazards.tolist()
    for variable, part in enumerate(system.pseudo_components):
        if part.previous is not None:
            so_far[variable] += so_far[part.previous]
    described = spans(system)
    owners = {v: (described[v].component, described[v].share) for v in variables}
    stems = _stems(dict.fromkeys(owners.values()))
    counts: Counter[str] = Counter()
    parts = {}
    for variable, owner in owners.items():
        stem = stems[owner]
        counts[stem] += 1
        figures = [
            f for h in (hazards[variable], so_far[variable]) for f in (math.exp(-h), abs(math.expm1(-h)))
        ]
        parts[variable] = PseudoComponent(stem, counts[stem], described[variable], *figures)
    return parts


def _stems(owners: Iterable[tuple[str, str]]) -> dict[tuple[str, str], str]:
    """Distinct names of ASCII letters, digits and underscores, as near to the users' own as can be."""
    stems = {}
    taken: Counter[str] = Counter()
    for owner in owners:
        unaccented = unicodedata.normalize("NFKD", owner[0]).encode("ascii", "ignore").decode()
        stem = plain = re.sub("[^A-Za-z0-9]+", "_", unaccented)[:_LONGEST_STEM].strip("_") or "x"
        while stem in taken:
            taken[plain] += 1
            stem = f"{plain}_v{taken[plain]}"
        taken[stem] = 1
        stems[owner] = stem
    return stems
