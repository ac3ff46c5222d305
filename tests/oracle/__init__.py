"""Right answers for small models, found by brute force. Nothing here imports phasebdd."""

from tests.oracle.chain import solve_chain
from tests.oracle.enumeration import enumerate_importance, enumerate_mission

__all__ = ["enumerate_importance", "enumerate_mission", "solve_chain"]
