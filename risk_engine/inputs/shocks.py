"""A stress scenario that the user types."""

import math
from dataclasses import dataclass

from risk_engine.errors import RiskError


@dataclass(frozen=True)
class Shock:
    """Typed changes of named factors, 0.1 for +10%, and a shift of every implied volatility.

    A factor that is not named stands still. `rates` has a currency and the shifts of the short and
    the long end of its curve, 0.01 for a point; they need no history of that curve.
    """

    name: str
    changes: tuple[tuple[str, float], ...] = ()
    volatility: float = 0.0
    rates: tuple[tuple[str, float, float], ...] = ()

    def __post_init__(self) -> None:
        for factor, change in self.changes:
            if not -1 < change < math.inf:
                raise RiskError(
                    f"{self.name}: {factor} cannot change by {change:.0%}; it stays above zero."
                )
