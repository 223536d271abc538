"""The last step of an import: check what was read, accept what is offered, and load it."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from risk_engine.errors import list_some
from risk_engine.files.positions import Import
from risk_engine.files.positions.facts import Offers
from risk_engine.inputs.portfolio import Portfolio
from vardesk import formats
from vardesk.ui.shell import reading, show, state
from vardesk.views.importing import check_table


def before_loading(key: str, found: Import, base: str, on_loaded: Callable[[], None]) -> None:
    portfolio = found.portfolio
    show.warnings(portfolio.warnings, in_full=3)
    show.table(check_table(found))
    dated = [f"The title dates the positions {portfolio.as_of}, which becomes the as-of date."]
    if notes := [*(dated if portfolio.as_of else []), *portfolio.assumptions]:
        show.bullets(notes)
    ready = _shares_are_quoted(key, portfolio, base)
    accepted = _offers(key, found.offers)
    can_add = len(state.portfolio()) > 0 and state.example() is None
    with st.container(horizontal=True, vertical_alignment="center"):
        replacing = st.button(
            "Replace the loaded book" if can_add else "Load these positions",
            key="positions.load",
            type="primary",
            disabled=not ready,
            help="Measure these positions from now on.",
        )
        adding = can_add and st.button(
            "Add to the loaded book",
            key="positions.add",
            disabled=not ready,
            help=f"Keep {show.plain(state.portfolio().name)}, and add these positions to it.",
        )
        show.download(
            "Save the answers",
            found.profile.to_bytes,
            "import-profile.json",
            "A profile, with which the next file of this layout needs no questions.",
        )
    if replacing or adding:
        with show.section():
            _load(state.portfolio().plus(portfolio) if adding else portfolio, adding, accepted)
            on_loaded()
            st.rerun()


def _shares_are_quoted(key: str, portfolio: Portfolio, base: str) -> bool:
    market = state.market()
    symbols = [symbol for symbol in portfolio.unquoted if symbol not in market.quoted_in]
    if not symbols:
        return True
    show.message("warning", f"The file does not say what {list_some(symbols)} is quoted in.")
    box = f"{key}.quoted_in"
    st.selectbox(
        "Their prices are in",
        list(dict.fromkeys([base, *market.currencies])),
        None,
        key=box,
        help="If they differ, give the file a currency column.",
        width=220,
        on_change=lambda: reading.answer(key, "currency", st.session_state[box]),
    )
    return False


def _offers(key: str, offers: Offers) -> Offers:
    """Those that the user ticks."""
    if offers.own_funds:
        funds = formats.money(offers.own_funds, offers.own_funds_currency)
        meaning = "For the capital estimates, under the present settings."
        if not st.checkbox(f"Use its own funds, {funds}", key=f"{key}.funds", help=meaning):
            offers = replace(offers, own_funds=None)
    if offers.budget_rates:
        rates = ", ".join(f"{pair} {rate:g}" for pair, rate in offers.budget_rates)
        meaning = "They are set beside the market's, here and in the report."
        if not st.checkbox(f"Use its budget rates, {rates}", key=f"{key}.budget", help=meaning):
            offers = replace(offers, budget_rates=())
    return offers


def _load(portfolio: Portfolio, adding: bool, accepted: Offers) -> None:
    state.set_portfolio(portfolio, edited=adding)
    if portfolio.as_of:
        state.change_settings(as_of=None)  # a typed date would outrank the title's
    if accepted.own_funds:
        rules = replace(
            state.capital_rules(),
            own_funds=accepted.own_funds,
            currency=accepted.own_funds_currency,
        )
        state.keep(capital=rules.set_in(st.session_state["settings"]))
    if accepted.budget_rates or not adding:
        state.keep(budget_rates=accepted.budget_rates)
