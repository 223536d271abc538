"""The History page."""

import streamlit as st

from vardesk.ui.history import adding, past_day, records
from vardesk.ui.shell import show, state
from vardesk.ui.shell.desk import Desk
from vardesk.views.history import span_sentence

VIEWS = {
    "Over time": records.over_time,
    "Backtest": records.backtests,
    "Breaches and exceptions": records.log,
    "A past day": past_day.draw,
    "Add records": adding.draw,
}


def draw(desk: Desk) -> None:
    if not desk.history.records:
        adding.invitation()
        adding.draw(desk)
        return
    if view := st.session_state.pop("history.opening", None):
        st.session_state["history.view"] = view
    example = state.example()
    show.text(" ".join([span_sentence(desk.history), *([example.description] if example else [])]))
    show.views(VIEWS, "history.view", desk)
