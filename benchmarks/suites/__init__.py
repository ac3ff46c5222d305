"""Each suite is a function `measure(setting) -> Findings`, and can run alone."""
