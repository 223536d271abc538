"""A treasury's terms for cash flow at risk, and the hedge ratios that its policy asks for."""

import math
import re
from dataclasses import dataclass
from datetime import date
from itertools import combinations

from risk_engine.errors import RiskError
from risk_engine.settings import Settings, as_date

CASH_FLOW_METHODS = ("filtered", "normal")
_BAND = re.compile(r"(\d+)(?:-(\d+))?M?=([\d.]+)%?[-:]([\d.]+)%?")


@dataclass(frozen=True, kw_only=True)
class CashFlowTerms:
    """`until` is the last day that counts; None: twelve months after the as-of date."""

    until: date | None = None
    confidence: float = 0.95
    method: str = "filtered"

    def __post_init__(self) -> None:
        object.__setattr__(self, "until", as_date(self.until))
        object.__setattr__(self, "confidence", Settings(confidence=self.confidence).confidence)
        if self.method not in CASH_FLOW_METHODS:
            raise RiskError(
                f"Cash flow at risk is measured by filtered or normal, not by {self.method!r}."
            )

    @property
    def alpha(self) -> float:
        return Settings(confidence=self.confidence).alpha


@dataclass(frozen=True)
class HedgeBand:
    """The share of each currency's monthly flows to be hedged, so many calendar months ahead.

    The month of the as-of date counts with the first month after it.
    """

    first_month: int
    last_month: int
    least: float
    most: float

    def __post_init__(self) -> None:
        if not 1 <= self.first_month <= self.last_month:
            raise RiskError(f"A band's months count from 1 and run forward, unlike {self.tenor}.")
        if not 0 <= self.least <= self.most < math.inf:
            raise RiskError(
                f"A band runs from a lower ratio to a higher one, not from {self.least:.0%} to "
                f"{self.most:.0%}."
            )

    @classmethod
    def parse(cls, text: str) -> "HedgeBand":
        found = _BAND.fullmatch(text.replace(" ", "").upper())
        try:
            first, last, least, most = found.groups() if found else ()
            ratios = float(least) / 100, float(most) / 100
        except ValueError:
            raise RiskError(
                f"Write a band as 1-3=60-100: months, then percent. Not {text}."
            ) from None
        if "%" not in text and 0 < ratios[1] <= 0.02:
            raise RiskError(f"The ratios of a band are in percent, as 1-3=60-100. Not {text}.")
        return cls(int(first), int(last or first), *ratios)

    @property
    def tenor(self) -> str:
        return "-".join(dict.fromkeys(map(str, (self.first_month, self.last_month))))

    def __str__(self) -> str:
        return f"{self.tenor}={100 * self.least:g}%-{100 * self.most:g}%"

    def covers(self, months_ahead: int) -> bool:
        return self.first_month <= max(1, months_ahead) <= self.last_month


def in_order(bands: list[HedgeBand] | tuple[HedgeBand, ...]) -> tuple[HedgeBand, ...]:
    """Refuses two bands for one month."""
    ordered = sorted(bands, key=lambda band: band.first_month)
    for one, other in combinations(ordered, 2):
        if one.covers(other.first_month):
            raise RiskError(f"The bands {one} and {other} overlap. Give each month one band.")
    return tuple(ordered)
