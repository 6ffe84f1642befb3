"""A company's price, share count and free float through its corporate actions, whichever index holds it."""
