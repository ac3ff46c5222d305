"""Decision diagrams, in Boolean vocabulary only. Knows nothing of phases or components."""
