"""Many models or variants in one run."""
