"""YAML, JSON and TOML as mappings, lists and text."""
