"""What a corporate action does to one company, whichever index holds it."""
