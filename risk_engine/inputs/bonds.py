"""The dates and amounts that bonds pay, and the conventions of Polish Treasury bonds."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import numpy as np
from dateutil.easter import easter
from numpy.typing import NDArray

from risk_engine.types import Floats, Ints

Days = NDArray[np.datetime64]
FREQUENCIES = (1, 2, 3, 4, 6, 12)
_SERIES = re.compile(r"(?<![A-Z0-9])(OK|PS|DS|WS|WZ|NZ|IZ) ?(0[1-9]|1[0-2])(\d\d)(?!\d)")
_SERIES_KINDS = {"OK": "zero", "WZ": "floating", "NZ": "floating", "IZ": "inflation-linked"}
_NEWTON_STEPS = 40


@dataclass(frozen=True, eq=False)
class Coupons:
    """The coupon dates that are still to come, on a regular schedule back from maturity.

    bond, due, number: one entry a date; the next one of its bond has the `number` 0.
    is_last: whether the principal comes with it.
    elapsed: for each bond, the share of the running period that has passed, by actual days.
    began, length: of that period.
    """

    bond: Ints
    due: Days
    number: Ints
    is_last: NDArray[np.bool_]
    elapsed: Floats
    began: Days
    length: NDArray[np.timedelta64]

    def amounts(self, per_period: Floats) -> Floats:
        """For a face value of one, from each bond's coupon for one period."""
        return per_period[self.bond] + self.is_last


def months_later(days: Days, months: Ints) -> Days:
    """On the same day of the month, or on its last."""
    month = days.astype("datetime64[M]")
    target = month + months
    last = (target + 1).astype("datetime64[D]") - 1
    return np.minimum(target.astype("datetime64[D]") + (days - month.astype("datetime64[D]")), last)


def coupons_after(maturity: Days, frequency: Floats, day: Days) -> Coupons:
    """Dates are not adjusted for holidays. A bond that matures on `day` still pays on it."""
    step = (12 // frequency).astype(np.intp)
    apart = (maturity.astype("datetime64[M]") - day.astype("datetime64[M]")).astype(np.intp)
    whole = np.maximum(apart, 0) // step
    counts = np.maximum(1, whole + (months_later(maturity, -whole * step) > day))
    bond = np.repeat(np.arange(len(counts)), counts)
    number = np.arange(len(bond)) - np.repeat(np.cumsum(counts) - counts, counts)
    back = counts[bond] - 1 - number
    start, end = (months_later(maturity, -periods * step) for periods in (counts, counts - 1))
    due = months_later(maturity[bond], -back * step[bond])
    return Coupons(bond, due, number, back == 0, (day - start) / (end - start), start, end - start)


def implied_rates(bond: Ints, amounts: Floats, times: Floats, values: Floats) -> Floats:
    """For each bond, the continuous rate at which its positive `amounts` are worth its value.

    Newton's method on the logarithm, for all bonds at once. It is zero where no time is left.
    """
    rates = np.zeros(len(values))
    for _ in range(_NEWTON_STEPS):
        present = amounts * np.exp(-rates[bond] * times)
        worth, timed = (np.bincount(bond, each, len(values)) for each in (present, present * times))
        step = np.log(worth / values) * worth / np.where(timed > 0, timed, np.inf)
        rates += step
        if np.abs(step).max(initial=0) < 1e-13:
            break
    return rates


@dataclass(frozen=True)
class Series:
    """A Polish Treasury series. `kind` is `fixed`, `zero`, `floating` or `inflation-linked`."""

    name: str
    kind: str
    maturity: date


def series_in(text: str) -> Series | None:
    """DS1033 is fixed and matures in October 2033. Every live series matures on the 25th."""
    if not (found := _SERIES.search(text.upper())):
        return None
    maturity = date(2000 + int(found[3]), int(found[2]), 25)
    return Series("".join(found.groups()), _SERIES_KINDS.get(found[1], "fixed"), maturity)


def polish_settlement(days: Days) -> Days:
    """Two business days after a trade."""
    return np.busday_offset(days, 2, "backward", holidays=_polish_holidays())


@cache
def _polish_holidays() -> list[date]:
    holidays = []
    for year in range(2000, 2100):
        fixed = [(1, 1), (5, 1), (5, 3), (8, 15), (11, 1), (11, 11), (12, 25), (12, 26)]
        fixed += [(1, 6)] * (year >= 2011) + [(12, 24)] * (year >= 2025)
        holidays += [date(year, *day) for day in fixed]
        holidays += [easter(year) + timedelta(days) for days in (1, 60)]
    return holidays


def polish_yields(maturity: Days, coupon: Floats, price: Floats, settlement: Days) -> Floats:
    """As the Polish market quotes them, from a clean `price` per 100.

    Annual compounding on days over 365, with accrued interest rounded to the grosz per 1,000; in
    the last period, simple interest. The rule is inferred from published yields.
    """
    coupons = coupons_after(maturity, np.ones(len(coupon)), settlement)
    dirty = price / 100 + np.round(coupon * coupons.elapsed, 5)
    years = (coupons.due - settlement[coupons.bond]).astype(float) / 365
    compounded = np.expm1(implied_rates(coupons.bond, coupons.amounts(coupon), years, dirty))
    left = np.where(coupons.elapsed < 1, 1 - coupons.elapsed, np.nan)
    in_last_period = np.bincount(coupons.bond) == 1
    return np.where(in_last_period, ((1 + coupon) / dirty - 1) / left, compounded)
