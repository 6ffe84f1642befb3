"""The evidence pack: one index's events, the chain, and a report arranged by Article 8(1)."""
