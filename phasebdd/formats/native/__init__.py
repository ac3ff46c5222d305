"""The native format, in YAML, JSON or TOML."""
