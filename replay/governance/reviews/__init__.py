"""Periodic reviews: listed, previewed, proposed, and written up once they are approved."""
