"""Text to model and back, keeping each item's file and line."""
