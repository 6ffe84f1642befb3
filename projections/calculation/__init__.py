"""Holdings, divisors and levels, from the facts."""

from projections.calculation.engine import Calculation, Day, Resume
from projections.calculation.holdings import Holding
from projections.calculation.state import Adjustment, State

__all__ = ["Adjustment", "Calculation", "Day", "Holding", "Resume", "State"]
