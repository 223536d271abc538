"""Every choice that a figure depends on, apart from the positions and the prices."""

import math
import re
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from numbers import Integral, Real

from risk_engine.digits import grouped
from risk_engine.errors import RiskError

TRADING_DAYS = 250
DEFAULT_SEED = 1
_HIGHEST_LEVEL = 0.999999

CHOICES = {
    "mean": ("zero", "estimated"),
    "origin": ("zero", "mean"),
    "quantile": ("weibull", "linear", "kth-worst"),
    "scaling": ("sqrt", "overlapping"),
    "copula": ("gaussian", "student-t"),
    "volatility": ("sample", "ewma", "garch"),
}
WHOLE_RANGES = {
    "horizon": (1, 2_500),
    "window": (10, 100_000),
    "paths": (100, 10_000_000),
    "seed": (0, 2**32 - 1),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to measure. Frozen, so it serves as a cache key and travels with each result."""

    method: str = "filtered"
    confidence: float = 0.99
    horizon: int = 1  # trading days
    window: int = 250  # returns
    base: str = "PLN"
    as_of: date | None = None  # None: the last date with data
    mean: str = "zero"  # of fitted models; historical scenarios stay as they happened
    origin: str = "zero"  # measure the loss from today's value, or from the expected value
    quantile: str = "weibull"
    scaling: str = "sqrt"
    decay: bool = False
    paths: int = 20_000
    seed: int = DEFAULT_SEED
    copula: str = "gaussian"
    copula_dof: float | None = None  # None: by likelihood
    volatility: str = "sample"  # inside `hull-white`
    level: float = 0.95  # of the interval around VaR

    def __post_init__(self) -> None:
        object.__setattr__(self, "as_of", as_date(self.as_of))
        object.__setattr__(self, "base", str(self.base).strip().upper())
        if not re.fullmatch("[A-Z]{3}", self.base):
            raise RiskError(f"The base must be a currency code such as PLN, not {self.base!r}.")
        for name in ("confidence", "level"):
            value = getattr(self, name)
            if not (isinstance(value, Real) and 0.5 <= float(value) <= _HIGHEST_LEVEL):
                raise RiskError(
                    f"The {name} must be at least 0.5 and at most 0.999999, such as 0.99 for 99%, "
                    f"not {value!r}."
                )
            object.__setattr__(self, name, float(value))
        for name, (low, high) in WHOLE_RANGES.items():
            value = getattr(self, name)
            if not (isinstance(value, Integral) and low <= int(value) <= high):
                raise RiskError(
                    f"The {name} must be a whole number from {grouped(low)} to {grouped(high)}, "
                    f"not {value!r}."
                )
            object.__setattr__(self, name, int(value))
        if not isinstance(self.method, str):
            raise RiskError(f"The method must be one name, such as 'normal', not {self.method!r}.")
        if self.decay not in (True, False):
            raise RiskError(f"Decay must be True or False, not {self.decay!r}.")
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in allowed:
                raise RiskError(
                    f"The {name} must be one of {', '.join(allowed)}, not {getattr(self, name)!r}."
                )
        dof = self.copula_dof
        if dof is not None and not (isinstance(dof, int | float) and 2 <= dof < math.inf):
            raise RiskError(f"The copula's degrees of freedom must be 2 or more, not {dof!r}.")

    @property
    def alpha(self) -> float:
        """The tolerance level, rounded because 1 - 0.99 exceeds 0.01 in floating point."""
        return round(1 - self.confidence, 14)

    def as_terms(self) -> "Settings":
        """As a limit or the capital keeps them: for any date, with losses from today's value."""
        return replace(self, as_of=None, origin="zero", level=Settings.level)


def fewest_outcomes(alpha: float) -> int:
    """How many scenarios it takes to reach the quantile at a tolerance level."""
    return math.ceil(round(1 / alpha - 1, 9))


def trading_days(start: date, end: date) -> int:
    """A horizon from its date: the weekdays of up to two weeks, and beyond that 250 days a year."""
    days = (end - start).days
    weekdays = sum((start + timedelta(day)).weekday() < 5 for day in range(1, min(days, 14) + 1))
    if weekdays < 1:
        raise RiskError(f"The horizon's date, {end}, must be a trading day or more after {start}.")
    return weekdays if days <= 14 else max(weekdays, round(days * TRADING_DAYS / 365))


def as_date(value: date | str | None) -> date | None:
    """A date from a date, a timestamp or ISO text."""
    if isinstance(value, datetime):
        return value.date()
    if value is None or isinstance(value, date):
        return value
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError):
        raise RiskError(f"{value!r} is not a date. Write it as 2025-12-30.") from None
