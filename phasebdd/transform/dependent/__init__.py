"""Components that depend on each other, found as small groups and solved as Markov chains."""
