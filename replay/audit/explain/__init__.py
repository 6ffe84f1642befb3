"""One level, traced to its inputs, rules and people."""

from replay.audit.explain.level import explain
from replay.audit.explain.parts import Explanation

__all__ = ["Explanation", "explain"]
