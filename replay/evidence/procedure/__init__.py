"""Checks that a command would have recorded each batch, by the commands' own functions."""
