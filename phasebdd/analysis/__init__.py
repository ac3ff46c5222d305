"""One module per question that a mission can be asked."""
