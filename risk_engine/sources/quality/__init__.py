"""Find faults in price history that would distort a risk figure. Repairs are only offered."""

from risk_engine.sources.quality.finding import KINDS, Finding, warnings
from risk_engine.sources.quality.survey import findings, stored_series

__all__ = ["KINDS", "Finding", "findings", "stored_series", "warnings"]
