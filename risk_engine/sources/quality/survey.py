"""Run every check over the series that a figure rests on."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from risk_engine.inputs.market import Market, is_pair
from risk_engine.sources.quality import blanks, dates, fixings, jumps, official, stale
from risk_engine.sources.quality.finding import KINDS, Finding
from risk_engine.sources.quality.quotes import Days, Quotes, runs, when
from risk_engine.types import Floats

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
    found: list[Finding] = []
    surveyed = []
    for name in stored_series(market, names):
        prices = market.prices[name].to_numpy(dtype=float)
        found += _not_positive(Quotes(name, days[window], prices[window]))
        if len((quotes := _usable(name, days[window], prices[window])).days):
            so_far = Quotes(name, days[: window.stop], prices[: window.stop])
            found += _check_prices(quotes, so_far)
            surveyed.append(quotes)
    found += dates.check(surveyed, days[window])
    found += blanks.check(surveyed, market.blanks)
    found += fixings.check(surveyed, market.sources)
    found.sort(key=lambda finding: _RANK[finding.kind])
    return tuple(finding.naming_flags() for finding in found)


def stored_series(market: Market, names: Sequence[str]) -> tuple[str, ...]:
    """The columns of `market.prices` behind `names`, each once. Unknown names have none."""
    stored: list[str] = []
    for name in names:
        if name in market.prices.columns:
            stored.append(name)
        elif is_pair(name):
            stored += market.route(*name.split("/")) or ()
    return tuple(dict.fromkeys(stored))


def _usable(name: str, days: Days, prices: Floats) -> Quotes:
    usable = np.isfinite(prices) & (prices > 0)
    return Quotes(name, days[usable], prices[usable])


def _not_positive(rows: Quotes) -> list[Finding]:
    if not (refused := rows.prices <= 0).any():
        return []
    what = f"is zero or negative {when(rows.days[refused])}. Correct or remove those prices."
    finding = rows.finding("not-positive", rows.days[refused], what)
    return [finding.mended_by(*rows.repair("drop", runs(refused)))]


def _check_prices(quotes: Quotes, so_far: Quotes) -> list[Finding]:
    """`so_far` has every row of the series up to the last one checked."""
    reference = official.reference(quotes) if is_pair(quotes.name) else None
    wrong = official.check(quotes, reference) if reference else []
    leaps = []
    for leap in jumps.check(quotes, reference):
        if not _explains(wrong, leap, quotes):
            leaps.append(leap)
        elif leap.kind != "jump":
            # The official rate shows which side is wrong, so its repair is the one to make.
            leaps.append(replace(leap, repairs=()))
    if wrong:
        wrong = _repaired_throughout(wrong, _usable(so_far.name, so_far.days, so_far.prices))
    return [*wrong, *leaps, *stale.check(quotes, reference)]


def _repaired_throughout(wrong: list[Finding], whole: Quotes) -> list[Finding]:
    """A repair that stopped where the window does would leave a jump in the earlier history."""
    reference = official.reference(whole)
    repairs = {
        (repair.action, repair.factor): repair
        for finding in (official.check(whole, reference) if reference else [])
        for repair in finding.repairs
        if repair.action != "drop"
    }
    return [
        replace(
            finding,
            repairs=tuple(
                own if own.action == "drop" else repairs[own.action, own.factor]
                for own in finding.repairs
                if own.action == "drop" or (own.action, own.factor) in repairs
            ),
        )
        for finding in wrong
    ]


def _explains(wrong: Sequence[Finding], leap: Finding, quotes: Quotes) -> bool:
    """Whether a jump only enters or leaves a stretch of wrong rates."""
    day = leap.dates[0]
    before = quotes.days[np.searchsorted(quotes.days, np.datetime64(day)) - 1].item()
    return any(day in one.dates or before in one.dates for one in wrong)
