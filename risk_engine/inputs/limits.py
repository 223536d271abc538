"""A limit on VaR, ES, the open position or the basis-point value."""

import math
from dataclasses import dataclass, replace

from risk_engine.errors import RiskError
from risk_engine.inputs.capital_rules import CapitalRules
from risk_engine.settings import Settings

MEASURES = ("var", "es", "open-position", "bpv")
SCOPES = ("total", "book", "currency")


@dataclass(frozen=True, kw_only=True)
class Limit:
    """`name` is the book or currency. `warning` is the share of the amount that warns.

    A limit keeps the `terms` that it was set in, so that exploring other settings can neither
    breach it nor hide a breach. A table of limits may state the `base`, `confidence` and `horizon`
    among them. `currency` is that of its amount. A limit that is a `share_of_own_funds` has no
    amount of its own: see `in_money`.
    """

    measure: str
    scope: str = "total"
    name: str = ""
    amount: float = 0.0
    warning: float = 0.8
    currency: str | None = None
    base: str | None = None
    confidence: float | None = None
    horizon: int | None = None
    terms: Settings | None = None
    share_of_own_funds: float | None = None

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
        if (share := self.share_of_own_funds) is not None:
            if not 0 < share < math.inf:
                raise RiskError(f"A share of own funds must be above zero, not {share:.2%}.")
        elif not 0 < self.amount < math.inf:
            raise RiskError(f"A limit must be an amount above zero, not {self.amount:g}.")
        if not 0 < self.warning <= 1:
            raise RiskError(
                f"A warning level must be above 0% and at most 100%, not {self.warning:.0%}."
            )

    def terms_in(self, settings: Settings) -> Settings:
        """What it is measured under, with whatever it leaves unsaid taken from `settings`."""
        terms = self.terms or settings.as_terms()
        return replace(
            terms,
            base=self.base or terms.base,
            confidence=self.confidence or terms.confidence,
            horizon=self.horizon or terms.horizon,
        )

    def set_in(self, settings: Settings) -> "Limit":
        """With those terms fixed for good."""
        terms = self.terms_in(settings)
        return replace(
            self,
            currency=self.currency or terms.base,
            base=terms.base,
            confidence=terms.confidence,
            horizon=terms.horizon,
            terms=terms,
        )

    def in_money(self, rules: CapitalRules) -> "Limit":
        """With the amount that its share of own funds comes to."""
        if self.share_of_own_funds is None:
            return self
        if rules.own_funds is None:
            raise RiskError(
                f"A limit is {100 * self.share_of_own_funds:g}% of own funds, and no own funds are "
                "given. Type them under Capital, or give --own-funds."
            )
        amount = self.share_of_own_funds * rules.own_funds
        return replace(self, amount=amount, currency=rules.currency)

    @property
    def subject(self) -> str:
        """What is limited. A new limit with the same subject takes this one's place."""
        terms = (self.confidence, self.horizon) if self.measure in ("var", "es") else ()
        return " ".join(map(str, filter(None, [self.measure, self.scope, self.name, *terms])))
