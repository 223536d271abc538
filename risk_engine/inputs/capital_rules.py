"""The parameters of the capital estimates."""

import math
from dataclasses import dataclass, replace

from risk_engine.errors import RiskError
from risk_engine.settings import Settings

CONFIDENCE, HORIZON = 0.99, 10


@dataclass(frozen=True, kw_only=True)
class CapitalRules:
    """The defaults are those of CRR article 351.

    currency: of own funds; None: the base.
    scaling: of the standard charge; None: that of the rules in force on the as-of date.
    terms: the settings that capital was set in, and is measured under whatever is explored.
    """

    own_funds: float | None = None
    currency: str | None = None
    threshold: float = 0.02
    rate: float = 0.08
    scaling: float | None = None
    terms: Settings | None = None

    def __post_init__(self) -> None:
        if self.own_funds is not None and not 0 < self.own_funds < math.inf:
            raise RiskError(f"Own funds must be above zero, not {self.own_funds:g}.")
        scaling_is_valid = self.scaling is None or 0 < self.scaling < math.inf
        if not (0 <= self.threshold <= 1 and 0 <= self.rate <= 1 and scaling_is_valid):
            raise RiskError(
                "The threshold and the rate are shares from 0 to 1, such as 0.08 for 8%, and the "
                "scaling is above zero."
            )

    def terms_in(self, settings: Settings) -> Settings:
        """Its own terms, or else those of `settings`, at the rules' confidence and horizon."""
        return replace(self.terms or settings.as_terms(), confidence=CONFIDENCE, horizon=HORIZON)

    def set_in(self, settings: Settings) -> "CapitalRules":
        """With those terms fixed for good."""
        terms = self.terms_in(settings)
        return replace(self, currency=self.currency or terms.base, terms=terms)
