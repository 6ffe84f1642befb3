"""Range checks: pure functions from the facts to what looks wrong in them."""

from projections.checks.findings import Finding
from projections.checks.run import run_checks

__all__ = ["Finding", "run_checks"]
