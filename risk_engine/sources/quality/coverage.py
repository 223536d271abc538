"""How much history each series has, and how old it is on a given day."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from risk_engine.inputs.market import Market

OLD_AFTER_DAYS = 7  # longer than any ordinary holiday


def coverage(market: Market, names: Sequence[str], as_of: date) -> pd.DataFrame:
    """A row for each stored series, counting prices up to `as_of` only.

    source, first, last, count: dates are NaT for a series that starts later.
    age: calendar days from the last price to `as_of`. old: whether that exceeds a holiday.
    absent: days between its first and last price on which another of `names` has one.
    """
    priced = market.prices.loc[: pd.Timestamp(as_of), list(names)].notna()
    priced = priced[priced.any(axis=1)]
    days, flags = priced.index.to_series(), priced.to_numpy(dtype=bool)
    places = np.arange(len(days))[:, None]
    first = np.where(flags, places, len(days)).min(axis=0, initial=len(days))
    last = np.where(flags, places, -1).max(axis=0, initial=-1)
    by_place = days.reset_index(drop=True)
    table = pd.DataFrame(
        {
            "source": [market.sources.get(name, "a table") for name in names],
            "first": by_place.reindex(first).to_numpy(),
            "last": by_place.reindex(last).to_numpy(),
            "count": flags.sum(axis=0),
            "absent": np.maximum(last - first + 1, 0) - flags.sum(axis=0),
        },
        index=list(names),
    )
    table["age"] = (pd.Timestamp(as_of) - table["last"]).dt.days
    return table.assign(old=table["age"] > OLD_AFTER_DAYS)
