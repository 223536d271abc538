"""The confidence and the horizon that a VaR series states in its headings, columns or titles."""

import re
from dataclasses import dataclass

import numpy as np

from risk_engine.errors import RiskError
from risk_engine.files.cells.text import each, fold, quoted
from risk_engine.files.tables.table import Table
from risk_engine.settings import WHOLE_RANGES

# In a heading, more days than these are the window of the model and not its horizon.
_LONGEST_IN_A_HEADING = 60
_DAYS = re.compile(r"(?i)(?<!\d)(\d{1,3})[ _-]?(?:days?|dni(?:ow[ya])?|dzie[nń]|d)(?![a-uw-z])")
_LEVEL = re.compile(r"(?<![\d'’])(\d+(?:[.,]\d+)?)(?: ?(%|pct))?")
_HORIZON_IN_A_TITLE = re.compile(
    r"(?:horizon|holding period|horyzont\w*|okres utrzymania)(?: of| days| dni)? (\d+)"
    r"|\b(\d+) ?(?:day|d|dniowy) (?:\d+ ){0,2}(?:var|value at risk|horizon|holding)"
    r"|\b(?:var|value at risk) (?:\d+ ){0,2}(\d+) ?(?:day|d|dniowy)\b(?! window| history)"
)


@dataclass(frozen=True)
class Terms:
    """None where nothing is stated. `percent` is a % sign that is left over for the unit."""

    confidence: float | None = None
    horizon: int | None = None
    percent: bool = False


def terms_of(table: Table, column: str) -> Terms:
    """From headings such as `VaR 99.9%`, `var_95`, `VaR(1%, 10d)` and `VaR 99% (%)`."""
    under = table.units[table.places[column]] if table.units else ""
    return split_terms(f"{table.heading(column)} ({under})")[1]


def split_terms(text: str) -> tuple[str, Terms]:
    """A label without the terms in it, and those terms."""
    days = [int(n) for n in _DAYS.findall(text) if 0 < int(n) <= _LONGEST_IN_A_HEADING]
    text = re.sub(r"(?<=9\d)_(?=\d(?!\d))", ".", _DAYS.sub(" ", text))
    text = re.sub(r"(?<=9\d),(?=\d\d)", " ", text)
    confidence = None
    for found in _LEVEL.finditer(text):
        if confidence := _level_in_a_heading(found[1].replace(",", "."), bool(found[2])):
            text = text.replace(found[0], " ", 1)
            break
    percent = "%" in text or bool({"pct", "percent", "proc"} & set(fold(text).split()))
    return text, Terms(confidence, days[0] if days else None, percent)


def _level_in_a_heading(digits: str, percent: bool) -> float | None:
    number = float(digits)
    if re.fullmatch(r"9\d{2,3}|09\d{1,2}", digits):  # VaR975 and var099
        return float("0." + digits.lstrip("0"))
    if 80 <= number < 100 or (percent and 0 < number < 100):
        return _confidence(number / 100)
    return _confidence(number) if 0 < number < 1 else None


def _confidence(share: float) -> float:
    """VaR 1% and VaR 99% are the same thing."""
    return round(max(share, 1 - share), 10)


def stated_terms(table: Table, outcome: str) -> Terms:
    heading, titles = terms_of(table, "var"), _in_titles(table)
    confidence = _agreed(table, "confidence", heading.confidence) or titles.confidence
    horizon = _agreed(table, "horizon", heading.horizon) or titles.horizon
    of_outcome = terms_of(table, outcome).horizon
    daily = 1 if re.search("daily|dzienn", fold(table.heading(outcome))) else None
    if horizon and (of_outcome or daily or horizon) != horizon:
        raise RiskError(
            f"{table.name}: {table.heading('var')} is a {horizon:g}-day VaR, but "
            f"{table.heading(outcome)} is a {of_outcome or daily}-day P&L. Give both for the same "
            "number of days."
        )
    horizon = horizon or of_outcome
    return Terms(confidence, int(horizon) if horizon else None)


def _agreed(table: Table, column: str, in_heading: float | None) -> float | None:
    """The one value of a column, which must not contradict the heading of the VaR."""
    if column not in table:
        return in_heading
    cells = table.text(column)
    values = each(cells, _confidence_cell if column == "confidence" else _horizon_cell, float)
    given = np.flatnonzero(cells != "")
    if not len(given):
        return in_heading
    expected = in_heading or values[given[0]]
    if len(wrong := given[values[given] != expected]):
        row = wrong[0]
        other = f"the heading {table.heading('var')}" if in_heading else "the rows above"
        example = "99% or 0.99" if column == "confidence" else "a whole number of days"
        fault = (
            f"is not a {column}. Write it as {example}."
            if np.isnan(values[row])
            else f"differs from {other}. Mend it, or give each {column} a file of its own."
        )
        raise RiskError(
            f"{table.name}, line {table.lines[row]}, column {table.heading(column)}: "
            f"{quoted(cells[row])} {fault}"
        )
    return float(expected)


def _confidence_cell(cell: str) -> float:
    if not (found := _LEVEL.fullmatch(cell)):
        return np.nan
    number = float(found[1].replace(",", "."))
    share = number / 100 if found[2] or number > 1 else number
    return _confidence(share) if 0 < share < 1 else np.nan


def _horizon_cell(cell: str) -> float:
    found = _DAYS.fullmatch(cell) or re.fullmatch(r"(\d+)(?:[.,]0+)?", cell)
    least, most = WHOLE_RANGES["horizon"]
    return int(found[1]) if found and least <= int(found[1]) <= most else np.nan


def _in_titles(table: Table) -> Terms:
    """Only what the lines around the table say in one way."""
    levels, horizons = set(), set()
    for line in table.other_text:
        words = fold(line)
        if re.search(r"\bvar\b|value at risk|confidence|ufnosci|zagrozona", words):
            found = re.findall(r"(?<![\d.,])(9\d(?:[.,]\d+)?) ?%", line)
            levels |= {_confidence(float(level.replace(",", ".")) / 100) for level in found}
        horizons |= {int("".join(found)) for found in _HORIZON_IN_A_TITLE.findall(words)}
    horizons = {days for days in horizons if 0 < days <= _LONGEST_IN_A_HEADING}
    return Terms(
        levels.pop() if len(levels) == 1 else None, horizons.pop() if len(horizons) == 1 else None
    )
