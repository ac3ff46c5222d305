"""Exact reliability of phased missions."""

from phasebdd.version import __version__

__all__ = ["__version__"]
