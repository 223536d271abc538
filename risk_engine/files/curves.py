"""Read interest rates, dividend yields and volatilities by tenor."""

import re

import numpy as np
import pandas as pd

from risk_engine.errors import RiskError
from risk_engine.files.cells.currencies import WIDELY_QUOTED, code_of, pair_of
from risk_engine.files.cells.numbers import is_number
from risk_engine.files.cells.text import Cells, each, fold, phrases, quoted, where
from risk_engine.files.formats.grid import Grid, open_grids, opening
from risk_engine.files.log import Log
from risk_engine.files.options import AS_FOUND, ReadOptions
from risk_engine.files.source import Source
from risk_engine.files.tables.headings import DATE_HEADINGS, Meaning
from risk_engine.files.tables.layout import Layout, open_table, skip_notes, skip_totals
from risk_engine.files.tables.rates import read_rates, read_volatilities
from risk_engine.files.tables.table import Table
from risk_engine.inputs.market import CURVE_COLUMNS, Market, is_pair
from risk_engine.types import Floats

_KINDS = ("rate", "yield", "volatility")
LAYOUT = Layout(
    (
        Meaning("name", "Currency, pair or symbol", ("name|nazwa|underlying|instrument|curve",)),
        Meaning("currency", "Currency", ("currency|ccy|waluta",)),
        Meaning("pair", "Pair", ("pair|(currency|ccy) pair|para|para walutowa",)),
        Meaning("symbol", "Symbol", ("symbol|ticker",)),
        Meaning("tenor", "Tenor", ("tenor", "term|termin|okres")),
        Meaning("rate", "Interest rate", (
            "rate|(interest|zero|deposit) rate|stopa|stopa procentowa|oprocentowanie",
        )),
        Meaning("yield", "Yield", ("yield|dividend yield|stopa dywidendy",)),
        Meaning("volatility", "Volatility", ("(implied|atm)?(volatility|vol)|iv|zmiennosc",)),
        Meaning("date", "Date", (DATE_HEADINGS,)),
    ),
    needs=(("tenor",), _KINDS, ("name", "currency", "pair", "symbol")),
    figures=_KINDS,
    example="name, tenor, rate and volatility",
)  # fmt: skip

_SHORT_DAYS = {"on": 1, "overnight": 1, "tn": 2, "sn": 3, "sw": 7}
_PERIODS = (
    (phrases("d|days?|dni|dzien"), 1, 365),
    (phrases("w|wk|weeks?|t|tyg|tydzien|tygodnie?"), 7, 365),
    (phrases("m|mo|mths?|months?|mies|miesiace?|miesiecy"), 1, 12),
    (phrases("y|yrs?|years?|r|rok|lata?"), 1, 1),
)
_LONGEST_YEARS = 100


def is_curves_table(source: Source, *, options: ReadOptions = AS_FOUND) -> bool:
    """Whether a file has tenors and rates. One that cannot be opened is left to another reader."""

    def fits(grid: Grid) -> bool:
        return LAYOUT.fits(grid, options)

    try:
        return fits(open_grids(opening(source), options, None, fits)[0])
    except RiskError:
        return False


def read_curves(
    source: Source, *, options: ReadOptions = AS_FOUND, log: Log | None = None
) -> Market:
    """A market with only `curves`. With a date column they are a history."""
    table = open_table(source, LAYOUT, options, log)
    skip_totals(table, table.raw("tenor") == "")
    skip_notes(
        table,
        where(table.raw("tenor"), lambda cell: tenor_in_years(cell) > 0)
        | np.any([where(table.raw(kind), is_number) for kind in _KINDS], axis=0),
    )
    written = table.text("tenor")
    tenors = each(written, tenor_in_years, float)
    table.flag(
        np.isnan(tenors),
        "tenor",
        lambda row: f"{quoted(written[row])} is not a tenor. Write it as ON, 1W, 3M, 1Y or 90D.",
    )
    days = table.dates("date").astype("datetime64[us]")
    parts = []
    for kind in (kind for kind in _KINDS if kind in table):
        names = _names(table, kind)
        values = _values(table, kind, names)
        # The yield of a currency is its interest rate.
        kinds = np.where(where(names, WIDELY_QUOTED.__contains__), "rate", kind)
        columns = (names, kinds, tenors, values, days, table.lines)
        parts.append(pd.DataFrame(dict(zip((*CURVE_COLUMNS, "line"), columns, strict=True))))
    rows = pd.concat(parts).dropna(subset="value").drop_duplicates(list(CURVE_COLUMNS))
    _check_points(table, rows)
    rows = rows[rows["line"].isin(table.lines[table.good_rows()])]
    if rows.empty:
        raise RiskError(f"{table.name} has tenors but no rate, yield or volatility beside them.")
    curves = rows[list(CURVE_COLUMNS)].reset_index(drop=True)
    return Market(curves=curves, warnings=(*table.left_out(), *table.warnings))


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


def _names(table: Table, kind: str) -> Cells:
    """Each row's name for this kind of figure, from the column that suits it best."""
    order = ("currency", "name") if kind == "rate" else ("symbol", "pair", "name", "currency")
    names = table.raw("none")
    for column in (*order, "pair", "symbol"):
        names = np.where(names == "", table.text(column), names)

    def spelled(name: str) -> str:
        code = code_of(name)
        return pair_of(name) or (code if kind == "rate" or code in WIDELY_QUOTED else "") or name

    return each(names, spelled)


def _values(table: Table, kind: str, names: Cells) -> Floats:
    pairs = where(names, is_pair)
    if kind == "volatility":
        values = read_volatilities(table, of_shares=~pairs)
        misnamed = where(names, WIDELY_QUOTED.__contains__)
        wanted = "A volatility belongs to a pair, such as EUR/PLN, or to a symbol"
    else:
        values = read_rates(table, kind)
        misnamed = ~where(names, code_of) if kind == "rate" else pairs
        wanted = (
            "An interest rate belongs to one currency, such as PLN"
            if kind == "rate"
            else "A yield belongs to a symbol or a currency"
        )
    table.flag(
        ~np.isnan(values) & (misnamed | (names == "")),
        kind,
        lambda row: (
            f"{wanted}, and this row names {quoted(names[row]) if names[row] else 'none'}. "
            "Mend the name, or give the figure a row of its own."
        ),
    )
    return values


def _check_points(table: Table, rows: pd.DataFrame) -> None:
    def flag(faulty: pd.Series, column: str, message: str) -> None:
        table.flag(np.isin(table.lines, rows["line"][faulty.to_numpy()]), column, message)

    flag(
        rows.duplicated(["name", "kind", "tenor", "date"], keep=False)
        & (rows["name"] != "")
        & rows["tenor"].notna(),
        "tenor",
        "Another row gives a different figure for the same name, tenor and date. Keep one.",
    )
    has_history = rows.groupby(["name", "kind"])["date"].transform("count") > 0
    flag(
        has_history & rows["date"].isna(),
        "date",
        "Other rows for this name have a date. Date this one too.",
    )
