"""Makes a model valid and unchangeable, or says everything that is wrong with it."""
