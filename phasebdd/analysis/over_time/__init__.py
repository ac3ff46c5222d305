"""Figures that follow a mission through time: its curve, and what contracts ask for."""
