"""Building BDDs, and reading probabilities from them."""
