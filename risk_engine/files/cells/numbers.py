"""Numbers in any regional spelling. The decimal mark is decided for a whole column."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from risk_engine.files.cells.currencies import could_be
from risk_engine.files.cells.text import Cells, Typed, clean, quoted
from risk_engine.types import Bools, Floats

MARKS = {"point": ".", "comma": ","}
EITHER = "either"
DASHES = frozenset({"-", "–", "—", "−"})
NO_VALUE = DASHES | {
    "", "--", ".", "..", "n/a", "n.a.", "na", "nan", "null", "none", "nd", "n/d", "b/d", "brak",
}  # fmt: skip
LOOKUP_FAILED = frozenset({"#n/a", "#n/d", "#n/d!", "#n/a n/a"})
POWERS = {"k": 3, "tys": 3, "m": 6, "mn": 6, "mln": 6, "mio": 6, "bn": 9, "mld": 9}

_TIDY = str.maketrans({**dict.fromkeys("−–—‐‒", "-"), "’": "'"})
_PARTS = re.compile(r"([^\d]*?)((?:\d[\d.,' ]*\d|\d|[.,]\d+)[.,]?)(?:[eE]([-+]?\d{1,3}))?([^\d]*)")
_SPELLINGS = {
    name: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}([{other} '])(?:\d{{3}}\1)*\d{{3}}{lakh})(?:[{mark}]\d*)?"
    )
    for name, mark, other, lakh in (
        ("point", ".", ",", r"|[1-9]\d?(?:,\d\d)+,\d{3}(?=\.)"),
        ("comma", ",", ".", ""),
    )
}
_SIGNS = {"": 1, "+": 1, "-": -1, "()": -1, "(-)": -1}
_PLAIN = {name: re.compile(rf"[-+0-9eE\n {mark}]*") for name, mark in MARKS.items()}
_THOUSANDS_SPACE = re.compile(r"[ \u00a0\u202f](?<=\d.)(?<!\d{4}.)(?=\d{3}(?!\d))")
# A mark that cannot be marking thousands: by the digits after it, or those before.
_PROOF = {
    name: re.compile(rf"[{mark}](?:(?!\d{{3}}(?:\s|$))|(?<=\d{{4}}.)|(?<![1-9\d]\d.)(?<![1-9].))")
    for name, mark in MARKS.items()
}


class Spelled(NamedTuple):
    """One cell's value under each decimal mark (NaN where it has none), and what stood by it."""

    point: float
    comma: float
    percent: bool = False
    unit: str = ""

    @property
    def shows(self) -> str:
        """The decimal mark that it proves, `EITHER` if it needs to be told, else nothing."""
        if self.point == self.comma:
            return ""
        return "comma" if math.isnan(self.point) else "point" if math.isnan(self.comma) else EITHER


@dataclass
class Numbers:
    """A column's values, NaN where blank or faulty. `faults` and `units` are by row."""

    values: Floats
    percent: Bools
    decimal: str = ""
    faults: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)


@lru_cache(maxsize=4096)
def spell(cell: str) -> Spelled | None:
    """Take a cell's text apart, or give None if it is no number."""
    text = cell.strip()
    if not (text.isascii() and text.isprintable()) or text[:1] in "'=":
        text = clean(text, from_csv=True)
        # Full-width digits are digits, but a footnote's raised 1 is not.
        if re.search("[¹²³⁰-⁹¼-¾]", text):
            return None
        text = unicodedata.normalize("NFKC", text).translate(_TIDY).lstrip("'")
    if not (parts := _PARTS.fullmatch(text)):
        return None
    before, digits, exponent, after = parts.groups()
    if not (dress := _dress(before, after)):
        return None
    sign, power, percent, unit = dress
    scale = f"e{int(exponent or 0) + power}"
    point, comma = (
        sign * float(digits.translate(plain) + scale) if form.fullmatch(digits) else math.nan
        for form, plain in zip(_SPELLINGS.values(), _TO_PLAIN, strict=True)
    )
    if (percent or exponent) and abs(point - comma) > 0:
        # Nobody marks thousands in 4.125% or 1.234E+06.
        point, comma = (point, math.nan) if "." in digits else (math.nan, comma)
    if not (math.isfinite(point) or math.isfinite(comma)):
        return None
    return Spelled(point, comma, percent, unit)


_TO_PLAIN = (str.maketrans("", "", ", '"), str.maketrans(",", ".", ". '"))


@lru_cache(maxsize=256)
def _dress(before: str, after: str) -> tuple[int, int, bool, str] | None:
    """The sign, power of ten, percent sign and currency around the digits."""
    around = f"{before} {after}"
    sign = _SIGNS.get("".join(re.findall(r"[-+()]", around)))
    if sign is None or ")" in before or "(" in after or around.count("%") > 1:
        return None
    words = re.sub(r"[-+()%]", " ", around).split()
    multiples = [word for word in words if word.lower().rstrip(".") in POWERS and word in after]
    units = [word for word in words if word not in multiples]
    if len(multiples) > 1 or len(units) > 1 or (units and not could_be(units[0])):
        return None
    power = POWERS[multiples[0].lower().rstrip(".")] if multiples else 0
    return sign, power - 2 * ("%" in around), "%" in around, "".join(units)


def is_number(cell: str) -> bool:
    return spell(cell) is not None


def size_of(cell: str) -> float:
    """The smaller reading, for use before the decimal mark is settled. NaN for no number."""
    number = spell(cell)
    readings = [value for value in number[:2] if not math.isnan(value)] if number else []
    return min(readings, key=abs, default=math.nan)


def is_blank(cell: str) -> bool:
    """Empty, or a usual way of saying that there is no value, perhaps with a currency sign."""
    text = clean(cell, from_csv=True).lower()
    return text in NO_VALUE or is_dash(text)


def is_dash(cell: str) -> bool:
    """How the accounting format shows zero."""
    return re.sub(r"[\s$€£']|zł", "", cell) in DASHES


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove."""
    spelled = (spell(cell) for cell in cells if not isinstance(cell, Typed))
    return {number.shows for number in spelled if number} & set(MARKS)


def parse_numbers(
    cells: Cells, stated: str | None, settle: Callable[[int], str], gaps: bool = False
) -> Numbers:
    """Read a column. `settle` gives the decimal mark for a row that nothing here decides.

    With `gaps`, a spreadsheet's #N/A is a missing value, not a fault.
    """
    texts: list[str] = cells.tolist()
    if (plain := _parse_plain(texts)) and (not stated or plain.decimal in ("", stated)):
        return plain
    result = Numbers(np.full(len(texts), np.nan), np.zeros(len(texts), dtype=bool))
    spelled: dict[int, Spelled] = {}
    for row, text in enumerate(texts):
        if not text:
            continue
        if number := _typed(text) or spell(text):
            spelled[row] = number
        elif not is_blank(text) and not (gaps and text.strip().lower() in LOOKUP_FAILED):
            result.faults[row] = _why_not(text)
    result.decimal = _decide(spelled, stated, settle)
    for row, number in spelled.items():
        value = number.comma if result.decimal == "comma" else number.point
        if math.isfinite(value):
            result.values[row], result.percent[row] = value, number.percent
            if number.unit:
                result.units[row] = number.unit
        else:
            result.faults[row] = (
                f"{quoted(texts[row])} does not fit the decimal {result.decimal} of this column. "
                "Write it like the other rows."
            )
    return result


def _typed(cell: str) -> Spelled | None:
    if isinstance(cell, Typed):
        with suppress(ValueError):
            return Spelled(float(cell), float(cell)) if math.isfinite(float(cell)) else None
    return None


def _parse_plain(texts: list[str]) -> Numbers | None:
    """The quick way, for a column of bare digits that proves its own decimal mark."""
    joined = "\n".join(texts)
    if "N" in joined or "n" in joined:
        joined = re.sub(r"(?m)^(?:N/A|NaN|null)$", "", joined)
    if (" " in joined or not joined.isascii()) and not re.search(r"[.,]\d+\s\d(?<!\n\d)", joined):
        joined = _THOUSANDS_SPACE.sub("", joined)
    decimal = "comma" if "," in joined else "point"
    if not _PLAIN[decimal].fullmatch(joined):
        return None
    marked = MARKS[decimal] in joined
    kinds = {type(text) for text in texts if "." in text} if Typed in map(type, texts) else {str}
    if marked and kinds != {Typed} and (Typed in kinds or not _PROOF[decimal].search(joined)):
        return None
    try:
        values = np.array([text or "nan" for text in joined.replace(",", ".").split("\n")], float)
    except ValueError:
        return None
    if len(values) != len(texts) or np.isinf(values).any():
        return None
    shown = decimal if marked and kinds != {Typed} else ""
    return Numbers(values, np.zeros(len(texts), dtype=bool), shown)


def _decide(spelled: dict[int, Spelled], stated: str | None, settle: Callable[[int], str]) -> str:
    shown = {row: number.shows for row, number in spelled.items()}
    votes = Counter(shown.values())
    if stated:
        # One flag serves every file of a command, so a column that plainly differs keeps its own.
        votes[stated] += votes[EITHER] + 0.5  # type: ignore[assignment]
    if votes["point"] or votes["comma"]:
        return max(MARKS, key=lambda mark: votes[mark])
    doubtful = next((row for row, mark in shown.items() if mark == EITHER), None)
    return "" if doubtful is None else settle(doubtful)


def _why_not(cell: str) -> str:
    if cell.strip().startswith("#uncalculated"):
        return "The formula has no saved result. Open the workbook in a spreadsheet and save it."
    if cell.strip().startswith("#"):
        return f"{quoted(cell)} is a spreadsheet error. Mend the formula, or type the number."
    return f"{quoted(cell)} is not a number. Type the number alone, such as 1234.5."
