"""Results as analytic expressions."""
