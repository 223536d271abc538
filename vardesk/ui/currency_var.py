"""The views of the Currency VaR page."""

from datetime import date, timedelta

import streamlit as st

from risk_engine.backtest.review import review
from risk_engine.backtest.rolling import rolling_var
from risk_engine.committee.pack import MOST_CONTRIBUTORS
from risk_engine.measures import diagnostics
from risk_engine.measures.contributions import GROUPINGS, contributions
from risk_engine.measures.var import compare, usual_methods
from risk_engine.methods.registry import METHODS
from vardesk.charts import diagnostics as charts
from vardesk.charts.backtest import var_against_loss_chart
from vardesk.charts.var import contributions_chart, distribution_chart, methods_chart
from vardesk.ui.shell import controls, show, state, visit
from vardesk.ui.shell.desk import Desk
from vardesk.views.var import contributions_table, methods_table, risk_types_table
from vardesk.worked_examples import EXAMPLES

VIEW_KEY = "currency_var.view"
_STUDY_METHODS = ["normal", "historical", "hull-white"]
_USUAL_PERIOD = timedelta(days=1460)  # the study's four years
_MOST_LINES, _MOST_CORRELATED = 8, 14


def load_study() -> None:
    visit.open_example("study")
    state.change(settings=EXAMPLES["study"].settings, sources=("nbp",))
    st.session_state.update(
        {
            VIEW_KEY: "VaR against loss",
            "currency_var.start": None,
            "currency_var.rolled": _STUDY_METHODS,
        }
    )


def _methods(desk: Desk) -> None:
    pack = desk.pack
    every = controls.toggle(
        "Every method", "currency_var.every", "Add EWMA, GARCH and the delta-gamma methods."
    )
    names = list(dict.fromkeys([*usual_methods(desk.settings), *METHODS]))
    comparison = (
        desk.cached("every method", lambda: compare(pack.valuation, names, desk.progress))
        if every
        else pack.comparison
    )
    show.table(methods_table(comparison))
    show.chart(methods_chart(comparison))
    show.warnings(w for w in comparison.warnings if w not in pack.headline.warnings)
    used = (METHODS[result.method] for result in comparison.results)
    show.notes((f"{method.label}. {method.description}" for method in used), "What the methods do")


def _distribution(desk: Desk) -> None:
    show.chart(distribution_chart(desk.pack.headline))


def _contributions(desk: Desk) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        by = show.choice(
            "Group by",
            {name: name.capitalize() for name in GROUPINGS},
            "currency_var.by",
            "A position counts under the currency in its row.",
        )
        every = controls.toggle(
            "Every row",
            "currency_var.every_row",
            f"Otherwise the rows after the largest {MOST_CONTRIBUTORS} are pooled.",
        )
    result, most = desk.pack.headline, None if every else MOST_CONTRIBUTORS
    parts = desk.cached(
        ("contributions", by, most),
        lambda: contributions(result, by, most, not every, desk.progress),
    )
    show.chart(contributions_chart(parts, MOST_CONTRIBUTORS + 1))
    show.table(contributions_table(parts), workbook="contributions")
    if len(desk.pack.risk_types) > 2:
        show.table(risk_types_table(result, desk.pack.risk_types))


def _say_if_more(desk: Desk, shown: int) -> None:
    if len(desk.pack.valuation.history.factors) > shown:
        show.caption(f"Shown: the {shown} prices and exchange rates with the largest exposure.")


def _correlations(desk: Desk) -> None:
    matrix = diagnostics.correlations(desk.pack.valuation, _MOST_CORRELATED)
    show.chart(charts.correlation_chart(matrix, desk.settings.window))
    _say_if_more(desk, len(matrix))


def _mixture(desk: Desk) -> None:
    fitted = desk.cached("mixtures", lambda: diagnostics.fitted_mixtures(desk.pack.valuation, 50))
    fits = {fit.factor: fit for fit in fitted}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = controls.pick(
            "Risk factor", list(fits), "currency_var.factor", "Whose changes to show."
        )
        tails = controls.toggle("Log scale", "currency_var.log", "Shows the tails.")
    show.chart(charts.mixture_chart(fits[name], tails))


def _start(desk: Desk) -> date:
    typed = controls.optional_date(
        "From", "currency_var.start", "Leave it empty for the last four years."
    )
    return typed or desk.pack.valuation.as_of - _USUAL_PERIOD


def _volatility(desk: Desk) -> None:
    start, valuation = _start(desk), desk.pack.valuation
    rolling = desk.cached(
        ("diagnostics", start),
        lambda: diagnostics.rolling_diagnostics(valuation, start, _MOST_LINES),
    )
    show.chart(charts.volatility_chart(rolling))
    show.chart(charts.normality_chart(rolling))
    _say_if_more(desk, rolling.deviation.shape[1])


def _against_loss(desk: Desk) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        start = _start(desk)
        methods = controls.methods("currency_var.rolled", desk.settings.method)
        absolute = controls.toggle(
            "Absolute change",
            "currency_var.absolute",
            "Draw gains as losses, as the paper does. Its second chart is for 10 days: set "
            "that horizon in the sidebar.",
        )
    valuation = desk.pack.valuation
    last_known = max(0, len(valuation.history.dates) - 1 - desk.settings.horizon)
    end = valuation.history.date(min(valuation.day, last_known))
    inputs = desk.portfolio, desk.market, desk.settings
    backtest = desk.cached(
        ("rolling", methods, start),
        lambda: review(rolling_var(*inputs, methods, start, end, progress=desk.progress)),
    )
    show.chart(var_against_loss_chart(backtest, absolute))
    show.caption(backtest.basis)
    show.warnings(w for w in backtest.warnings if w not in desk.pack.headline.warnings)


VIEWS = {
    "Methods": _methods,
    "Distribution": _distribution,
    "Contributions": _contributions,
    "Correlations": _correlations,
    "Fitted mixture": _mixture,
    "Volatility and normality": _volatility,
    "VaR against loss": _against_loss,
}
