"""Parts of a mission that are solved apart from the rest."""
