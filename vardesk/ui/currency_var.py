"""The views of the Currency VaR page."""

from datetime import timedelta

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
from vardesk.charts.base import stacked
from vardesk.charts.var import contributions_chart, distribution_chart, methods_chart
from vardesk.ui.shell import controls, details, frame, papers, show, state, visit
from vardesk.ui.shell.desk import Desk
from vardesk.views import var
from vardesk.worked_examples import EXAMPLES

VIEW_KEY = "currency_var.view"
_STUDY_METHODS = ["normal", "historical", "hull-white"]
_USUAL_PERIOD = timedelta(days=1460)  # the study's four years
_MOST_LINES, _MOST_CORRELATED = 6, 14
_HEIGHTS = (95, 85, 150)


def load_study() -> None:
    visit.open_example("study")
    state.change(settings=EXAMPLES["study"].settings, sources=("nbp",))
    st.session_state.update(
        {
            VIEW_KEY: "Over time",
            "currency_var.start": None,
            "currency_var.rolled": _STUDY_METHODS,
        }
    )


def draw(desk: Desk) -> None:
    with st.container(gap="xxsmall"):
        papers.cite("ludwiczak", load_study)
        desk.introduce()
    result = desk.pack.headline
    cards = [card(result) for card in (var.var_card, var.es_card, var.value_card)]
    show.figures([*cards, var.share_card(desk.pack)])
    show.warnings(result.warnings)
    if result.is_measured:
        show.views(VIEWS, VIEW_KEY, desk)
    else:
        frame.link("pages/rates.py", "See its sensitivities and shocks", "percent")


def _methods(desk: Desk) -> None:
    pack = desk.pack
    every = controls.toggle(
        "Every method", "currency_var.every", "Add EWMA, GARCH and the delta-gamma methods."
    )
    names = list(dict.fromkeys([*usual_methods(desk.settings), *METHODS]))
    with desk.when_ready("the methods"):
        comparison = (
            desk.cached("every method", lambda: compare(pack.valuation, names, desk.progress))
            if every
            else pack.comparison
        )
        show.table(var.methods_table(comparison))
        show.chart(methods_chart(comparison))
        show.caption(var.chebyshev_sentence(pack.headline))
        show.warnings(w for w in comparison.warnings if w not in pack.headline.warnings)
        used = (METHODS[result.method] for result in comparison.results)
        show.notes((f"{each.label}. {each.description}" for each in used), "What the methods do")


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
    with desk.when_ready("the contributions"):
        parts = desk.cached(
            ("contributions", by, most),
            lambda: contributions(result, by, most, not every, desk.progress),
        )
        chart = contributions_chart(parts, MOST_CONTRIBUTORS + 1)
        details.contributors_chart(chart, parts, "currency_var.parts")
        show.table(var.contributions_table(parts), workbook="contributions")
        if len(desk.pack.risk_types) > 2:
            show.table(var.risk_types_table(result, desk.pack.risk_types))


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


def _over_time(desk: Desk) -> None:
    charts_here = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed = controls.optional_date(
            "From", "currency_var.start", "Leave it empty for the last four years."
        )
        methods = controls.methods("currency_var.rolled", desk.settings.method, usual=[])
        absolute = controls.toggle(
            "Absolute change",
            "currency_var.absolute",
            "Draw gains as losses, as the paper does. Its second chart is for 10 days: set "
            "that horizon in the sidebar.",
        )
    valuation = desk.pack.valuation
    start = typed or valuation.as_of - _USUAL_PERIOD
    last_known = max(0, len(valuation.history.dates) - 1 - desk.settings.horizon)
    end = valuation.history.date(min(valuation.day, last_known))
    inputs = desk.portfolio, desk.market, desk.settings
    with charts_here, desk.when_ready("the three charts"):
        backtest = desk.cached(
            ("rolling", methods, start),
            lambda: review(rolling_var(*inputs, methods, start, end, progress=desk.progress)),
        )
        drawn = [var_against_loss_chart(backtest, absolute)]
        if any(factor.is_price for factor in valuation.history.factors):
            rolling = desk.cached(
                ("diagnostics", start),
                lambda: diagnostics.rolling_diagnostics(valuation, start, _MOST_LINES),
            )
            drawn[:0] = charts.volatility_chart(rolling), charts.normality_chart(rolling)
        chart = stacked("", drawn, _HEIGHTS[-len(drawn) :])
        details.exceptions_chart(chart, backtest, desk, "currency_var.chart")
        show.caption(f"{backtest.basis} Click an exception to open its day.")
        _say_if_more(desk, _MOST_LINES)
        show.warnings(w for w in backtest.warnings if w not in desk.pack.headline.warnings)


VIEWS = {
    "Over time": _over_time,
    "Contributions": _contributions,
    "Methods": _methods,
    "Distribution": _distribution,
    "Correlations": _correlations,
    "Fitted mixture": _mixture,
}
