"""Intraday levels: calculating them from a feed, and showing a recorded session."""
