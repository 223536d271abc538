"""The budget rates and the bands for hedge ratios, which the desk's policy keeps."""

import streamlit as st

from risk_engine.inputs.hedging import HedgeBand, in_order
from risk_engine.inputs.market import is_inverted
from vardesk.tables import table_of
from vardesk.ui.shell import controls, show, state
from vardesk.ui.shell.desk import Desk
from vardesk.views.cash_flows import band_text


def draw(desk: Desk) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        _budget(desk)
    with right:
        _bands()


def _budget(desk: Desk) -> None:
    show.heading("Budget rates")
    held, valuation = dict(state.policy().budget_rates), desk.pack.valuation
    base, given = desk.settings.base, {frozenset(pair.split("/")) for pair in held}
    codes = [factor.name[:3] for factor in valuation.history.factors if factor.kind == "currency"]
    pairs = [
        f"{base}/{code}" if is_inverted(code, base, base) else f"{code}/{base}"
        for code in codes
        if {code, base} not in given
    ]
    with st.form(state.widget_key("cash_flows.budget"), border=False):
        with st.container(horizontal=True):
            typed = {
                pair: st.number_input(
                    pair,
                    0.0,
                    value=held.get(pair),
                    step=0.01,
                    format="%.6g",
                    help=f"{pair[4:]} for one {pair[:3]}.",
                    width=150,
                )
                for pair in dict.fromkeys([*held, *pairs])
            }
        if st.form_submit_button("Keep the budget rates", help="In the desk's policy."):
            state.change_policy(budget_rates=tuple((p, rate) for p, rate in typed.items() if rate))
            st.rerun()


def _bands() -> None:
    show.heading("Bands for the hedge ratio")
    if bands := state.policy().bands:
        columns = {
            "Months ahead": ([band.tenor for band in bands], None),
            "Hedge ratio": (list(map(band_text, bands)), None),
        }
        show.table(table_of("", columns))
        controls.remover("bands", bands, lambda band: f"Months {band.tenor}")
    show.caption("A month outside its band is a breach, like that of a limit.")
    start = bands[-1].last_month + 1 if bands else 1
    with (
        st.form(f"cash_flows.band.{start}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        first = st.number_input(
            "From month", 1, None, start, help="This month counts with month 1."
        )
        last = st.number_input("To month", 1, None, start + 2, help="Calendar months ahead.")
        least = st.number_input("At least, %", 0, None, 50, 5, help="Of the month's net flow.")
        most = st.number_input("At most, %", 0, None, 100, 5, help="Of the month's net flow.")
        submitted = st.form_submit_button("Add the band", help="For every currency.")
    if submitted:
        with show.section():
            band = HedgeBand(first, last, least / 100, most / 100)
            state.change_policy(bands=in_order((*bands, band)))
            st.rerun()
