"""Positions and market brought together on the as-of date: the start of every measurement."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from risk_engine.errors import RiskError, list_some
from risk_engine.inputs.factors import Factor
from risk_engine.inputs.market import Market, is_pair
from risk_engine.inputs.portfolio import Portfolio
from risk_engine.pricing import needs
from risk_engine.pricing.book import Book
from risk_engine.pricing.builder import build_book
from risk_engine.pricing.history import LONGEST_GAP_DAYS, History, align
from risk_engine.pricing.revaluation import Revaluer
from risk_engine.settings import Settings
from risk_engine.sources import quality
from risk_engine.types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Valuation:
    """`history` may run past `day`, the as-of date's place in it; forecasts never look there."""

    portfolio: Portfolio
    market: Market
    settings: Settings
    history: History
    day: int
    book: Book
    rows: pd.DataFrame  # the portfolio's table, from `needs.described`
    warnings: tuple[str, ...]

    @property
    def as_of(self) -> date:
        return self.history.date(self.day)

    @property
    def value(self) -> float:
        return float(self.book.values.sum())

    @cached_property
    def revaluer(self) -> Revaluer:
        return Revaluer(self.book)

    @cached_property
    def instant(self) -> "Valuation":
        """The same without time decay, for shocks that happen at once."""
        return replace(self, book=replace(self.book, elapsed=0.0)) if self.book.elapsed else self

    @cached_property
    def delta(self) -> Floats:
        """The P&L for a unit change of each factor."""
        return self.book.group_delta.sum(axis=0)

    def price_of(self, currency: str | None) -> float:
        """One unit of a currency in the base, on the as-of date. None stands for the base."""
        if currency in (None, self.settings.base):
            return 1.0
        pair = f"{currency}/{self.settings.base}"
        rates = self.market.series(pair).loc[: pd.Timestamp(self.as_of)].dropna()
        if rates.empty or (self.as_of - rates.index[-1].date()).days > LONGEST_GAP_DAYS:
            raise RiskError(f"There is no {pair} rate for {self.as_of} to convert an amount with.")
        return float(rates.iloc[-1])

    def under(self, **changes: Any) -> "Valuation":
        """The same positions and date with some settings changed."""
        settings = replace(self.settings, **changes)
        if settings == self.settings:
            return self
        if settings.base != self.settings.base:
            return value_book(self.portfolio, self.market, replace(settings, as_of=self.as_of))
        return value_on(self.portfolio, self.market, settings, self.history, self.day, self.rows)

    def moving_only(self, factor: str) -> "Valuation":
        """The same book in a history where every other factor stands at today's level."""
        history = self.history
        moving = np.array(history.names) == factor
        levels = np.where(moving, history.levels, history.levels[self.day])
        return replace(self, history=replace(history, levels=levels))

    def part(self, rows: Ints) -> "Valuation":
        """Some positions, on the same dates and with only their own factors.

        For figures only: `portfolio`, `rows` and `warnings` still describe the whole.
        """
        positions = self.book.positions.take(rows)
        used = positions.factors_used()
        book = Book(positions.renumbered(used), self.book.levels[used], self.book.elapsed)
        return replace(self, history=self.history.only(used), book=book)

    @cached_property
    def _data_warnings(self) -> dict[tuple[int, int], tuple[str, ...]]:
        return {}

    def data_warnings(self, first: int, last: int) -> tuple[str, ...]:
        """What is doubtful in the prices between two days of `history`."""
        if (first, last) not in self._data_warnings:
            history = self.history
            names = [f.name for f in history.factors if f.kind in ("currency", "price")]
            found = quality.findings(self.market, names, history.date(first), history.date(last))
            # The repairs already tell of differing calendars.
            found = tuple(finding for finding in found if finding.kind != "calendar")
            self._data_warnings[first, last] = (
                *history.repairs(first, last),
                *quality.warnings(found),
            )
        return self._data_warnings[first, last]


def factor_series(
    portfolio: Portfolio, market: Market, settings: Settings
) -> dict[Factor, pd.Series]:
    """The history of every risk factor of the positions, each on its own dates."""
    if not len(portfolio):
        raise RiskError("There are no positions. Load a file or add some.")
    rows = needs.described(portfolio, settings.base)
    return {
        **needs.price_series(rows, market, settings.base, portfolio.name),
        **needs.curve_series(rows, market, settings.as_of, settings.window),
    }


def value_book(portfolio: Portfolio, market: Market, settings: Settings) -> Valuation:
    wanted = settings.as_of or next(reversed(portfolio.snapshot_dates), None)
    held = portfolio.snapshot(wanted) if wanted else portfolio
    series = factor_series(held, market, settings)
    history, day = history_around(align(series, market.prices.index), wanted)
    valuation = value_on(held, market, settings, history, day)
    late = _lateness(series, wanted or market.prices.index[-1].date(), history.date(day))
    if held.snapshot_dates and held.snapshot_dates[0] < valuation.as_of:
        late.append(
            f"The positions are the snapshot of {held.snapshot_dates[0]}; the prices are of "
            f"{valuation.as_of}."
        )
    doubts = [*_unused_pairs(valuation), *_adjusted(valuation)]
    return replace(valuation, warnings=(*late, *valuation.warnings, *doubts))


def history_around(history: History, wanted: date | None) -> tuple[History, int]:
    """The usable history for a date, and the place in it of the last prices up to that date."""
    day = history.day_on_or_before(wanted) if wanted else len(history.dates) - 1
    if day < 0:
        raise RiskError(f"There are no prices up to {wanted}. {history.start_reason}")
    unbroken = history.unbroken_around(day)
    return unbroken, unbroken.day_on_or_before(history.date(day))


def value_on(
    held: Portfolio,
    market: Market,
    settings: Settings,
    history: History,
    day: int,
    rows: pd.DataFrame | None = None,
) -> Valuation:
    """Value a single book on a day of a history that has all of its factors."""
    if rows is None:
        rows = needs.described(held, settings.base)
    book, warnings = build_book(rows, held.name, market, history, day, settings)
    return Valuation(
        held,
        market,
        settings,
        history,
        day,
        book,
        rows,
        (*held.warnings, *market.warnings, *warnings),
    )


def _lateness(series: dict[Factor, pd.Series], wanted: date, found: date) -> list[str]:
    since = found + timedelta(days=1)
    if np.busday_count(since, wanted + timedelta(days=1)) <= 0:
        return []
    later = slice(pd.Timestamp(since), pd.Timestamp(wanted))
    ended = [factor.name for factor, levels in series.items() if levels.loc[later].isna().all()]
    return [
        f"The figures are as of {found}, not {wanted}: there is no later price of "
        f"{list_some(ended) or 'all the series together'} up to that date."
    ]


def _unused_pairs(valuation: Valuation) -> list[str]:
    """Factors are prices in the base, so a direct quote between two other currencies is idle."""
    market, base = valuation.market, valuation.settings.base
    held = [factor.name[:3] for factor in valuation.history.factors if factor.kind == "currency"]
    used = {pair for currency in held for pair in market.route(currency, base) or ()}
    idle = [
        pair
        for pair in market.prices.columns
        if is_pair(pair) and pair not in used and {pair[:3], pair[4:]} <= {*held}
    ]
    if not idle:
        return []
    return [
        f"The market's own {list_some(idle)} is not used: cross rates are derived from each "
        f"currency's price in {base}. To use it, make one of its currencies the base."
    ]


def _adjusted(valuation: Valuation) -> list[str]:
    until = valuation.market.adjusted_until
    symbols = [s for s in valuation.portfolio.symbols if valuation.as_of <= until.get(s, date.min)]
    if not symbols:
        return []
    return [
        f"The prices of {list_some(symbols)} are adjusted for later dividends or splits, so on "
        f"{valuation.as_of} they are not what was paid. The value and VaR are off in proportion."
    ]


def value_history(portfolio: Portfolio, market: Market, settings: Settings) -> pd.Series:
    """What today's positions were worth on each past date, with contracts re-struck."""
    valuation = value_book(portfolio, market, settings)
    book, past = valuation.book, valuation.history.between(0, valuation.day)
    return pd.Series(book.scales(past.levels) @ book.net(book.values), past.dates, name="Portfolio")
