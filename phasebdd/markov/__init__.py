"""Continuous-time Markov chains, solved with no subtraction."""
