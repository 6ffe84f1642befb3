"""Records files of facts, all or nothing."""
