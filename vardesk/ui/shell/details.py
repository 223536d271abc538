"""Charts whose marks open what lies behind them."""

from datetime import date

import streamlit as st

from risk_engine.backtest.review import Backtest
from risk_engine.desk.history import RECORDED
from risk_engine.measures.contributions import Contributions
from vardesk.charts.base import Chart
from vardesk.ui.shell import show, state, visit
from vardesk.ui.shell.desk import Desk
from vardesk.views import details


def exceptions_chart(
    drawn: Chart, backtest: Backtest, desk: Desk, key: str, captioned: bool = True
) -> None:
    """A click on an exception opens its day: the record of it, if that is what was tested."""
    if not (clicked := show.chart(drawn, key, captioned)):
        return
    method, day = clicked[0], date.fromisoformat(clicked[1])
    if method == RECORDED and backtest.drivers is not None:
        st.session_state.update({"history.opening": "A past day", "history.day": str(day)})
        st.switch_page("pages/history.py", query_params=visit.address())
    _day(backtest, method, day, desk)


@st.dialog("An exception", width="large")
def _day(backtest: Backtest, method: str, day: date, desk: Desk) -> None:
    show.figures(details.day_cards(backtest, method, day))
    if backtest.drivers is None:
        return
    show.table(details.moves_table(desk.pack.valuation, day, backtest.settings.horizon))
    if st.button(
        f"Set the as-of date to {day}", help="Every page then shows the book on that day."
    ):
        state.change_settings(as_of=day)
        st.rerun()


def contributors_chart(
    drawn: Chart, parts: Contributions, key: str, captioned: bool = True
) -> None:
    if clicked := show.chart(drawn, key, captioned):
        _positions(parts, clicked[0])


@st.dialog("A contributor", width="large")
def _positions(parts: Contributions, name: str) -> None:
    show.table(details.members_table(parts.result, parts.by, name), "positions", most=400)
