"""Spreads work on a family of indices over processes or a cluster, with the results of a single process."""

from replay.workers.dispatch import over_indices

__all__ = ["over_indices"]
