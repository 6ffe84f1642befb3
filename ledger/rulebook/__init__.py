"""Rulebooks as data: the schema of their settings, its validation, and the five shipped TOML files."""
