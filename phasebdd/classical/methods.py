"""The classical methods that need no options, by the names that `evaluate` and `compare` know them by."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import MappingProxyType

from phasebdd.analysis.results.result import Result
from phasebdd.classical.cutsets.matrices import collapse_matrices
from phasebdd.classical.cutsets.mocus import mocus
from phasebdd.classical.cutsets.upper_bounds import min_cut_upper_bound, rare_event
from phasebdd.classical.enumeration import enumerate_states
from phasebdd.classical.phase_products import pi, rho, rho_cancelled
from phasebdd.model.mission import Mission

METHODS: Mapping[str, Callable[[Mission], Result]] = MappingProxyType(
    {
        "mocus": mocus,
        "matrix": collapse_matrices,
        "enumeration": enumerate_states,
        "pi": pi,
        "rho-cancelled": rho_cancelled,
        "rho": rho,
        "mcub": min_cut_upper_bound,
        "rare-event": rare_event,
    }
)

NEED_PHASE_DIAGRAMS = frozenset({"pi", "rho-cancelled", "rho", "mcub", "rare-event"})
"""These solve each phase on its own with a diagram."""
