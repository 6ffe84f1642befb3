"""Checks that every published level, closing or intraday, follows from what was known at the time."""
