"""The expression language, and users' text in messages."""
