"""Families of sets as zero-suppressed BDDs."""
