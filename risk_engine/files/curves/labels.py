"""What a heading, a series' key, a title or a file's name says about an interest rate."""

import math
import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np

from risk_engine.files import vocabulary
from risk_engine.files.cells.currencies import WIDELY_QUOTED
from risk_engine.files.cells.text import fold, phrases

_SHORT_DAYS = {"on": 1, "overnight": 1, "tn": 2, "sn": 3, "sw": 7}
_PERIODS = (
    (phrases("d|days?|dni|dzien"), 1, 365),
    (phrases("w|wk|weeks?|t|tyg|tydzien|tygodnie?"), 7, 365),
    (phrases("m|mo|mths?|months?|mies|miesiace?|miesiecy"), 1, 12),
    (phrases("y|yrs?|years?|r|rok|lata?"), 1, 1),
)
_LONGEST_YEARS = 100
_ECB_KEY = re.compile(r"(?:G_N_([AC])\.SV_C_YM\.|^)(SR|PY)_(?:(\d+)Y)?(?:(\d+)M)?\b")
_STOOQ_YIELD = re.compile(r"(?<![a-z0-9])(\d{1,2})([ym]?)([a-z]{2})y[._]b(?![a-z])")
_STOOQ_FIXING = re.compile(r"(?<![a-z])(?:plo|uko)([a-z]{3})(on|tn|\d{1,2}[wmy])(?![a-z])")
_FRED = re.compile(r"(?<![a-z])dgs(\d{1,2})(mo)?(?![a-z0-9])")


@dataclass(frozen=True)
class Label:
    """Empty, or zero for the tenor, where the text does not say.

    published: it names a series that its publisher gives in percent.
    plain: it has no word but those that describe a rate.
    """

    currency: str = ""
    basis: str = ""
    tenor: float = 0.0
    published: bool = False
    plain: bool = True

    def within(self, outer: "Label") -> "Label":
        return Label(
            self.currency or outer.currency,
            self.basis or outer.basis,
            self.tenor or outer.tenor,
            self.published or outer.published,
            self.plain,
        )


def tenor_in_years(cell: str) -> float:
    """NaN for anything that is not a tenor."""
    if (short := fold(cell).replace(" ", "")) in _SHORT_DAYS:
        return _SHORT_DAYS[short] / 365
    if found := re.fullmatch(r"\s*(\d{1,5}(?:[.,]\d+)?)\s*-?(\D+)", cell):
        count = float(found[1].replace(",", "."))
        for unit, times, in_a_year in _PERIODS:
            if unit.fullmatch(fold(found[2])) and 0 < count * times / in_a_year <= _LONGEST_YEARS:
                return count * times / in_a_year
    return np.nan


@cache
def _currencies(name: str) -> dict[str, str]:
    return {entry[:-4]: entry[-3:] for entry in vocabulary.words("curves", name)}


def says_other_than_rates(text: str) -> bool:
    """Volatilities and forward points are also listed by tenor."""
    return bool(vocabulary.words("curves", "not_rates") & set(fold(text).split()))


@lru_cache(maxsize=4096)
def label_of(text: str) -> Label:
    return _publishers(text) or _worded(text)


def _publishers(text: str) -> Label | None:
    lower = text.lower()
    if (key := _ECB_KEY.search(text)) and (key[3] or key[4]):
        tenor = int(key[3] or 0) + int(key[4] or 0) / 12
        return Label("EUR", "zero" if key[2] == "SR" else "par", tenor, published=True)
    if (bond := _STOOQ_YIELD.search(lower)) and bond[3] in _currencies("country_codes"):
        tenor = int(bond[1]) / (12 if bond[2] == "m" else 1)
        return Label(_currencies("country_codes")[bond[3]], "par", tenor, published=True)
    if (fixing := _STOOQ_FIXING.search(lower)) and fixing[1].upper() in WIDELY_QUOTED:
        return Label(fixing[1].upper(), "simple", tenor_in_years(fixing[2]), published=True)
    if fred := _FRED.search(lower):
        return Label("USD", "par", int(fred[1]) / (12 if fred[2] else 1), published=True)
    if euribor := re.search(r"EURIBOR(\d+[WMY])D_", text):
        return Label("EUR", "simple", tenor_in_years(euribor[1]), published=True)
    return None


def _worded(text: str) -> Label:
    tenors, words = _take_tenors(text.replace("€STR", "ESTR"))
    fixings = _currencies("fixings") | _currencies("overnight")
    named = [fixings[word] for word in words if word in fixings]
    codes = [word.upper() for word in words if word.upper() in WIDELY_QUOTED]
    countries = [code for word in words if (code := _currencies("countries").get(word))]
    currencies = set(named + codes) or set(countries)
    by_basis = {name: vocabulary.words("curves", name) for name in ("zero", "par", "simple")}
    bases = ["simple"] if named else [name for name, own in by_basis.items() if own & {*words}]
    if "zero" in bases and "par" not in words:  # as in zero-coupon bonds
        bases = ["zero"]
    known = vocabulary.words("curves", "filler").union(
        fixings, _currencies("countries"), *by_basis.values()
    )
    label = Label(
        currencies.pop() if len(currencies) == 1 else "",
        bases[0] if len(bases) == 1 else "",
        tenors[0] if len(set(tenors)) == 1 else 0.0,
        plain=all(word in known or word.upper() in WIDELY_QUOTED for word in words),
    )
    overnight = not tenors and _currencies("overnight").keys() & {*words}
    return replace(label, tenor=1 / 365) if overnight else label


def _take_tenors(text: str) -> tuple[list[float], list[str]]:
    """The tenors in a text, and its other words."""
    tenors = []

    def take(found: re.Match[str]) -> str:
        if math.isnan(years := tenor_in_years(found[0])):
            return found[0]
        tenors.append(years)
        return " "

    rest = re.sub(r"(?<![\d.,])\d{1,4}(?:[.,]\d+)?[ -]?[^\W\d_]+", take, text)
    short = r"(?<![A-Za-z])(O/?N|T/?N|S/N|SW|[Oo]vernight|o/n)(?![A-Za-z])"
    return tenors, fold(re.sub(short, take, rest)).split()
