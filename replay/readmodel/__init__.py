"""Tables for analysts, and snapshots from which a replay resumes. Both are disposable."""
