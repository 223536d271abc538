"""Interest rates, yields and implied volatilities by tenor, from the user's table."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from risk_engine.errors import list_some
from risk_engine.inputs.factors import Factor
from risk_engine.inputs.market import Market, is_pair
from risk_engine.types import Floats, Ints

OLD_DAYS = 7


@dataclass(frozen=True, eq=False)
class Curve:
    """Values by date (NaT where the table has none) and by tenor in years."""

    name: str
    kind: str
    values: pd.DataFrame

    def _known(self, until: date | None) -> tuple[pd.DataFrame, list[float]]:
        """The rows up to a date without the tenors that have stopped, and those tenors."""
        index = self.values.index
        known = self.values[index.isna() | (index <= pd.Timestamp(until or date.max))]
        dated = known[known.index.notna()]
        recent = dated[dated.index >= dated.index.max() - pd.Timedelta(days=OLD_DAYS)]
        stopped = [t for t in dated if dated[t].notna().any() and recent[t].isna().all()]
        return known.drop(columns=stopped).dropna(axis=1, how="all"), stopped

    def history(self, until: date | None, returns: int) -> dict[Factor, pd.Series]:
        """A factor for each tenor that is still quoted and has more than `returns` changes."""
        known, dated = self._known(until)[0], self.values[self.values.index.notna()]
        if self.kind == "volatility":
            dated = dated.where(dated > 0)
        counts = known[known.index.day_of_week < 5].count()
        return {self._factor(tenor): dated[tenor] for tenor in counts.index[counts > returns]}

    def value(self, years: Floats, day: date) -> tuple[Floats, list[str]]:
        """From each tenor's latest value up to `day`, with a warning if that is old."""
        known = self._known(day)[0]
        if known.empty:
            return np.full(len(years), np.nan), []
        latest = known.index[-1]
        old = pd.notna(latest) and (day - latest.date()).days > OLD_DAYS
        notes = (
            [f"The {self.name} {self.kind} in the table dates from {latest.date()}."] if old else []
        )
        return np.interp(years, known.columns.to_numpy(float), known.ffill().iloc[-1]), notes

    def link(self, years: Floats, factors: tuple[Factor, ...]) -> tuple[Ints, Floats] | None:
        """The two factors around each maturity and their weights, if any tenor is a factor."""
        tenors = [tenor for tenor in self.values if self._factor(tenor) in factors]
        if not tenors:
            return None
        columns = np.array([factors.index(self._factor(tenor)) for tenor in tenors])
        place = np.interp(years, tenors, np.arange(len(tenors)))
        below = np.floor(place).astype(np.intp)
        above = np.minimum(below + 1, len(tenors) - 1)
        share = place - below
        return np.column_stack([columns[below], columns[above]]), np.column_stack(
            [1 - share, share]
        )

    def unused(self, day: date, factors: tuple[Factor, ...]) -> list[str]:
        """Warnings about history that was supplied and is not a risk factor."""
        known, stopped = self._known(day)
        counts = known[known.index.notna()].count()
        short = [t for t in counts.index[counts > 1] if self._factor(t) not in factors]
        reasons = (
            (stopped, "is not used: it stops earlier than the other tenors"),
            (short, "is not a risk factor: its history is shorter than the window"),
        )
        return [
            f"{list_some(self._factor(tenor).name for tenor in tenors)} {reason}."
            for tenors, reason in reasons
            if tenors
        ]

    def _factor(self, tenor: float) -> Factor:
        name = f"{self.name} {self.kind} {tenor_label(tenor)}"
        return Factor(name, "volatility" if self.kind == "volatility" else "rate")


def tenor_label(tenor: float) -> str:
    months = round(tenor * 12)
    whole = months > 0 and abs(tenor * 12 - months) < 1e-6
    return f"{months}M" if whole else f"{tenor * 365:.0f}D"


def find_curve(market: Market, name: str, kind: str) -> Curve | None:
    """A pair and its inverse have one volatility, so either spelling serves."""
    table = market.curves
    if table.empty:
        return None
    for spelling in [name, "/".join(reversed(name.split("/")))] if is_pair(name) else [name]:
        rows = table[(table["name"] == spelling) & (table["kind"] == kind)]
        if len(rows):
            rows = rows.assign(date=pd.to_datetime(rows["date"])).drop_duplicates(["date", "tenor"])
            values = rows.pivot(index="date", columns="tenor", values="value").astype(float)
            return Curve(spelling, kind, values.sort_index(na_position="first").sort_index(axis=1))
    return None
