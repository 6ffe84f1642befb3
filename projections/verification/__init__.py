"""Replays each publication from the events that were known when it was made."""
