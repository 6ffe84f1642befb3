"""What needs a second person: proposals of corrections, decisions and reviews, and their approval."""
