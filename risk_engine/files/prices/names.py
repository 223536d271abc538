"""What a heading, a ticker or a file's name says about a price series."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PurePath

from risk_engine.files import vocabulary
from risk_engine.files.cells.currencies import HUNDREDTHS, WIDELY_QUOTED, code_of, pair_of
from risk_engine.files.cells.text import phrases, squeeze

_PRICES = tuple(phrases(rf"\d?({tier})") for tier in vocabulary.headings("prices", "price"))
ADJUSTED, CLOSE, ANY_PRICE, OTHER_FIELD = 0, 1, len(_PRICES) - 1, len(_PRICES)
_OTHER_FIELDS = phrases(rf"\d?(adj)?(px)?({vocabulary.pattern('prices', 'other_field')})")
_VENDOR_WORDS = re.compile(
    vocabulary.pattern("prices", "vendor_words") + r"|(?-i:[A-Z]+_[A-Z]{2}_X[A-Z]{3}_)|\(\d+\)",
    re.IGNORECASE,
)
_RATE_OF = re.compile(vocabulary.pattern("prices", "rate_of"), re.IGNORECASE)
_AROUND_A_UNIT = re.compile(
    rf"(?i)^[(\[]?(({vocabulary.pattern('prices', 'in_currency')}) )?|[)\]]$"
)
_RATE_FILE = re.compile(rf"(?i)(?:{vocabulary.pattern('prices', 'rate_file')})[ _-]([a-z]{{3}})")
_UNITS = r"(10{0,4})"


@dataclass(frozen=True)
class SeriesName:
    """`bare` marks a lone currency code, whose other currency the file has yet to show."""

    name: str
    bare: bool = False
    units: int = 0
    quoted_in: str = ""


@lru_cache(maxsize=4096)
def field_rank(text: str) -> int | None:
    """How wanted a column with this heading is, or None where the heading is no field."""
    squeezed = squeeze(text)
    ranks = [rank for rank, form in enumerate(_PRICES) if form.fullmatch(squeezed)]
    return ranks[0] if ranks else OTHER_FIELD if _OTHER_FIELDS.fullmatch(squeezed) else None


def hundredths_of(unit: str) -> str:
    """GBP for `GBp` or `pence`; an empty string for whatever is no hundredth of a currency."""
    return (
        "GBP" if unit.lower() in vocabulary.words("prices", "pence") else HUNDREDTHS.get(unit, "")
    )


def split_heading(heading: str) -> tuple[str, int | None]:
    """`KGHM Close`, `AAPL.Adjusted` and `Kurs EUR` as the series and the rank of the field."""
    if (rank := field_rank(heading)) is not None:
        return "", rank
    cuts = [gap.span() for gap in re.finditer(r"[ _.:]+(?:- )?", heading)]
    ways = [(heading[:start], heading[end:]) for start, end in cuts[-3:]]
    ways += [(heading[end:], heading[:start]) for start, end in reversed(cuts[:3])]
    for series, field in ways:
        if series and (rank := field_rank(field)) is not None:
            priced_in = heading.startswith(field) and not _RATE_OF.match(field)
            unit = _AROUND_A_UNIT.sub("", series)
            if heading.startswith(field) and hundredths_of(unit) and series != "P":
                return f"({unit})", rank
            code = code_of(unit)
            return (f"({code})" if code and priced_in else code or series), rank
    return heading, None


@lru_cache(maxsize=4096)
def series_name(text: str) -> SeriesName:
    """`100 HUF`, `EURPLN=X` and `KGHM (PLN)` taken apart. Anything else is a symbol as typed."""
    if key := re.search(r"EXR\.[A-Z]\.([A-Z]{3})\.([A-Z]{3})\.", text):
        return SeriesName(f"{key[2]}/{key[1]}")
    if (minor := re.fullmatch(r"(.*?) ?[(\[](.{1,5})[)\]]", text)) and hundredths_of(minor[2]):
        return SeriesName(minor[1], units=100, quoted_in=hundredths_of(minor[2]))
    rest, quote, units = text, "", 0
    if (marked := re.fullmatch(r"(.*?) ?[(\[](.{1,4})[)\]]", text)) and code_of(marked[2]):
        rest, quote = marked[1], code_of(marked[2])
    symbol = rest
    if before := re.fullmatch(rf"{_UNITS} ?(\D+)", rest):
        units, rest = int(before[1]), before[2]
    elif after := re.fullmatch(rf"(\D+?) ?[(\[]?{_UNITS}[)\]]?", rest):
        units, rest = int(after[2]), after[1]
    code = code_of(rest) if len(rest) == 3 else ""
    if pair := pair_of(rest) or (pair_of(f"{code}/{quote}") if code and quote else ""):
        return SeriesName(pair, units=units)
    # TOP100 and ALL10 are likelier to be indices than rare currencies.
    if code and (code in WIDELY_QUOTED or not units or before):
        return SeriesName(code, bare=True, units=units)
    return SeriesName(symbol, quoted_in=quote)


def from_file_name(file: str) -> SeriesName:
    """For files that leave the series to their name: `eurpln_d.csv`, `AAPL.csv`."""
    stem = re.sub(r"(?i)(\.(csv|tsv|txt|xlsx?|ods|mst|prn|html?))+$", "", PurePath(file).name)
    kept = _VENDOR_WORDS.sub(" ", stem).strip(" _-")
    kept = re.sub(r"(?<=\w)([ _-]+(19|20)\d\d(-?\d\d){0,2})+$", "", kept) or stem
    if stooq := re.fullmatch(r"(\^?[a-z0-9-]+)(?:[_.]([a-z]{1,2}))??_[dwmqy](?:[_ ].*)?", kept):
        kept = ".".join(filter(None, stooq.groups())).upper()
    for found in re.finditer(r"(?<![A-Za-z])(?=([A-Za-z]{3}[ _-]?[A-Za-z]{3})(?![A-Za-z]))", kept):
        if pair := pair_of(found[1]):
            return SeriesName(pair)
    if coin := re.match(r"([A-Z]{2,5})_(USD|EUR|PLN)\b", kept):
        return SeriesName(f"{coin[1]}-{coin[2]}", quoted_in=coin[2])
    if labelled := _RATE_FILE.fullmatch(kept):
        kept = labelled[1]
    return as_ticker(kept if kept and not kept.isdigit() else stem)


def as_ticker(text: str) -> SeriesName:
    """Where a share is expected, AMD is a chip maker and not the Armenian dram."""
    named = series_name(text)
    rare = named.bare and not named.units and named.name not in WIDELY_QUOTED
    return SeriesName(text) if rare and not named.name.startswith("X") else named
