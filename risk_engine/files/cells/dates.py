"""Dates in any usual spelling. The order of day, month and year is decided for a whole column."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from risk_engine.files.cells.numbers import is_blank
from risk_engine.files.cells.text import Cells, Typed, clean, fold, quoted

Days = NDArray[np.datetime64]
Readings = dict[str, date]

ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_FIXED, _SERIAL = "fixed", "serial"
_YEARS = range(1900, 2200)
_SERIAL_ZERO = date(1899, 12, 30)
_SERIALS = range(20_000, 80_000)

_MONTH_NAMES = (
    "january stycznia styczen januar i", "february lutego luty februar ii",
    "march marca marzec marz iii", "april kwietnia kwiecien iv", "may maja mai v",
    "june czerwca czerwiec juni vi", "july lipca lipiec juli vii",
    "august sierpnia sierpien viii", "september wrzesnia wrzesien sept ix",
    "october pazdziernika pazdziernik oktober x", "november listopada listopad xi",
    "december grudnia grudzien dezember xii",
)  # fmt: skip
_MONTHS = {
    spelling: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for spelling in (name, name if name == "viii" else name[:3])
}
_FILLER = re.compile(
    r"st|nd|rd|th|of|r|roku|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
    r"|poniedzialek|wtorek|sroda|czwartek|piatek|sobota|niedziela|pon|wt|sr|czw|pt|sob|niedz"
)
# The date is kept as written: a close at midnight in Warsaw must not become the day before.
_TIME = re.compile(
    r"(?:T|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*"
    r"(?:Z|UTC|GMT|[A-Z]{1,3}T)?(?:[-+]\d\d:?(?:\d\d)?)?",
    re.IGNORECASE,
)
_CLOCK = re.compile(r"(?i)(\d\d?):(\d\d)[:.,\d]*\s*([ap]m)?[^-+]*(?:([-+])(\d\d):?(\d\d)?)?")
_ISO_COLUMN = re.compile(r"(?:(?:(?:19|2[01])\d\d-\d\d-\d\d)?\n)*+", re.ASCII)
_COMPACT_COLUMN = re.compile(r"(?:(?:19|20)\d\d[01]\d[0-3]\d\n)*+", re.ASCII)


@dataclass
class Dates:
    """A column's days, NaT where blank or faulty. `order` is empty where the spelling fixes it."""

    values: Days
    order: str = ""
    serial: bool = False
    faults: dict[int, str] = field(default_factory=dict)


@lru_cache(maxsize=16_384)
def readings(cell: str) -> Readings:
    """Every date that a cell could be, by the order that gives it. Empty if it is no date."""
    text = _TIME.sub("", unicodedata.normalize("NFKC", clean(cell, from_csv=True))).lstrip("'")
    if number := re.fullmatch(r"([0-9]+)(?:[.,][0-9]+)?", text):
        return _from_number(number[1], whole=not text[len(number[1]) :].strip(".,0"))
    if len(text) > 40 or re.search(r"[^\w\s.,/\-–']", text):
        return {}
    parts = [p for p in re.findall(r"[0-9]+|[^\W\d]+", fold(text)) if not _FILLER.fullmatch(p)]
    if len(parts) != 3 or max(map(len, parts)) > 12:
        return {}
    digits = [part for part in parts if part.isascii() and part.isdigit()]
    if len(digits) == 3:
        return {} if "," in text else _from_digits(*digits)
    months = [_MONTHS[part] for part in parts if part in _MONTHS]
    if len(digits) != 2 or not months:
        return {}
    year, day = digits if len(digits[0]) == 4 else reversed(digits)
    return _valid({_FIXED: (year, str(months[0]), day)})


def time_of_day(cell: str) -> tuple[float, float] | None:
    """The time written beside a date and its zone's distance from UTC, in hours, if it has one."""
    text = cell.strip()
    if re.fullmatch(r"1[0-9]{9}([0-9]{3})?", text):
        return int(text[:10]) % 86_400 // 60 / 60, 0.0
    if serial := re.fullmatch(r"[0-9]{5}[.,]([0-9]*[1-9][0-9]*)", text):
        return round(float(f"0.{serial[1]}") * 1440) / 60, 0.0
    if not (time := _TIME.search(text)) or not (clock := _CLOCK.search(time[0])):
        return None
    hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "pm") if clock[3] else int(clock[1])
    offset = int(clock[5] or 0) + int(clock[6] or 0) / 60
    return hour + int(clock[2]) / 60, -offset if clock[4] == "-" else offset


def _from_number(digits: str, whole: bool) -> Readings:
    if len(digits) == 5 and int(digits) in _SERIALS:
        return {_SERIAL: _SERIAL_ZERO + timedelta(int(digits))}
    if whole and len(digits) in (10, 13) and digits[0] == "1":
        return {_FIXED: date(1970, 1, 1) + timedelta(seconds=int(digits[:10]))}
    if whole and len(digits) == 8:
        return _from_digits(digits[:4], digits[4:6], digits[6:]) or _from_digits(
            digits[:2], digits[2:4], digits[4:]
        )
    if whole and len(digits) == 6:
        return _from_digits(digits[:2], digits[2:4], digits[4:])
    return {}


def _from_digits(first: str, second: str, third: str) -> Readings:
    if len(first) == 4:
        return _valid({_FIXED: (first, second, third)})
    return _valid(
        {
            "dmy": (third, second, first),
            "mdy": (third, first, second),
            "ymd": (first, second, third),
        }
    )


def _valid(candidates: dict[str, tuple[str, str, str]]) -> Readings:
    found = {}
    for order, (year, month, day) in candidates.items():
        century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
        if len(year) in (2, 4) and len(day) <= 2 and century + int(year) in _YEARS:
            with suppress(ValueError, OverflowError):
                found[order] = date(century + int(year), int(month), int(day))
    return found


def is_date(cell: str, numbers_too: bool = False) -> bool:
    """A day number, six digits or Unix time could be any figure, and count only on request."""
    return bool(readings(cell)) and (
        numbers_too or not re.fullmatch(r"(\d{5,6}|\d{10,})([.,]\d+)?", cell.strip())
    )


def orders_shown(cells: Iterable[str]) -> set[str]:
    """The orders that these cells prove."""
    found = (set(readings(cell)) - {"ymd"} for cell in cells if is_date(cell))
    return {order for orders in found if len(orders) == 1 for order in orders} & set(ORDER_WORDS)


def parse_dates(cells: Cells, stated: str | None, settle: Callable[[int, Readings], str]) -> Dates:
    """Read a column. `settle` chooses among the readings of a row that nothing here decides."""
    if (plain := _parse_plain(cells)) is not None:
        return Dates(plain)
    codes, different = pd.factorize(cells)
    found = [readings(cell) for cell in different]
    open_ = {code: ways for code, ways in enumerate(found) if set(ways) & set(ORDER_WORDS)}
    orders = _possible_orders(open_, different, stated)
    order = orders[0] if orders else ""
    for code, ways in open_.items():
        rivals = {rival: ways[rival] for rival in orders if rival in ways}
        if len(set(rivals.values())) > 1:
            order = settle(int(np.argmax(codes == code)), rivals)
            break
    days = [ways.get(order) or ways.get(_FIXED) or ways.get(_SERIAL) for ways in found]
    result = Dates(np.array(days, "datetime64[D]")[codes], order, any(_SERIAL in w for w in found))
    for row in np.flatnonzero(np.isnat(result.values)).tolist():
        if readings(cells[row]):
            result.faults[row] = (
                f"{quoted(cells[row])} does not fit this column, whose dates have the "
                f"{ORDER_WORDS[order]}. Write it like the other rows."
            )
        elif not is_blank(cells[row]):
            result.faults[row] = f"{quoted(cells[row])} is not a date. Write it as 2026-03-31."
    result.faults.update(_half_converted(cells, result.values) if open_ else {})
    return result


def _parse_plain(cells: Cells) -> Days | None:
    """The quick way, for 2026-03-31 and 20260331."""
    joined = "\n".join(cells.tolist()) + "\n"
    if joined.count("\n") != len(cells):
        return None
    with suppress(ValueError):
        if _ISO_COLUMN.fullmatch(joined):
            return np.array(cells.tolist(), "datetime64[D]")
        if _COMPACT_COLUMN.fullmatch(joined):
            year, rest = np.divmod(cells.astype(np.int64), 10_000)
            month, day = np.divmod(rest, 100)
            months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
            days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
            real = (days.astype("datetime64[M]") == months) & (month >= 1) & (month <= 12)
            return days if real.all() else None
    return None


def _possible_orders(open_: dict[int, Readings], cells: Cells, stated: str | None) -> list[str]:
    """The orders that fit most cells, narrowed by the user's word and by custom."""
    if not open_:
        return []
    fits = Counter(order for ways in open_.values() for order in ways)
    # One flag serves every file of a command, so a column that plainly differs keeps its own.
    if stated and 2 * fits[stated] >= max(fits.values()):
        return [stated]
    orders = [order for order in ORDER_WORDS if fits[order] == max(fits.values())]
    if len(open_) > 12:
        spans = {order: np.ptp([w[order].toordinal() for w in open_.values() if order in w])
                 for order in orders}  # fmt: skip
        # Consecutive days read in a wrong order scatter over decades.
        if len(daily := [order for order in orders if spans[order] < 2 * len(open_)]) == 1:
            return daily
    example = cells[next(iter(open_))]
    if "." in example and "dmy" in orders:
        return ["dmy"]
    if "/" in example and orders != ["ymd"]:
        return [order for order in orders if order != "ymd"]
    return orders


def _half_converted(cells: Cells, days: Days) -> dict[int, str]:
    """Excel swaps day and month where it can, and leaves the other dates as text."""
    typed = np.array([isinstance(cell, Typed) for cell in cells]) & ~np.isnat(days)
    text = ~typed & ~np.isnat(days)
    early = (days - days.astype("datetime64[M]")).astype(int) < 12
    if min(typed.sum(), text.sum()) < 3 or not early[typed].all() or early[text].any():
        return {}
    return dict.fromkeys(
        np.flatnonzero(typed).tolist(),
        "Only days up to the 12th are real dates in this column, and the others are text, so the "
        "spreadsheet has probably swapped day and month. Upload the file that it was made from.",
    )
