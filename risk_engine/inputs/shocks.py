"""A stress scenario that the user types."""

import math
from dataclasses import dataclass

from risk_engine.errors import RiskError


@dataclass(frozen=True)
class Shock:
    """Typed changes of named factors, 0.1 for +10%, and a shift of every implied volatility.

    A factor that is not named stands still.
    """

    name: str
    changes: tuple[tuple[str, float], ...] = ()
    volatility: float = 0.0

    def __post_init__(self) -> None:
        for factor, change in self.changes:
            if not -1 < change < math.inf:
                raise RiskError(
                    f"{self.name}: {factor} cannot change by {change:.0%}; it stays above zero."
                )
