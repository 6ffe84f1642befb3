"""Checks that what each index published and approved follows from what was known at the time."""
