"""Which book is held on which days of a backtest."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from risk_engine.errors import RiskError, ShortHistoryError
from risk_engine.inputs.market import Market
from risk_engine.inputs.portfolio import CONTRACT_TYPES, Portfolio
from risk_engine.pricing import needs
from risk_engine.pricing.history import History, align
from risk_engine.pricing.valuation import (
    Valuation,
    factor_series,
    history_around,
    value_book,
    value_on,
)
from risk_engine.settings import Settings
from risk_engine.types import Progress


@dataclass(frozen=True)
class Period:
    """The forecast dates asked for, and the `returns` that a forecast needs before it."""

    start: date | None
    end: date | None
    last_days: int | None
    returns: int

    def __post_init__(self) -> None:
        if self.start and self.end and self.start > self.end:
            raise RiskError(
                f"The backtest would start on {self.start}, after its end on {self.end}."
            )


@dataclass(frozen=True, eq=False)
class Holdings:
    """Books in order of time, each with its days in its own history."""

    books: list[tuple[Valuation, range]]
    basis: str
    warnings: list[str]


def fixed_book(
    portfolio: Portfolio, market: Market, settings: Settings, period: Period
) -> Holdings:
    valuation = value_book(portfolio, market, settings)
    history, start, end = valuation.history, period.start, period.end
    known = len(history.dates) - 1 - settings.horizon
    asked = history.day_on_or_after(start) if start else 0
    first = max(period.returns, asked)
    if end:
        last = min(known, history.day_on_or_before(end))
    else:
        last = known if start and start >= valuation.as_of else valuation.day - settings.horizon
    if first > last:
        raise ShortHistoryError(
            f"There is no day to backtest in that period. A forecast needs {period.returns:,} "
            f"earlier returns and {settings.horizon:,} later, and the prices run from "
            f"{history.date(0)} to {history.date(-1)}. {history.start_reason}"
        )
    warnings = []
    if start and first > asked:
        warnings.append(
            f"The backtest starts on {history.date(first)}, not {start}: a forecast needs "
            f"{period.returns:,} earlier returns. {history.start_reason}"
        )
    if end and end > history.date(last) and last == known:
        warnings.append(
            f"The backtest ends on {history.date(last)}, not {end}: later P&L is not known."
        )
    basis = f"The positions of {valuation.as_of} are held fixed on every day."
    if valuation.book.positions.contracts.any():
        basis += (
            " Each contract is re-struck daily, so that it keeps the moneyness, time to maturity,"
            " rates and volatility that it has on that date."
        )
    days = range(first, last + 1)[-(period.last_days or 0) :]
    return Holdings([(valuation, days)], basis, warnings)


def snapshots(
    portfolio: Portfolio, market: Market, settings: Settings, period: Period, progress: Progress
) -> Holdings:
    """Each snapshot on the calendar of its own factors, so that no later one affects it."""
    rows = needs.described(portfolio, settings.base)
    # Refuse every row that lacks prices at once, and not one snapshot at a time.
    needs.price_series(rows, market, settings.base, portfolio.name)
    first, last = period.start or date.min, period.end or settings.as_of or date.max
    asked = [
        (taken.date(), held)
        for taken, held in rows.groupby("date")
        if first <= taken.date() <= last
    ]
    histories, untested = _Histories(market, settings), 0
    books: list[tuple[Valuation, range]] = []
    for done, (taken, held_rows) in enumerate(reversed(asked)):
        if len(books) == period.last_days:
            break
        progress(done / len(asked), "Valuing the snapshots")
        held_rows = held_rows.reset_index(drop=True)
        held = replace(portfolio, table=held_rows[portfolio.table.columns])
        history = histories.around(held, held_rows, taken)
        day = history.day_on_or_before(taken)
        if not (
            period.returns <= day < len(history.dates) - settings.horizon
            and history.date(day) == taken
        ):
            untested += 1
        elif period.end or history.date(day + settings.horizon) <= last:
            books.append(
                (value_on(held, market, settings, history, day, held_rows), range(day, day + 1))
            )
    if not books:
        raise ShortHistoryError(
            f"There is no snapshot to backtest in that period. It must be dated on a day with "
            f"prices, with {period.returns:,} returns before it and {settings.horizon:,} after."
        )
    books.reverse()
    return Holdings(
        books,
        "Each day's snapshot is held unchanged over the horizon.",
        _gaps(books, untested, portfolio),
    )


def _gaps(books: list[tuple[Valuation, range]], untested: int, portfolio: Portfolio) -> list[str]:
    latest = books[-1][0]
    calendar = latest.history.dates[latest.history.day_on_or_after(books[0][0].as_of) : latest.day]
    without = len(calendar.difference(pd.DatetimeIndex(portfolio.snapshot_dates)))
    counts = {
        "Snapshots not tested, for lack of prices on, before or after their date": untested,
        "Market days not tested, for lack of a snapshot": without,
    }
    return [f"{what}: {count:,}." for what, count in counts.items() if count]


class _Histories:
    """Aligning is the slow step, and most snapshots share their factors with another."""

    def __init__(self, market: Market, settings: Settings) -> None:
        self._market, self._settings = market, settings
        self._latest: dict[object, tuple[History, History]] = {}

    def around(self, held: Portfolio, rows: pd.DataFrame, day: date) -> History:
        market, settings = self._market, replace(self._settings, as_of=day)
        key: object = tuple(dict.fromkeys(rows["underlying"].tolist() + rows["priced_in"].tolist()))
        if not market.curves.empty and rows["type"].isin(CONTRACT_TYPES).any():
            key = key, tuple(needs.curve_series(rows, market, day, settings.window))
        if key not in self._latest:
            whole = align(factor_series(held, market, settings), market.prices.index)
            self._latest[key] = whole, whole.between(0, -1)
        whole, stretch = self._latest[key]
        if whole.day_on_or_before(day) >= 0 > stretch.day_on_or_before(day):
            stretch = history_around(whole, day)[0]
            self._latest[key] = whole, stretch
        return stretch
