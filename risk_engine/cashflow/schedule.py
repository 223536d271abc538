"""What a book pays and receives up to a date, and what it leaves aside."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from risk_engine.errors import RiskError, list_some
from risk_engine.inputs.portfolio import OPTION_TYPES
from risk_engine.pricing.valuation import Valuation

_MOST_YEARS = 10


@dataclass(frozen=True, eq=False)
class Schedule:
    """Every `due` date lies from `as_of` to `until`.

    flows: `due`, `currency`, `amount`, whether it is a `hedge`, and for a hedge the `other`
        currency and the `price` in it of one unit. A forward is two flows.
    options: `due`, `currency`, `quote`, `sign` (1 for a call), `amount` and `strike`.
    later: `name`, `currency`, `amount` and `due` of what comes after `until`.
    notes: how undated, overdue, later and other rows were treated.
    """

    as_of: date
    until: date
    base: str
    flows: pd.DataFrame
    options: pd.DataFrame
    later: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def currencies(self) -> list[str]:
        """The foreign ones."""
        every = pd.concat([self.flows["currency"], self.options["currency"], self.options["quote"]])
        return sorted(set(every) - {self.base})

    def days(self, due: pd.Series) -> np.ndarray:
        return (due - pd.Timestamp(self.as_of)).dt.days.to_numpy(dtype=int)


def end_date(as_of: date, until: date | None) -> date:
    start = pd.Timestamp(as_of)
    end = until or (start + pd.DateOffset(months=12)).date()
    if not as_of <= end <= (start + pd.DateOffset(years=_MOST_YEARS)).date():
        raise RiskError(
            f"The end date, {end}, must lie from the as-of date, {as_of}, to {_MOST_YEARS} years "
            "after it."
        )
    return end


def schedule_of(valuation: Valuation, until: date, with_undated: bool = True) -> Schedule:
    rows = valuation.rows.assign(name=valuation.portfolio.labels)
    start, end = pd.Timestamp(valuation.as_of), pd.Timestamp(until)
    listed, undated = ~rows["on_currency"], rows["maturity"].isna()
    overdue, later = rows["maturity"] < start, rows["maturity"] > end
    counted = rows[~listed & ~later & (with_undated | ~undated)]
    counted = counted.assign(due=counted["maturity"].fillna(end).clip(lower=start))
    cash, forwards = (counted[counted["type"] == kind] for kind in ("cash", "forward"))
    legs = [
        cash.assign(hedge=False, other="", price=np.nan),
        forwards.assign(hedge=True, other=forwards["quote"], price=forwards["strike"]),
        forwards.assign(
            hedge=True,
            currency=forwards["quote"],
            amount=-forwards["amount"] * forwards["strike"],
            other=forwards["currency"],
            price=1 / forwards["strike"],
        ),
    ]
    options = counted[counted["type"].isin(OPTION_TYPES)]
    options = options.assign(sign=np.where(options["type"] == "call", 1, -1))
    treatments = {
        f"Undated balances are converted on {until}, and count in that month": undated & ~listed,
        f"Overdue flows count as due on {valuation.as_of}": overdue,
        f"What falls due after {until} is left out": later & ~listed,
        "Shares, and contracts on them, are no currency flows and are left out": listed,
    }
    flow_columns = ["due", "currency", "amount", "hedge", "other", "price"]
    return Schedule(
        valuation.as_of,
        until,
        valuation.settings.base,
        pd.concat([leg[flow_columns] for leg in legs], ignore_index=True),
        options[["due", "currency", "quote", "sign", "amount", "strike"]].reset_index(drop=True),
        rows.loc[later & ~listed, ["name", "currency", "amount", "maturity"]]
        .rename(columns={"maturity": "due"})
        .sort_values("due", ignore_index=True),
        tuple(
            f"{treatment}: {list_some(rows.loc[chosen, 'name'], 4)}."
            for treatment, chosen in treatments.items()
            if chosen.any()
        ),
    )
