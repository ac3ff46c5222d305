"""The hand methods that work on cut sets and path sets."""
