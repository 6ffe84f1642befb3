"""What a company is on a day, and an index's stake in it. Start at `history.Company`."""
