"""What is loaded, and the prices that its shares still need."""

import streamlit as st

from risk_engine.errors import list_some
from risk_engine.inputs.portfolio import Portfolio
from vardesk import formats
from vardesk.ui.portfolio import sources
from vardesk.ui.shell import frame, show, state, upload
from vardesk.ui.shell.desk import Desk
from vardesk.views.importing import budget_table


def describe(portfolio: Portfolio) -> None:
    example = state.example()
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(gap=None):
            show.heading(f"Example: {example.title}" if example else f"In use: {portfolio.name}")
            show.caption(example.description if example else _contents(portfolio))
        if len(portfolio):
            sources.downloads(portfolio)
            frame.link("app.py", "See the risk", "arrow_forward")
    show.warnings(portfolio.warnings)


def budget_rates(desk: Desk) -> None:
    with show.section():
        show.table(budget_table(desk.pack.workspace, desk.pack.valuation.as_of))


def _contents(portfolio: Portfolio) -> str:
    if not len(portfolio):
        return "No positions yet. Type a currency and an amount in the grid, or upload a file."
    currencies = list_some(sorted(portfolio.table["currency"].unique()), 8)
    dates = portfolio.snapshot_dates
    history = f" Snapshots from {dates[0]} to {dates[-1]}." if len(dates) > 1 else ""
    history += f" Dated {portfolio.as_of}." if portfolio.as_of else ""
    return f"{formats.count(len(portfolio), 'position')} in {currencies}.{history}"


def share_prices(desk: Desk) -> None:
    """Shares have no bundled prices, so they are asked for where the shares are loaded."""
    show.heading("Share prices")
    status = st.container()
    market = upload.upload_prices("positions.prices", desk.settings.base)
    if market is not None:
        name = list_some(dict.fromkeys(market.sources.values()), 2)
        before, taken = st.session_state.get("positions.prices.taken", ("", None))
        if taken is not market:
            # Files added to the uploader, or read anew, replace what it gave before.
            state.change(prices=state.prices().without(before).adding(name, market))
            st.session_state["positions.prices.taken"] = name, market
    else:
        st.session_state.pop("positions.prices.taken", None)
    priced = set(state.market().symbols)
    with status:
        if missing := [symbol for symbol in state.portfolio().symbols if symbol not in priced]:
            show.message(
                "warning",
                f"There are no prices for {list_some(missing, 8)}. Upload them here, or fetch "
                "them on the Market data page.",
            )
        else:
            show.caption("Every symbol has prices.")
