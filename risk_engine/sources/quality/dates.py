"""Days without a price: gaps, series that are not daily, and calendars that differ."""

from collections.abc import Sequence

import numpy as np

from risk_engine.digits import grouped
from risk_engine.sources.quality.finding import Finding
from risk_engine.sources.quality.quotes import Days, Quotes, when

_WEEKDAYS_IN_A_GAP = 5  # Christmas and Easter close a market for fewer
_MOST_HOLIDAYS = 0.15  # as a share of weekdays; exchanges close on 3% to 8%
_FEWEST_STEPS = 4
_FEWEST_STEPS_FOR_A_SHARE = 40


def check(surveyed: Sequence[Quotes], days: Days) -> list[Finding]:
    """`days` ascend and include every day of every series."""
    if not surveyed:
        return []
    weekdays_before = np.busday_count(days[0], days)
    weekdays_through = weekdays_before + np.is_busday(days)
    # Whole numbers are searched several times faster than dates.
    places = [np.searchsorted(days.view(np.int64), one.days.view(np.int64)) for one in surveyed]
    priced = np.zeros(len(days), dtype=bool)
    priced[np.concatenate(places)] = True

    found = []
    for quotes, own in zip(surveyed, places, strict=True):
        skipped = weekdays_before[own[1:]] - weekdays_through[own[:-1]]
        gaps = np.flatnonzero(skipped >= _WEEKDAYS_IN_A_GAP)
        in_gaps = skipped[gaps].sum()
        is_daily = len(skipped) < _FEWEST_STEPS or np.count_nonzero(skipped) < 0.75 * len(skipped)
        if not is_daily or (
            len(skipped) >= _FEWEST_STEPS_FOR_A_SHARE
            and skipped.sum() - in_gaps > _MOST_HOLIDAYS * (len(own) + skipped.sum() - in_gaps)
        ):
            found.append(_sparse(quotes))
            continue
        lacking = priced.copy()
        lacking[own] = lacking[: own[0]] = lacking[own[-1] :] = False
        for at in gaps:
            found.append(_gap(quotes, quotes.days[at], quotes.days[at + 1]))
            lacking[own[at] : own[at + 1]] = False
        if lacking.any():
            what = f"has no price {when(days[lacking])}, when other series have one."
            found.append(quotes.finding("calendar", days[lacking], what))
    return found


def _weekdays_between(first: np.datetime64, last: np.datetime64) -> Days:
    days = np.arange(first, last)[1:]
    return days[np.is_busday(days)]


def _gap(quotes: Quotes, before: np.datetime64, after: np.datetime64) -> Finding:
    missing = _weekdays_between(before, after)
    what = (
        f"has no price for {grouped(len(missing))} weekdays, from {missing[0]} to {missing[-1]}. "
        "Add them if the market was open."
    )
    return quotes.finding("gap", missing, what)


def _sparse(quotes: Quotes) -> Finding:
    weekdays = _weekdays_between(quotes.days[0], quotes.days[-1])
    missing = weekdays[~np.isin(weekdays, quotes.days)]
    what = (
        f"has {grouped(len(quotes.days))} prices from {quotes.days[0]} to {quotes.days[-1]}, and "
        f"none on {grouped(len(missing))} weekdays. Supply daily prices."
    )
    return quotes.finding("sparse", missing, what)
