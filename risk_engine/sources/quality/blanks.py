"""Rows without a price, on days that no other series would show to be missing."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from risk_engine.sources.quality.finding import Finding
from risk_engine.sources.quality.quotes import Quotes, when


def check(surveyed: Sequence[Quotes], blanks: Mapping[str, tuple[date, ...]]) -> list[Finding]:
    with_blanks = [quotes for quotes in surveyed if quotes.name in blanks]
    if not with_blanks:
        return []
    priced = np.unique(np.concatenate([quotes.days for quotes in surveyed]))
    found = []
    for quotes in with_blanks:
        days = np.array(blanks[quotes.name], "datetime64[D]")
        days = days[(days > quotes.days[0]) & (days < quotes.days[-1])]
        days = days[priced[np.searchsorted(priced, days)] != days]
        if len(days):
            what = f"has a blank price {when(days)}. Add it if the market was open."
            found.append(quotes.finding("blank", days, what))
    return found
