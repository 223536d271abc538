"""The open position and the capital estimates, with the settings that they depend on."""

from dataclasses import replace

import streamlit as st

from risk_engine.committee.open_position import open_position_history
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
        rules = pack.workspace.capital
        own_funds = rules.own_funds and rules.own_funds * pack.valuation.price_of(rules.currency)
        show.chart(open_position_chart(open_position_history(pack.valuation), own_funds, base))


def estimates(desk: Desk) -> None:
    with show.section():
        show.message("info", views.basis(desk.pack))
        show.warnings([*desk.pack.capital.warnings, *desk.pack.stress_warnings])
    _rules(desk)
    left, right = st.columns(2)
    places = (left, right, st.container())
    for place, table in zip(places, views.TABLES, strict=True):
        with place, show.section():
            show.table(table(desk.pack))


def _rules(desk: Desk) -> None:
    rules = state.policy().capital
    currency = (rules.own_funds and rules.currency) or desk.settings.base
    with (
        st.form(state.widget_key("capital.form")),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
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
            "Scaling",
            0.01,
            10.0,
            rules.scaling,
            0.1,
            placeholder="By date",
            help="Left empty, it is 1 to the end of 2026 and 1.2 from 2027.",
        )
        submitted = st.form_submit_button("Apply", help="Keep these in the desk's policy.")
    if submitted:
        typed = replace(
            rules,
            own_funds=own_funds or None,
            currency=currency,
            threshold=threshold / 100,
            rate=rate / 100,
            scaling=scaling,
        )
        with show.section():
            replace(state.policy(), capital=typed).require_own_funds()
            state.change_policy(capital=typed)
            st.rerun()
