"""The open position and the capital estimates, with the settings that they depend on."""

import streamlit as st

from risk_engine.committee.open_position import open_position_history
from risk_engine.inputs.capital_rules import CapitalRules
from vardesk.charts.committee import open_position_chart
from vardesk.ui.shell import show, state
from vardesk.ui.shell.desk import Desk
from vardesk.views import capital as views
from vardesk.views.limits import open_position_table


def open_position(desk: Desk) -> None:
    pack, base = desk.pack, desk.settings.base
    left, right = st.columns([1, 2])
    with left:
        show.table(open_position_table(pack.open_position, base))
    with right:
        own_funds = pack.standard_requirement.own_funds
        show.chart(open_position_chart(open_position_history(pack.valuation), own_funds, base))


def estimates(desk: Desk) -> None:
    show.message("info", views.CAVEAT)
    _rules(desk)
    left, right = st.columns(2)
    places = (left, right, st.container())
    for place, table in zip(places, views.TABLES, strict=True):
        with place, show.section():
            show.table(table(desk.pack))


def _rules(desk: Desk) -> None:
    rules = state.capital_rules()
    currency = (rules.own_funds and rules.currency) or desk.settings.base
    with st.form("capital.form"), st.container(horizontal=True, vertical_alignment="bottom"):
        own_funds = st.number_input(
            f"Own funds, {currency}",
            0.0,
            value=rules.own_funds,
            step=1e6,
            format="%.0f",
            help="The threshold is a share of them.",
        )
        threshold = st.number_input(
            "Threshold, %", 0.0, 100.0, 100 * rules.threshold, 0.5, help="2% in CRR article 351."
        )
        rate = st.number_input(
            "Rate, %", 0.0, 100.0, 100 * rules.rate, 0.5, help="8% in CRR article 351."
        )
        scaling = st.number_input(
            "Scaling", 0.01, 10.0, rules.scaling, 0.1, help="1 today; 1.2 in the Basel text."
        )
        if st.form_submit_button("Apply", help="Keep these for the report and the workspace."):
            state.keep(
                capital=CapitalRules(
                    own_funds=own_funds or None,
                    currency=currency,
                    threshold=threshold / 100,
                    rate=rate / 100,
                    scaling=scaling,
                )
            )
            st.rerun()
