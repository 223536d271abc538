"""Trades that are only thought of: their effect on VaR, and the best hedge in each currency."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from risk_engine.committee.open_position import currency_factors
from risk_engine.errors import LINES_A_PART
from risk_engine.inputs.portfolio import Portfolio, positions_table
from risk_engine.measures.forecasting import var_today
from risk_engine.measures.outcomes import Revalued
from risk_engine.measures.var import VarResult, measure
from risk_engine.methods.registry import method_named
from risk_engine.pricing.valuation import value_book, value_on
from risk_engine.types import Floats, Progress, no_progress

_HEDGE_MULTIPLES = np.array([0.2, 0.4, 0.6, 0.8, 0.9, 1.0, 1.1, 1.25])


@dataclass(frozen=True, eq=False)
class WhatIf:
    before: VarResult
    after: VarResult
    portfolio: Portfolio


def with_trades(portfolio: Portfolio, trades: pd.DataFrame) -> Portfolio:
    """`trades` is a portfolio's table; its rows get the lines after the book's last."""
    held = portfolio.undated().table
    first = len(portfolio.parts) * LINES_A_PART if portfolio.parts else held["line"].max()
    added = trades.assign(line=first + 1 + np.arange(len(trades)))
    parts = (*portfolio.parts, "the trades tried") if portfolio.parts else ()
    return replace(portfolio, table=pd.concat([held, added], ignore_index=True), parts=parts)


def resized(portfolio: Portfolio, row: int, amount: float) -> Portfolio:
    table = portfolio.undated().table.copy()
    table.loc[row, "amount"] = amount
    return replace(portfolio, table=table)


def what_if(before: VarResult, changed: Portfolio) -> WhatIf:
    settings = replace(before.settings, as_of=before.as_of)
    return WhatIf(before, measure(value_book(changed, before._valuation.market, settings)), changed)


def best_hedges(result: VarResult, progress: Progress = no_progress) -> pd.DataFrame:
    """For each currency alone, the spot trade that lowers VaR most.

    VaR is measured anew at several multiples of the trade that makes the variance least, since
    outside the normal law the two optima differ. Columns: `currency`, `exposure` and `value` in
    the base, `amount` in the currency, and the `var` after the trade, lowest first.
    """
    valuation = result._valuation
    factors, rows = currency_factors(valuation), []
    for place, (currency, factor) in enumerate(factors.items()):
        progress(place / len(factors), f"Hedging {currency}")
        pnl, changes = _comovement(result, factor)
        value = -float(pnl @ changes / (changes @ changes)) if changes.any() else 0.0
        level = valuation.book.levels[factor]
        trials = _var_after(result, currency, _HEDGE_MULTIPLES * value / level)
        var, amount = min([(result.var, 0.0), *trials], key=lambda trial: trial[0])
        rows.append((currency, valuation.delta[factor], amount, amount * level, var))
    table = pd.DataFrame(rows, columns=["currency", "exposure", "amount", "value", "var"])
    return table.sort_values("var", ignore_index=True)


def _var_after(result: VarResult, currency: str, amounts: Floats) -> Iterator[tuple[float, float]]:
    """All the trials join the book at once, and each is then measured without the others."""
    before, held = result._valuation, np.arange(len(result._valuation.portfolio))
    trades = positions_table({"amount": list(amounts), "line": [0] * len(amounts)})
    joined = with_trades(before.portfolio, trades.assign(type="cash", currency=currency))
    after = value_on(joined, before.market, before.settings, before.history, before.day)
    for row, amount in enumerate(amounts, start=len(held)):
        yield var_today(after.part(np.append(held, row)), method_named(result.method)), amount


def _comovement(result: VarResult, factor: int) -> tuple[Floats, Floats]:
    """Two vectors whose products are the (co)variances of the P&L and of a factor's change."""
    outcome = result._outcome
    if not isinstance(outcome, Revalued):
        return outcome.b, outcome.axes[:, factor]
    changes = outcome.scenarios.stretched[0, :, factor]
    return outcome.pnl[0], changes - changes.mean()
