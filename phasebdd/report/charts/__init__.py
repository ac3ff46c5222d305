"""Charts, drawn with Matplotlib and no screen, for files and for the report alike."""
