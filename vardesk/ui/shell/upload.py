"""Uploaders that show what was read and how. Each returns its result while it holds the file."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import pandas as pd
import streamlit as st

from risk_engine.errors import list_some
from risk_engine.files.limits import read_limits
from risk_engine.files.log import Log
from risk_engine.files.market_files import read_market_files
from risk_engine.files.options import ReadOptions
from risk_engine.files.positions import Import, import_positions
from risk_engine.files.profile import Profile
from risk_engine.files.source import Upload
from risk_engine.files.var_series import VarSeries, read_var_series
from risk_engine.inputs.limits import Limit
from risk_engine.inputs.market import Market
from vardesk import formats
from vardesk.tables import Kind, Table
from vardesk.ui.shell import reading, show, state
from vardesk.ui.shell.reading import Reader
from vardesk.views.curves import curve_sources

T = TypeVar("T")
_PREVIEW_ROWS = 5


def upload_positions(key: str, base: str, profile: Profile | None) -> Import | None:
    help = (
        "CSV, xlsx or xls as your spreadsheet saved it. Columns currency and amount are enough. "
        "All sheets of all the files make one book."
    )
    return _upload(
        "Positions files", help, key, lambda files: _positions(files, profile), base, True
    )


def paste_positions(key: str, base: str, profile: Profile | None) -> Import | None:
    text = st.text_area(
        "Cells from a spreadsheet",
        key=state.widget_key(key),
        placeholder="currency\tamount\nEUR\t1 250 000\nUSD\t-400 000",
        help="Copy the cells with their headings, paste them here and press Ctrl+Enter.",
    )
    if not text.strip():
        reading.forget(key)
        return None
    pasted = Upload("Pasted positions", text.encode(errors="replace"))
    return reading.read_and_show(key, text, _positions([pasted], profile), base)


def _market_reader(files: list[Upload], options: tuple[str, ...]) -> Reader[Market]:
    """Either uploader takes either kind of file."""

    def read(base: str, options: ReadOptions, log: Log) -> Market:
        symbols = set(state.portfolio().table["symbol"].unique())
        with show.progress() as progress:
            return read_market_files(files, base, symbols, options, log, progress)

    return Reader(read, _about_market, _preview_market, options)


def upload_prices(key: str, base: str) -> Market | None:
    help = (
        "A date column and a column for each series, or downloads from NBP, the ECB, stooq, bossa, "
        "Yahoo and others. Several files are joined by date."
    )
    reader = partial(_market_reader, options=("direction", "duplicates", "series_name"))
    return _upload("Price files", help, key, reader, base, several=True)


def upload_curves(key: str, base: str) -> Market | None:
    help = (
        "A curve by date and tenor, downloads from the ECB, the US Treasury or stooq, fixings, a "
        "history of Polish Treasury bond prices, or columns name, tenor, rate and volatility. Give "
        "all the files of one curve together."
    )
    reader = partial(_market_reader, options=("rates_in",))
    return _upload("Rates and volatilities", help, key, reader, base, several=True)


def upload_var_series(key: str) -> VarSeries | None:
    def reader(files: list[Upload]) -> Reader[VarSeries]:
        return Reader(
            lambda _, options, log: read_var_series(files[0], options=options, log=log),
            lambda series: f"Read {_span(series.table['date'])} from {series.name}.",
            _preview_var_series,
            ("var_sign",),
        )

    help = "Columns date, var and pnl: each day's forecast, and the P&L that followed it."
    return _upload("VaR and P&L file", help, key, reader)


def upload_limits(key: str) -> tuple[Limit, ...] | None:
    def reader(files: list[Upload]) -> Reader[tuple[Limit, ...]]:
        return Reader(
            lambda _, options, log: read_limits(files[0], options=options, log=log),
            lambda limits: f"Read {formats.count(len(limits), 'limit')} from {files[0].name}.",
            options=("amounts_in",),
            can_leave_out=False,
        )

    help = "Columns measure and limit, and if you like scope, name and warning."
    return _upload("Limits file", help, key, reader)


def _upload(
    label: str,
    help: str,
    key: str,
    reader: Callable[[list[Upload]], Reader[T]],
    base: str = "",
    several: bool = False,
) -> T | None:
    # No list of extensions: a file is known by its contents, and vendors name them freely.
    widget = state.widget_key(key)
    given = st.file_uploader(label, key=widget, help=help, accept_multiple_files=several)
    files = given if isinstance(given, list) else [given] if given else []
    if not files:
        reading.forget(key)
        return None
    uploads = [Upload(file.name, file.getvalue()) for file in files]
    return reading.read_and_show(key, tuple(file.file_id for file in files), reader(uploads), base)


def _positions(files: list[Upload], profile: Profile | None) -> Reader[Import]:
    def summary(found: Import) -> str:
        tables = f" from {len(found.tables)} tables" if len(found.tables) > 1 else ""
        return f"Read {formats.count(len(found.portfolio), 'position')}{tables}."

    return Reader(
        lambda base, options, log: import_positions(files, base, options, log),
        summary,
        options=("amounts_in", "amounts_of", "rates_in", "currency"),
        profile=profile,
    )


def _span(dates: pd.Series | pd.Index) -> str:
    days = formats.count(dates.nunique(), "day")
    return f"{days}, {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}"


def _about_market(market: Market) -> str:
    sentences = curve_sources(market)
    if count := len(market.curves):
        names = list_some(market.curves["name"].unique(), 8)
        sentences.insert(0, f"Read {formats.count(count, 'figure')} for {names}.")
    if len(market.prices):
        sentences.insert(0, f"Read {list_some(market.prices)}: {_span(market.prices.index)}.")
    return " ".join(sentences)


def _preview_market(market: Market) -> None:
    if len(market.prices):
        _preview_prices(market)
    if len(market.curves):
        _preview_curves(market)


def _preview_prices(market: Market) -> None:
    prices = market.prices
    known = prices.notna()
    frame = pd.DataFrame(
        {
            "Prices": known.sum(),
            "First": known.idxmax(),
            "Last": known[::-1].idxmax(),
            "Last price": prices.ffill().iloc[-1],
        }
    )
    kinds: dict[str, Kind] = {"Prices": "count", "First": "date", "Last": "date"}
    kinds["Last price"] = "price"
    show.table(Table("", frame.rename_axis("Series").reset_index(), kinds))


def _preview_curves(market: Market) -> None:
    latest = market.curves.sort_values("date").groupby(["name", "kind", "tenor"]).tail(1)
    frame = latest.sort_values(["name", "tenor"]).set_axis(
        ["Name", "Kind", "Tenor, years", "Value", "Date"], axis=1
    )
    kinds: dict[str, Kind] = {"Tenor, years": "decimal", "Value": "percent", "Date": "date"}
    show.table(Table("", frame, kinds, "The latest of each. Rates are continuous zero rates."))


def _preview_var_series(series: VarSeries) -> None:
    headings = {"date": "Date", "method": "Method", "var": "VaR", "es": "ES", "pnl": "P&L"}
    frame = series.table.head(_PREVIEW_ROWS).rename(columns=headings)
    kinds: dict[str, Kind] = {name: "decimal" for name in ("VaR", "ES", "P&L") if name in frame}
    show.table(Table("", frame, {"Date": "date", **kinds}, "The first rows, as read."))
