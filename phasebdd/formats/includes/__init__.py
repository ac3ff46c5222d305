"""One model from several files."""
