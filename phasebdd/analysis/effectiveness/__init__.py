"""Keim's effectiveness with cold standby."""
