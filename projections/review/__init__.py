"""Periodic reviews: pure functions from the facts to a proposed basket, with a reason for every candidate."""
