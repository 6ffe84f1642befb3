"""Writes results as JSON, CSV, plain text and charts, and writes files whole or not at all."""
