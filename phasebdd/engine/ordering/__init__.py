"""Heuristics for the order of a diagram's variables."""
