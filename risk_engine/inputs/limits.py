"""A limit on VaR, ES or the open position."""

import math
from dataclasses import dataclass, replace

from risk_engine.errors import RiskError
from risk_engine.settings import Settings

MEASURES = ("var", "es", "open-position")
SCOPES = ("total", "book", "currency")


@dataclass(frozen=True, kw_only=True)
class Limit:
    """`name` is the book or currency. `warning` is the share of the amount that warns.

    A limit keeps the base, confidence and horizon that it was set in, so that exploring other
    settings can neither breach it nor hide a breach. `currency` is that of its amount.
    """

    measure: str
    scope: str = "total"
    name: str = ""
    amount: float
    warning: float = 0.8
    currency: str | None = None
    base: str | None = None
    confidence: float | None = None
    horizon: int | None = None

    def __post_init__(self) -> None:
        if self.measure not in MEASURES or self.scope not in SCOPES:
            raise RiskError(
                f"A limit is on one of {', '.join(MEASURES)}, for one of {', '.join(SCOPES)}; "
                f"not on {self.measure!r} for {self.scope!r}."
            )
        if (self.scope == "total") == bool(self.name):
            raise RiskError(
                "A limit for a book or a currency must name it; one for the whole must not."
            )
        if not 0 < self.amount < math.inf:
            raise RiskError(f"A limit must be an amount above zero, not {self.amount:g}.")
        if not 0 < self.warning <= 1:
            raise RiskError(
                f"A warning level must be above 0% and at most 100%, not {self.warning:.0%}."
            )

    def set_in(self, settings: Settings) -> "Limit":
        """With whatever it leaves unsaid taken from `settings`."""
        return replace(
            self,
            currency=self.currency or self.base or settings.base,
            base=self.base or settings.base,
            confidence=self.confidence or settings.confidence,
            horizon=self.horizon or settings.horizon,
        )
