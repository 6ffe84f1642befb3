"""Tables for analysts, and snapshots from which a replay resumes. Both are disposable."""

from replay.readmodel.adjustments import adjustments_back
from replay.readmodel.rows import RowCollector
from replay.readmodel.snapshots import resume, resuming
from replay.readmodel.upkeep import Progress, catch_up, rebuild

__all__ = ["Progress", "RowCollector", "adjustments_back", "catch_up", "rebuild", "resume", "resuming"]
