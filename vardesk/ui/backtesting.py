"""The controls and views of the Backtesting page."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from risk_engine.backtest.review import Backtest, MethodBacktest, review, review_series
from risk_engine.backtest.rolling import rolling_var
from vardesk import export, formats
from vardesk.charts.backtest import traffic_light_chart, var_against_loss_chart
from vardesk.ui.shell import controls, details, show
from vardesk.ui.shell.desk import Desk
from vardesk.ui.shell.upload import upload_var_series
from vardesk.views import backtest as views

_PERIODS = {
    "Last 1\u202f000 days": 1_000,
    "Last 250 days": 250,
    "All history": None,
    "Between dates": None,
}


def draw(desk: Desk) -> None:
    work_out = _chosen(desk)
    with desk.when_ready("the backtest"):
        if (backtest := work_out()) is not None:
            show.warnings(backtest.warnings)
            views_of: dict[str, Callable[[Backtest], None]] = {
                "League table": partial(_league, desk),
                **_OTHER_VIEWS,
            }
            show.views(views_of, "backtesting.view", backtest)
            show.caption(backtest.basis)


def _chosen(desk: Desk) -> Callable[[], Backtest | None]:
    introduction = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        subject = show.choice(
            "Test",
            {"book": "These positions", "series": "Another system's VaR"},
            "backtesting.subject",
            "Positions with a date column are tested as daily snapshots; others are held fixed.",
        )
        if subject == "book":
            period = controls.pick(
                "Period",
                list(_PERIODS),
                "backtesting.period",
                "The days on which forecasts are made.",
                165,
            )
            start = end = None
            if period == "Between dates":
                start = controls.optional_date("From", "backtesting.start", "The first forecast.")
                end = controls.optional_date("To", "backtesting.end", "The last forecast.")
            methods = controls.methods("backtesting.methods", desk.settings.method)
    if subject == "series":
        return partial(_of_another_system, desk)
    with introduction:
        desk.introduce()
    inputs = desk.portfolio, desk.market, desk.settings
    return lambda: desk.cached(
        ("backtest", methods, period, start, end),
        lambda: review(rolling_var(*inputs, methods, start, end, _PERIODS[period], desk.progress)),
    )


def _of_another_system(desk: Desk) -> Backtest | None:
    show.text(
        "Upload a table of date, VaR and P&L, with ES if you have it. It is tested at the "
        "confidence and horizon that the file states. Where it states none, the sidebar's "
        f"{formats.terms(desk.settings)} apply: set these to what the other system used."
    )
    if uploaded := upload_var_series("backtesting.upload"):
        st.session_state["backtesting.series"] = uploaded
    series = st.session_state.get("backtesting.series")
    if series is None:
        return None
    backtest = review_series(series, desk.settings)
    if backtest.settings != desk.settings:
        show.message(
            "info",
            f"{series.name} states {series.statement}, which is used instead of the sidebar's.",
        )
    return backtest


def _one_method(backtest: Backtest) -> tuple[int, MethodBacktest]:
    labels = [result.label for result in backtest.results]
    place = labels.index(
        controls.pick("Of method", labels, "backtesting.method", "Whose record to show.")
    )
    return place, backtest.results[place]


def _league(desk: Desk, backtest: Backtest) -> None:
    show.table(views.league_table(backtest))
    show.bullets(views.verdicts(backtest))
    details.exceptions_chart(var_against_loss_chart(backtest), backtest, desk, "backtesting.chart")


def _tests(backtest: Backtest) -> None:
    show.table(views.tests_table(_one_method(backtest)[1]))


def _light(backtest: Backtest) -> None:
    place, result = _one_method(backtest)
    card = views.light_card(backtest, result)
    st.markdown(
        f"{show.marked(card.status, card.value)}: {show.plain(f'{card.detail}. {card.help}')}"
    )
    if len(result.light_history):
        show.chart(traffic_light_chart(backtest, result, place))
    else:
        show.message("info", "The light over time needs at least 250 tested periods.")


def _exceptions(backtest: Backtest) -> None:
    _, result = _one_method(backtest)
    if result.exceptions:
        show.table(views.exceptions_table(backtest, result), workbook="exceptions")
    else:
        show.message("info", f"No loss exceeded the {result.label} VaR in this period.")


def _downloads(backtest: Backtest) -> None:
    with st.container(horizontal=True):
        show.download(
            "Forecasts and P&L as CSV",
            lambda: export.to_csv(backtest.series),
            "backtest.csv",
            "One row for each date and method: date, method, var, es, pnl.",
        )
        show.download(
            "Forecasts and P&L as a workbook",
            lambda: export.to_xlsx(views.series_table(backtest)),
            "backtest.xlsx",
            "The same table as an xlsx file.",
        )
        show.download(
            "League table as a workbook",
            lambda: export.to_xlsx(views.league_table(backtest)),
            "league-table.xlsx",
            "The methods' results as an xlsx file.",
        )


_OTHER_VIEWS: dict[str, Callable[[Backtest], None]] = {
    "Tests": _tests,
    "Traffic light": _light,
    "Exceptions": _exceptions,
    "Downloads": _downloads,
}
VIEWS = ("League table", *_OTHER_VIEWS)
