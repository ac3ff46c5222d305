"""Crew safety when an abort starts at the moment of failure."""
