"""The state of a whole market for one book, with the series that the book needs first."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from risk_engine.inputs.market import Market
from risk_engine.inputs.portfolio import Portfolio
from risk_engine.sources.quality.coverage import coverage
from risk_engine.sources.quality.finding import Finding
from risk_engine.sources.quality.survey import findings, stored_series


@dataclass(frozen=True, eq=False)
class Review:
    """`used`: the stored series behind the book. `coverage` and `found` list them first."""

    start: date | None
    as_of: date
    used: tuple[str, ...]
    coverage: pd.DataFrame
    found: tuple[Finding, ...]


def needed_series(portfolio: Portfolio, market: Market, base: str) -> tuple[str, ...]:
    """The book's symbols, and the price in `base` of each currency that it names."""
    currencies = dict.fromkeys([*portfolio.table["currency"], *portfolio.table["quote"]])
    currencies |= dict.fromkeys(market.quoted_in.get(name, "") for name in portfolio.symbols)
    pairs = [f"{currency}/{base}" for currency in currencies if currency not in ("", base)]
    return (*portfolio.symbols, *pairs)


def lacking_series(portfolio: Portfolio, market: Market, base: str) -> tuple[str, ...]:
    needed = needed_series(portfolio, market, base)
    return tuple(name for name in needed if not stored_series(market, [name]))


def review(
    portfolio: Portfolio, market: Market, base: str, as_of: date, days: int | None = None
) -> Review:
    """Check the last `days` dates with data up to `as_of`, or all of them."""
    used = stored_series(market, needed_series(portfolio, market, base))
    rest = sorted(set(market.prices.columns) - set(used))
    dates = market.prices.index[market.prices.index <= pd.Timestamp(as_of)]
    start = dates[-days].date() if days and len(dates) > days else None
    # The book's series are compared with each other only: an unused calendar does them no harm.
    groups = [group for group in (used, rest) if group] or [()]
    found = [each for group in groups for each in findings(market, group, start, as_of)]
    return Review(
        start,
        as_of,
        used,
        pd.concat([coverage(market, group, as_of) for group in groups]),
        tuple(each for each in found if each.kind != "fixing" or each.series in used),
    )
