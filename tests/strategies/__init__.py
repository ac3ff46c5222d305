"""Hypothesis strategies for valid model documents, small enough for the oracles."""

from tests.strategies.dependent import DEPENDENCIES, accepted, dependent_missions
from tests.strategies.independent import FEATURES, cold_missions, missions

__all__ = ["DEPENDENCIES", "FEATURES", "accepted", "cold_missions", "dependent_missions", "missions"]
