"""Minimal cut sets, phase by phase and of the equivalent system."""
