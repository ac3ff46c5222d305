"""Networks as Boolean gates."""
