"""Read a positions file, with every check that needs no market data."""

import unicodedata
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from risk_engine.errors import RiskError, list_some
from risk_engine.files.cells.currencies import code_of, could_be
from risk_engine.files.cells.numbers import spell
from risk_engine.files.cells.text import Cells, each, where
from risk_engine.files.log import Log
from risk_engine.files.options import AS_FOUND, ReadOptions
from risk_engine.files.positions.amounts import Amounts, read_amounts
from risk_engine.files.positions.columns import LAYOUT
from risk_engine.files.positions.equivalents import check_amount_currency
from risk_engine.files.positions.kinds import Kinds, read_kinds, words_in
from risk_engine.files.positions.rows import keep_positions
from risk_engine.files.positions.unread import doubts_about_unread
from risk_engine.files.sizes import check_size
from risk_engine.files.source import Source, as_holdings
from risk_engine.files.tables.headings import parse_heading
from risk_engine.files.tables.layout import open_table, refuse_without
from risk_engine.files.tables.rates import needs_percent_sign, read_rates, read_volatilities
from risk_engine.files.tables.table import Table
from risk_engine.inputs.portfolio import (
    COLUMNS,
    CONTRACT_TYPES,
    DATE_COLUMNS,
    OPTION_TYPES,
    TEXT_COLUMNS,
    Portfolio,
)


def read_positions(
    source: Source, *, base: str = "PLN", options: ReadOptions = AS_FOUND, log: Log | None = None
) -> Portfolio:
    """Raises `BadRowsError` with every bad row, unless `options` says to leave them out.

    `base` is the default currency of shares and strikes. `log` receives how the file was read.
    """
    table = open_table(as_holdings(source), LAYOUT, options, log)
    check_size(table.name, len(table), "positions")
    keep_positions(table)
    kinds = read_kinds(table)
    amounts = read_amounts(table, kinds)
    _fill_currencies(table, kinds, amounts, base)
    quotes = _quotes(table, kinds, base)
    check_amount_currency(table, kinds, amounts, quotes)
    ids = table.text("id")
    ids = np.where(ids == "--", "", ids)
    columns = {
        "id": np.where(ids == "", kinds.label, ids),
        "book": _books(table),
        "type": kinds.type,
        "currency": kinds.currency,
        "symbol": kinds.symbol,
        "amount": amounts.values,
        "quote": quotes,
        **_terms(table, kinds),
        "date": _snapshot_dates(table),
    }
    good = table.good_rows()
    frame = _frame(columns, table.lines)
    unread = doubts_about_unread(table, kinds, amounts.values, quotes)
    warnings = (*table.warnings, *unread, *_doubts_about_dates(table, frame))
    portfolio = Portfolio(frame, table.name)
    if not good.all():
        portfolio = portfolio.leaving_out(table.lines[~good].tolist())
    return replace(portfolio, warnings=(*portfolio.warnings, *warnings))


def no_positions(name: str) -> Portfolio:
    empty = np.empty(0)
    return Portfolio(_frame(dict.fromkeys(COLUMNS, empty), empty), name)


def written_out(portfolio: Portfolio) -> pd.DataFrame:
    """The positions in the plain columns, such that they read back the same."""
    frame = portfolio.table[list(COLUMNS)]
    for column in ("volatility", "rate", "yield"):
        values = frame[column]
        if (extreme := needs_percent_sign(values.to_numpy())).any():
            marked = values.map(lambda value: f"{100 * value:.13g}%")
            frame = frame.assign(**{column: marked.where(extreme, values.astype(object))})
    return frame


def _frame(columns: dict[str, np.ndarray], lines: np.ndarray) -> pd.DataFrame:
    types = dict.fromkeys(TEXT_COLUMNS, "str") | dict.fromkeys(DATE_COLUMNS, "datetime64[us]")
    series = {name: pd.Series(columns[name], dtype=types.get(name, float)) for name in COLUMNS}
    return pd.DataFrame({**series, "line": lines.astype(np.int64)})


def _fill_currencies(table: Table, kinds: Kinds, amounts: Amounts, base: str) -> None:
    listed = kinds.symbol != ""
    currencies = np.where(listed & (kinds.currency == ""), kinds.quote, kinds.currency)
    if "amount_currency" in table:
        stated = each(words_in(table, "amount_currency"), code_of)
        currencies = np.where(currencies == "", stated, currencies)
    marked = each(amounts.units, code_of)
    currencies = np.where((currencies == "") & ~listed, marked, currencies)
    if (blank := currencies == "").any():
        if default := _currency_of_the_file(table, base):
            currencies[blank] = default
        elif not {"currency", "symbol", "isin"} & set(table.places) and blank.all():
            refuse_without(table, LAYOUT, "currency")
        elif (blank & listed).any():
            currencies[blank & listed] = base
            lines = list_some(table.lines[blank & listed])
            table.log.note(f"Shares without a currency are quoted in {base}: line {lines}.")
    table.flag(
        currencies == "", "currency", "The currency is missing. Write its code, such as EUR."
    )
    kinds.currency = currencies


def _currency_of_the_file(table: Table, base: str) -> str:
    """The user's word; else the one sign that a file without a currency column prints."""
    if stated := table.options.currency:
        if not code_of(stated):
            raise RiskError(f"{stated} is not a currency. Give its ISO code, such as EUR.")
        return code_of(stated)
    if "currency" in table:
        return ""
    signs = {parse_heading(heading).unit for heading in table.headings}
    for place in range(len(table.headings)):
        signs |= {number.unit for cell in table.sample(place) if (number := spell(cell))}
    if len(codes := {could_be(sign) for sign in signs if sign}) != 1:
        return ""
    (possible,) = codes
    code = base if base in possible else possible[0]
    sentence = (
        f"{table.name} has no currency column. Its figures are marked {max(signs)}, so it is "
    )
    table.log.note(f"{sentence}read in {code}.")
    if len(possible) > 1:
        table.warnings.append(f"{sentence}read in {code}. If that is wrong, state the currency.")
    return code


def _quotes(table: Table, kinds: Kinds, base: str) -> Cells:
    listed, stated = kinds.symbol != "", kinds.quote != ""
    on_currency = kinds.are(*CONTRACT_TYPES) & ~listed
    quotes = np.where(on_currency, np.where(stated, kinds.quote, base), "").astype(object)
    table.flag(
        listed & stated & (kinds.quote != kinds.currency),
        "quote",
        "A symbol is priced and struck in the row's currency. Leave the quote currency blank.",
    )
    table.flag(
        on_currency & (quotes == kinds.currency),
        "quote",
        lambda row: (
            f"This is a contract on {quotes[row]} with its strike in {quotes[row]} too. "
            "Write the currency bought or sold under currency, and the other one under quote."
        ),
    )
    if (defaulted := on_currency & ~stated).any():
        table.log.note(f"Strikes are in {base}: line {list_some(table.lines[defaulted])}.")
    return quotes


def _terms(table: Table, kinds: Kinds) -> dict[str, np.ndarray]:
    """Strike, maturity, volatility, rate and yield. Only contracts have them."""
    contract, plain = kinds.are(*CONTRACT_TYPES), kinds.are("cash", "share")
    strikes = table.numbers("strike")
    table.flag(
        plain & (np.abs(strikes.values) > 0),
        "strike",
        lambda row: (
            f"Only a contract has a strike, and this row is read as {kinds.type[row]}. "
            "Give its type as forward, call or put, or remove the strike."
        ),
    )
    table.flag(
        contract & (~(strikes.values > 0) | strikes.percent),
        "strike",
        lambda row: f"A {kinds.type[row]} needs a strike above zero: the agreed price of one unit.",
    )
    maturities = table.dates("maturity", contract)
    table.flag(
        contract & np.isnat(maturities),
        "maturity",
        lambda row: f"A {kinds.type[row]} needs a maturity. Write the date as 2026-03-31.",
    )
    terms = {
        "strike": np.where(contract, strikes.values, np.nan),
        "maturity": maturities,
        "volatility": read_volatilities(table, kinds.symbol != "", kinds.are(*OPTION_TYPES)),
        "rate": read_rates(table, "rate", contract),
        "yield": read_rates(table, "yield", contract),
    }
    _note_unused_terms(table, kinds, plain)
    return terms


def _note_unused_terms(table: Table, kinds: Kinds, plain: np.ndarray) -> None:
    for column in ("maturity", "volatility", "rate", "yield"):
        if column not in table:
            continue
        given = plain & where(table.raw(column), lambda cell: any(map(str.isdigit, cell)))
        if not given.any():
            continue
        lines = list_some(table.lines[given])
        table.log.note(f"{table.heading(column)} plays no part for cash or shares: line {lines}.")
        if column == "maturity" and (untyped := given & ~kinds.typed).any():
            table.warnings.append(
                f"Rows of {table.name} with a maturity but no type are measured as held today "
                f"(line {list_some(table.lines[untyped])}). If they are contracts, give their "
                "type and strike."
            )


def _books(table: Table) -> Cells:
    """Trading, trading and TRADING are one book, under its commonest spelling."""
    books = table.text("book")
    spellings: dict[str, str] = {}
    united = {
        book: spellings.setdefault(unicodedata.normalize("NFKC", book).casefold().rstrip("."), book)
        for book, _ in Counter(books.tolist()).most_common()
    }
    for book, kept in united.items():
        if book != kept:
            table.log.note(f"The book {book} is counted with {kept}.")
    return each(books, united.__getitem__)


def _snapshot_dates(table: Table) -> np.ndarray:
    days = table.dates("date")
    if not np.isnat(days).all():
        table.flag(
            np.isnat(days),
            "date",
            "Other rows have a date, which makes the file a history of snapshots. Date this row "
            "too, or have the column ignored.",
        )
    return days


def _doubts_about_dates(table: Table, frame: pd.DataFrame) -> list[str]:
    """A list of trades read as snapshots would be measured on its last day's trades alone."""
    if (days := frame["date"].nunique()) < 2:
        return []
    table.log.note(f"The file is a history of {days:,} snapshots, one for each date.")
    holdings = frame.groupby(["id", "type", "currency", "symbol"]).ngroup()
    snapshots = [set(held) for _, held in holdings.groupby(frame["date"])]
    carried_over = np.mean([len(a & b) / len(a | b) for a, b in pairwise(snapshots)])
    if table.place("date") in table.stated or carried_over > 0.6:
        return []
    return [
        f"{table.name} is read as {days:,} daily snapshots, so a figure covers the rows of one "
        f"date only. If {table.heading('date')} holds trade dates, have that column ignored."
    ]
