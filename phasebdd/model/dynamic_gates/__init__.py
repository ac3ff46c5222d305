"""The gates of dynamic fault trees, whose effect depends on the order of failures."""
