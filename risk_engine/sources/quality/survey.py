"""Run every check over the series that a figure rests on."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from risk_engine.inputs.market import Market, is_pair
from risk_engine.sources.quality import dates, jumps, official, stale
from risk_engine.sources.quality.finding import KINDS, Finding
from risk_engine.sources.quality.quotes import Quotes, when

_RANK = {kind: rank for rank, kind in enumerate(KINDS)}


def findings(
    market: Market, names: Sequence[str], start: date | None = None, end: date | None = None
) -> tuple[Finding, ...]:
    """What looks wrong from `start` to `end` inclusive, the gravest kind first.

    `names` are as `Market.series` takes them. A cross or an inverse is checked through the stored
    pairs that it is derived from, and the findings name those. Nothing after `end` is looked at.
    """
    days = market.prices.index.to_numpy().astype("datetime64[D]")
    window = slice(
        None if start is None else np.searchsorted(days, np.datetime64(start, "D")),
        None if end is None else np.searchsorted(days, np.datetime64(end, "D"), side="right"),
    )
    days = days[window]
    found: list[Finding] = []
    surveyed = []
    for name in stored_series(market, names):
        prices = market.prices[name].to_numpy(dtype=float)[window]
        usable = np.isfinite(prices) & (prices > 0)
        quotes = Quotes(name, days[usable], prices[usable])
        if len(refused := days[prices <= 0]):
            what = f"is zero or negative {when(refused)}. Correct or remove those prices."
            found.append(quotes.finding("not-positive", refused, what))
        if len(quotes.days):
            found += _check_prices(quotes)
            surveyed.append(quotes)
    found += dates.check(surveyed, days)
    return tuple(sorted(found, key=lambda finding: _RANK[finding.kind]))


def stored_series(market: Market, names: Sequence[str]) -> tuple[str, ...]:
    """The columns of `market.prices` behind `names`, each once. Unknown names have none."""
    stored: list[str] = []
    for name in names:
        if name in market.prices.columns:
            stored.append(name)
        elif is_pair(name):
            stored += market.route(*name.split("/")) or ()
    return tuple(dict.fromkeys(stored))


def _check_prices(quotes: Quotes) -> list[Finding]:
    reference = official.reference(quotes) if is_pair(quotes.name) else None
    wrong = official.check(quotes, reference) if reference else []
    leaps = [leap for leap in jumps.check(quotes, reference) if not _explains(wrong, leap, quotes)]
    return [*wrong, *leaps, *stale.check(quotes, reference)]


def _explains(wrong: Sequence[Finding], leap: Finding, quotes: Quotes) -> bool:
    """Whether an otherwise unexplained jump only enters or leaves a stretch of wrong rates."""
    day = leap.dates[0]
    before = quotes.days[np.searchsorted(quotes.days, np.datetime64(day)) - 1].item()
    return leap.kind == "jump" and any(day in one.dates or before in one.dates for one in wrong)
