"""Results over time, over a parameter, and over its distribution."""
