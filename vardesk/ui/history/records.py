"""The recorded figures over time, their backtests, and the log with its explanations."""

import streamlit as st

from risk_engine.desk.history import PNL_KINDS, Event
from risk_engine.digits import grouped
from vardesk.charts import history as charts
from vardesk.charts.backtest import traffic_light_chart, var_against_loss_chart
from vardesk.ui.shell import details, show, state
from vardesk.ui.shell.desk import Desk
from vardesk.views import backtest
from vardesk.views import history as views


def over_time(desk: Desk) -> None:
    history = desk.history
    drawers = [charts.risk_over_time_chart, charts.open_position_chart]
    if any(record.figures.limits for record in history.records):
        drawers.append(charts.limit_use_chart)
    drawn = state.cached(("charts", history), lambda: [drawer(history) for drawer in drawers])
    for column, chart in zip(st.columns(2), drawn, strict=False):
        with column:
            show.chart(chart)
    for chart in drawn[2:]:
        show.chart(chart)
    table = state.cached(("records", history), lambda: views.records_table(history))
    show.table(table, workbook="records", most=60)


def backtests(desk: Desk) -> None:
    history = desk.history
    show.figures([views.light_card(history, kind) for kind in PNL_KINDS])
    if not history.backtests:
        show.warnings(history.warnings)
        return
    kinds = {str(kind): f"{kind.capitalize()} P&L" for kind in history.backtests}
    chosen = show.choice("Against", kinds, "history.pnl", "Which P&L to test the VaR against.")
    tested = next(each for kind, each in history.backtests.items() if kind == chosen)
    result = tested.results[0]
    show.bullets([result.assessment.verdict, tested.basis])
    show.warnings(tested.warnings)
    details.exceptions_chart(var_against_loss_chart(tested), tested, desk, "history.chart")
    if len(result.light_history) > 1:
        show.chart(traffic_light_chart(tested, result))
    if result.exceptions:
        show.table(backtest.exceptions_table(tested, result))
    show.table(backtest.tests_table(result))


def log(desk: Desk) -> None:
    if not (events := desk.history.log):
        show.message("success", "There has been no breach and no exception.")
        return
    if unexplained := sum(not event.explanation for event in events):
        show.message(
            "warning", f"Not explained yet: {grouped(unexplained)} of {grouped(len(events))}."
        )
    names = {
        f"{event.as_of}, {views.event_name(event)}": event
        for event in sorted(events, key=lambda event: bool(event.explanation))
    }
    meaning = "Those without an explanation come first. One serves both kinds of a day's P&L."
    _explain(names[st.selectbox("Explain", list(names), help=meaning, width=620)])
    show.table(views.log_table(desk.history), workbook="breaches-and-exceptions")


def _explain(event: Event) -> None:
    key = state.widget_key(f"history.explain.{event.as_of}.{event.subject}")
    with st.form(key, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        text = st.text_input(
            "Explanation", event.explanation, help="What happened, and what was done about it."
        )
        if st.form_submit_button("Keep the explanation", help="It goes into the log and reports."):
            with state.work().desk.ledger(writing=True) as ledger:
                ledger.add_note(event.as_of, event.subject, text.strip())
            st.rerun()
