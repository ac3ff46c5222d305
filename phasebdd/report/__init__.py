"""Results for a reader: terminal tables, plots and the HTML page."""
