"""Why VaR differs from an earlier date's or an earlier book's."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from risk_engine.errors import RiskError
from risk_engine.inputs.portfolio import Portfolio
from risk_engine.measures.forecasting import var_today
from risk_engine.methods.registry import method_named
from risk_engine.pricing.valuation import Valuation, value_book


@dataclass(frozen=True)
class VarChange:
    """before + positions + levels + volatility = after.

    The causes are applied in that order, so what two of them do together goes to the later.
    `levels` includes contracts' ageing, and `volatility` includes correlation.
    """

    since: date
    as_of: date
    before: float
    positions: float
    levels: float
    volatility: float
    warnings: tuple[str, ...]

    @property
    def after(self) -> float:
        return self.before + self.positions + self.levels + self.volatility


def var_change(now: Valuation, earlier: Portfolio, since: date) -> VarChange:
    if since > now.as_of:
        raise RiskError(f"The earlier date, {since}, is after the as-of date, {now.as_of}.")
    method, then = method_named(now.settings.method), replace(now.settings, as_of=since)
    old_book = value_book(earlier, now.market, then)
    new_book = value_book(now.portfolio.undated(), now.market, then)
    steps = [old_book, new_book, _with_returns_until(now, new_book.as_of), now]
    var = [var_today(step, method) for step in steps]
    positions, levels, volatility = map(float, np.diff(var))
    return VarChange(
        old_book.as_of, now.as_of, var[0], positions, levels, volatility, old_book.warnings
    )


def _with_returns_until(now: Valuation, until: date) -> Valuation:
    """Today's book at today's prices, with only the returns that were known then."""
    history, day = now.history, now.history.day_on_or_before(until)
    if day < 0:
        raise RiskError(f"There is no unbroken history from {until}. {history.start_reason}")
    ratio = 1 + np.where(history.relative, history.change(day, now.day), 0)
    return replace(now, history=replace(history, levels=history.levels * ratio), day=day)
