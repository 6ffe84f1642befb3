"""What a change to the facts does to the levels that are already published."""
