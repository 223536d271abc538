"""Name the series whose changes stand in before another's first price."""

from functools import partial

import streamlit as st

from risk_engine.committee.pack import attempt
from risk_engine.errors import RiskError
from vardesk.ui.market_data.entries import entry
from vardesk.ui.shell import show, state
from vardesk.ui.shell.desk import Desk


def draw(desk: Desk) -> None:
    market, table = desk.market, desk.portfolio.table
    held = dict.fromkeys([*desk.portfolio.symbols, *table["currency"], *table["quote"]])
    priced = {*market.symbols, *market.currencies} - {desk.settings.base}
    names = [name for name in held if name in priced]
    if not (names or state.prices().proxies):
        return
    with st.expander(
        "Stand-ins for short histories", icon=":material/history:", key="market.proxy"
    ):
        show.caption(
            "Before a series starts, its changes are fitted to the rest of the book. Name a proxy "
            "to use that one's changes instead, such as an index for a new share."
        )
        warnings = attempt(lambda: desk.pack.stress_warnings)
        show.warnings([] if isinstance(warnings, RiskError) else warnings)
        if not isinstance(warnings, RiskError):
            late = {
                each.factor.split("/")[0] for each in desk.pack.valuation.longest.history.stand_ins
            }
            names.sort(key=lambda name: name not in late)
        if names:
            _form(desk, names)
        _list_named(desk)


def _form(desk: Desk, names: list[str]) -> None:
    market = desk.market
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Series", names, help="A symbol or a currency of the book.", width=220)
        alike = market.symbols if name in market.symbols else market.currencies
        proxy = st.selectbox(
            "Proxy",
            [each for each in alike if each != name],
            None,
            help="A symbol for a symbol, a currency for a currency. Add its prices first.",
            width=220,
        )
        if (
            st.button("Use this proxy", disabled=not proxy, help="The workspace keeps it.")
            and proxy
        ):
            state.change_prices(proxies={**state.prices().proxies, name: proxy})
            st.rerun()


def _list_named(desk: Desk) -> None:
    for name, proxy in state.prices().proxies.items():
        waiting = "" if name in desk.market.proxies else " Not in use: their prices are not loaded."
        entry(
            f"{proxy} stands in for {name}.{waiting}",
            "Remove",
            f"market.proxy.{name}",
            "Go back to the fitted stand-in.",
            partial(_remove, name),
        )


def _remove(name: str) -> None:
    state.change_prices(proxies={k: v for k, v in state.prices().proxies.items() if k != name})
