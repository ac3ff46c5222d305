"""Guaranteed bounds on a function that is too hard to solve."""
