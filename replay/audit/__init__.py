"""Questions about the past: the log, the trace of a level, differences and reconciliations."""
