"""Risk factors on one calendar, and an account of what aligning them took."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from risk_engine.errors import RiskError, ShortHistoryError, list_some
from risk_engine.inputs.factors import Factor
from risk_engine.types import Bools, Floats, Ints

# A date is kept if this share of the factors has a price; the rest repeat their last one.
LEAST_COVERAGE = 0.9
MOST_DAYS_FILLED = 3
MOST_SHARE_DROPPED = 0.25
LONGEST_GAP_DAYS = 15
_LONGEST_USUAL_STEP_DAYS = 4


@dataclass(frozen=True, eq=False)
class History:
    """Levels of the factors, (dates, factors), with nothing missing."""

    factors: tuple[Factor, ...]
    dates: pd.DatetimeIndex
    levels: Floats
    filled: Bools  # like levels: where the last price was repeated
    dropped: pd.DataFrame  # weekdays left out, by factor: True where it had no price
    start_reason: str = ""  # why there is no earlier history

    @cached_property
    def names(self) -> list[str]:
        return [factor.name for factor in self.factors]

    @cached_property
    def relative(self) -> Bools:
        return np.array([factor.kind != "rate" for factor in self.factors], dtype=bool)

    def date(self, day: int) -> datetime.date:
        return self.dates[day].date()

    def day_on_or_before(self, when: datetime.date) -> int:
        """The index of the last date up to `when`; −1 if there is none."""
        return int(self.dates.searchsorted(pd.Timestamp(when), side="right")) - 1

    def day_on_or_after(self, when: datetime.date) -> int:
        return int(self.dates.searchsorted(pd.Timestamp(when)))

    def change(self, start: Ints | int | slice, end: Ints | int | slice) -> Floats:
        before, after = self.levels[start], self.levels[end]
        ratio = after / np.where(self.relative, before, 1)
        return np.where(self.relative, ratio - 1, after - before)

    def changes(self, days: int = 1) -> Floats:
        """Row i is the change from date i to date i + days."""
        return self.change(slice(None, -days), slice(days, None))

    def only(self, columns: Ints) -> "History":
        return replace(
            self,
            factors=tuple(self.factors[column] for column in columns),
            levels=self.levels[:, columns],
            filled=self.filled[:, columns],
        )

    def between(self, first: int, last: int) -> "History":
        days = slice(first, last + 1)
        return replace(
            self, dates=self.dates[days], levels=self.levels[days], filled=self.filled[days]
        )

    def unbroken_around(self, day: int) -> "History":
        """The stretch around `day` without a long gap, which would pass for one day's change."""
        steps = np.diff(self.dates.to_numpy()) / np.timedelta64(1, "D")
        recent = steps[max(0, day - 250) : day]
        if len(recent) > 2 and np.median(recent) > _LONGEST_USUAL_STEP_DAYS:
            raise RiskError(
                f"The dates on which {list_some(self.names)} all have a price are typically "
                f"{np.median(recent):.0f} days apart. VaR needs daily prices."
            )
        restarts = np.flatnonzero(steps > LONGEST_GAP_DAYS) + 1
        first = int(restarts[restarts <= day].max(initial=0))
        stretch = self.between(first, int(restarts[restarts > day].min(initial=len(steps) + 1)) - 1)
        if first == 0:
            return stretch
        lacking = self._lacking(first - 1, first) or list_some(self.names)
        reason = (
            f"There is no price of {lacking} between {self.date(first - 1)} and "
            f"{self.date(first)}, and history before so long a gap is not used."
        )
        return replace(stretch, start_reason=reason)

    def require(self, returns: int, day: int, purpose: str) -> None:
        if day < returns:
            raise ShortHistoryError(
                f"{purpose} needs {returns:,} daily returns, and there are {day:,} up to "
                f"{self.date(day)}. {self.start_reason} Add older prices, choose a later date "
                "or shorten the window."
            )

    def repairs(self, first: int, last: int) -> list[str]:
        """What was dropped or filled between two days. Too much dropping is an error."""
        notes = []
        span = f"from {self.date(first)} to {self.date(last)}"
        if count := len(self._dropped_between(first, last)):
            lacking = self._lacking(first, last)
            if count > MOST_SHARE_DROPPED * (count + last - first + 1):
                raise RiskError(
                    f"{lacking}: no price on {count:,} of the {count + last - first + 1:,} dates "
                    f"{span}. The other dates would not give daily returns. Supply fuller prices."
                )
            notes.append(
                f"Dates left out {span} for lack of a price of {lacking}: {count:,}. "
                "The return across each such date spans more than one day."
            )
        filled = self.filled[first : last + 1].sum(axis=0)
        if filled.any():
            names = [self.names[column] for column in np.flatnonzero(filled)]
            notes.append(
                f"Missing prices {span} filled with the last one, for at most {MOST_DAYS_FILLED} "
                f"days in a row: {filled.sum():,}, in {list_some(names)}."
            )
        return notes

    def _dropped_between(self, first: int, last: int) -> pd.DataFrame:
        return self.dropped.loc[self.dates[first] : self.dates[last]]

    def _lacking(self, first: int, last: int) -> str:
        counts = (
            self._dropped_between(first, last).sum().sort_values(ascending=False, kind="stable")
        )
        return list_some(counts.index[counts > 0])


def align(series: Mapping[Factor, pd.Series], calendar: pd.DatetimeIndex) -> History:
    """Put the series on common dates. `calendar` serves a book that has no factor at all."""
    table = (
        pd.concat({factor.name: levels for factor, levels in series.items()}, axis=1, sort=True)
        if series
        else pd.DataFrame(index=calendar, dtype=float)
    )
    table = pd.DataFrame(table.to_numpy(dtype=float), table.index, table.columns)
    present = table.notna()
    prices_a_date = present.sum(axis=1)
    kept = table[prices_a_date >= LEAST_COVERAGE * len(series)]
    kept = kept.ffill(limit=MOST_DAYS_FILLED).dropna()
    if len(kept) == 0:
        raise RiskError(_no_common_dates(table))
    left_out = (prices_a_date > 0) & ~table.index.isin(kept.index) & (table.index.day_of_week < 5)
    latest = present.idxmax().idxmax() if series else "the market"
    return History(
        factors=tuple(series),
        dates=kept.index,
        levels=kept.to_numpy(),
        filled=~present.loc[kept.index].to_numpy(dtype=bool),
        dropped=~present[left_out],
        start_reason=f"The history of {latest} starts on {kept.index[0]:%Y-%m-%d}.",
    )


def _no_common_dates(table: pd.DataFrame) -> str:
    if table.columns.empty:
        return "There is no market data. Choose a source of rates or add a price file."
    spans = [
        f"{name} ({prices.index[0]:%Y-%m-%d} to {prices.index[-1]:%Y-%m-%d})"
        if len(prices := table[name].dropna())
        else f"{name} (no dates)"
        for name in table
    ]
    return f"There is no date with a price of each of {list_some(spans)}. Add prices that overlap."
