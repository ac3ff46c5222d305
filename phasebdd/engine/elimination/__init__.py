"""Solves a module by summing its gates out along a tree decomposition, where no order suits a diagram."""
