"""What the user said, immutable and valid. Knows nothing of files or diagrams."""
