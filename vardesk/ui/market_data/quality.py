"""The market-data page's report: findings, a chart of one series, and what there is."""

from datetime import date

import pandas as pd
import streamlit as st

from risk_engine.digits import grouped
from risk_engine.errors import list_some
from risk_engine.inputs.market import Market
from risk_engine.sources.quality import KINDS
from risk_engine.sources.quality.coverage import OLD_AFTER_DAYS
from risk_engine.sources.quality.review import Review, review
from vardesk import formats
from vardesk.charts import market as charts
from vardesk.tables import Kind, Table
from vardesk.ui.market_data import repairs
from vardesk.ui.shell import show
from vardesk.ui.shell.desk import Desk

_RECENT_DAYS = 1_001  # the longest history that a method uses with the default window
_PERIODS = {"recent": "Recent history", "all": "All history"}
_CURVE_KINDS = {"rate": "Interest rate", "yield": "Dividend yield", "volatility": "Volatility"}


def report(desk: Desk) -> None:
    market, settings = desk.market, desk.settings
    show.heading("Data quality")
    listed = {repair.warning for repair in market.repairs}
    show.warnings(warning for warning in market.warnings if warning not in listed)
    repairs.list_made(market)
    if market.prices.empty:
        show.message("info", "There are no prices yet. Choose a bank's rates, or add your own.")
    else:
        verdict = st.container()
        controls = st.container(horizontal=True, vertical_alignment="bottom")
        with controls:
            period = show.choice(
                "Period checked",
                _PERIODS,
                "market.period",
                "Recent history is what today's VaR rests on: about four years, or the window if "
                "that is longer. Nothing after the as-of date is checked.",
            )
        days = max(_RECENT_DAYS, settings.window + settings.horizon) if period == "recent" else None
        as_of = settings.as_of or max(date.today(), market.prices.index[-1].date())
        reviewed = desk.cached(
            ("market review", as_of, days),
            lambda: review(desk.portfolio, market, settings.base, as_of, days),
        )
        with verdict:
            _verdict(reviewed, is_dated=settings.as_of is not None)
        with controls:
            name = _choose_series(reviewed)
        repairs.offer(market, [found for found in reviewed.found if found.series == name])
        _chart(market, reviewed, name)
        if reviewed.found:
            show.table(_findings_table(reviewed), workbook="data_findings")
        repairs.by_hand(market)
        show.table(_series_table(market, reviewed), workbook="market_series")
    if not market.curves.empty:
        show.table(_curves_table(market))


def _verdict(reviewed: Review, is_dated: bool) -> None:
    used = reviewed.coverage.loc[list(reviewed.used)]
    if len(late := used.index[used["count"] == 0]):
        show.message("warning", f"There is no price by {reviewed.as_of} for {list_some(late)}.")
    if len(old := used[used["old"]]):
        ages = list_some((f"{name} ({grouped(age)} days)" for name, age in old["age"].items()), 3)
        day = f"the as-of date, {reviewed.as_of}" if is_dated else "today"
        show.message("warning", f"Prices are old for {day}: {ages}. Refresh, or add newer ones.")
    doubts = [found for found in reviewed.found if found.series in reviewed.used]
    period = f"from {reviewed.start} to" if reviewed.start else "up to"
    if doubts:
        names = list_some(dict.fromkeys(found.series for found in doubts))
        count = formats.count(len(doubts), "finding")
        show.message(
            "warning",
            f"{count} in the book's series {period} {reviewed.as_of}: {names}. See below.",
        )
    elif checked := len(used) - len(late):
        series = formats.count(checked, "series", "series")
        show.message("success", f"No findings in the book's {series} {period} {reviewed.as_of}.")


def _choose_series(reviewed: Review) -> str:
    names = list(reviewed.coverage.index)
    doubted = dict.fromkeys(found.series for found in reviewed.found)
    in_book = [name for name in doubted if name in reviewed.used]
    return st.selectbox(
        "Series",
        names,
        index=names.index(in_book[0]) if in_book else 0,
        format_func=lambda name: f"{name} (has findings)" if name in doubted else name,
        help="The series to draw. Those that the book needs come first.",
        width=280,
    )


def _chart(market: Market, reviewed: Review, name: str) -> None:
    start = pd.Timestamp(reviewed.start) if reviewed.start else None
    prices = market.prices[name].loc[start : pd.Timestamp(reviewed.as_of)].dropna()
    if prices.empty:
        show.message("info", f"{name} has no prices in this period.")
        return
    found = [finding for finding in reviewed.found if finding.series == name]
    show.chart(charts.history(name, prices, found, market.quoted_in.get(name, "")))


def _in_book(reviewed: Review, names: list[str]) -> list[str]:
    used = set(reviewed.used)
    return ["Yes" if name in used else "No" for name in names]


def _findings_table(reviewed: Review) -> Table:
    names = [found.series for found in reviewed.found]
    frame = pd.DataFrame(
        {
            "Series": names,
            "In the book": _in_book(reviewed, names),
            "Finding": [KINDS[found.kind].label for found in reviewed.found],
            "Details": [found.message for found in reviewed.found],
        }
    )
    note = "A finding is a doubt. No price changes until you choose its series and press Repair."
    return Table("Findings", frame, note=note)


def _series_table(market: Market, reviewed: Review) -> Table:
    rows = reviewed.coverage
    frame = pd.DataFrame(
        {
            "Series": rows.index,
            "In the book": _in_book(reviewed, list(rows.index)),
            "Source": rows["source"],
            "First": rows["first"],
            "Last": rows["last"],
            "Prices": rows["count"],
            "Days absent": rows["absent"],
            "Age, days": rows["age"],
        }
    ).reset_index(drop=True)
    if market.quoted_in:
        frame.insert(3, "Quoted in", [market.quoted_in.get(name, "") for name in rows.index])
    counts = ("Prices", "Days absent", "Age, days")
    return Table(
        "Series",
        frame,
        {"First": "date", "Last": "date", **dict.fromkeys(counts, "count")},
        f"As of {reviewed.as_of}; a price more than {OLD_AFTER_DAYS} days before that is old. Days "
        "absent shows differing calendars: days without a price on which another series has one. "
        "The book's series are compared with each other, and so are the rest.",
    )


def _curves_table(market: Market) -> Table:
    curves = market.curves
    frame = pd.DataFrame(
        {
            "Name": curves["name"],
            "Quote": curves["kind"].map(_CURVE_KINDS),
            "Tenor, years": curves["tenor"],
            "Annual value": curves["value"],
            "Date": curves["date"],
        }
    )
    if curves["date"].isna().all():
        frame = frame.drop(columns="Date")
    kinds: dict[str, Kind] = {"Tenor, years": "decimal", "Annual value": "percent", "Date": "date"}
    return Table("Rates and volatilities", frame, {n: k for n, k in kinds.items() if n in frame})
