"""The views of the rolling study: one instrument in detail, and many at once."""

from collections.abc import Callable

import streamlit as st

from risk_engine.digits import grouped
from risk_engine.errors import RiskError
from risk_engine.gbm.study import InstrumentStudy, IntervalStudy, Score, interval_study
from risk_engine.inputs.market import Market
from vardesk import formats
from vardesk.charts import gbm_study as charts
from vardesk.ui.gbm import inputs
from vardesk.ui.gbm.interval import settings_controls
from vardesk.ui.shell import show
from vardesk.ui.shell.desk import Desk
from vardesk.views import gbm_study as views

_STUDIES_KEPT = 4


def instrument_view(desk: Desk) -> None:
    study = _study(desk, inputs.one_series)
    (instrument,) = study.instruments
    _instrument_cards(instrument, study)
    _context(study)
    show.chart(charts.forecasts(instrument, study.settings))
    show.table(views.gate_table(instrument))
    show.chart(charts.rate_by_quantile(instrument, study.settings))
    show.table(views.quantile_table(instrument, study.settings.gate), "kupiec-by-quantile")


def many_view(desk: Desk) -> None:
    study = _study(desk, inputs.every_series)
    if study.kept:
        _total_cards(study)
    _context(study)
    if study.kept:
        left, right = st.columns(2)
        with left:
            show.chart(charts.p_value_map(study))
        with right:
            show.chart(charts.rate_map(study))
        show.table(views.totals_table(study))
    show.table(views.summary_table(study), "interval-study")


def _study(desk: Desk, choose: Callable[[Market | None, Desk], inputs.Prices]) -> IntervalStudy:
    controls = inputs.row()
    with controls:
        chosen = inputs.source()
    if chosen == "typed":
        raise RiskError("The study tests forecasts on past prices. Choose an input that has some.")
    market = inputs.market_of(chosen, desk)
    with controls:
        prices = choose(market, desk)
        settings = settings_controls(desk, study=True)
    # A study of many series takes tens of megabytes, too much for each place in the common cache.
    recent = st.session_state.setdefault("gbm.studies", {})
    key = (prices.key, settings)
    if key not in recent:
        with show.progress() as progress:
            recent[key] = interval_study(prices.histories(), settings, progress=progress)
        if len(recent) > _STUDIES_KEPT:
            del recent[next(iter(recent))]
    return recent[key]


def _context(study: IntervalStudy) -> None:
    show.caption(f"{views.basis(study)} {views.FLATTERY}")
    show.warnings(study.warnings)


def _instrument_cards(instrument: InstrumentStudy, study: IntervalStudy) -> None:
    gated, ungated, width = st.columns([1.3, 1.3, 1], gap="xsmall")
    for card, label, score in (
        (gated, views.GATED, instrument.gated),
        (ungated, views.UNGATED, instrument.ungated),
    ):
        with card:
            show.figure(
                f"Kupiec's test, {label.lower()}",
                _verdict(score, study.settings.alpha),
                f"{grouped(score.exceptions)} exceptions in {grouped(score.forecasts)} "
                f"({formats.percent(score.rate, 2)}), p-value {formats.number(score.p_value, 3)}",
                views.KUPIEC,
            )
    deviation = formats.percent(instrument.score.width_deviation)
    with width:
        _width_card(instrument.score.mean_width, f"standard deviation {deviation}", study)


def _verdict(score: Score, alpha: float) -> str:
    if score.passes or not score.forecasts:
        return views.verdict(score.p_value)
    return f"Fails: too {'many' if score.rate > alpha else 'few'} exceptions"


def _total_cards(study: IntervalStudy) -> None:
    kept, gated, ungated, width = st.columns([0.9, 1.3, 1.2, 1.1], gap="xsmall")
    with kept:
        show.figure(
            "Instruments kept",
            f"{grouped(len(study.kept))} of {grouped(len(study.instruments) + len(study.refused))}",
            f"{grouped(study.settings.min_forecasts)} forecasts or more",
            "The others are listed in the summary, but count in no total.",
        )
    for card, label, totals in (
        (gated, views.GATED, study.gated),
        (ungated, views.UNGATED, study.ungated),
    ):
        with card:
            show.figure(
                f"Pass Kupiec, {label.lower()}",
                f"{grouped(totals.passing)} of {grouped(totals.instruments)} "
                f"({formats.percent(totals.passing_share, 0)})",
                f"exception rate {formats.percent(totals.rate, 2)}",
                views.KUPIEC,
            )
    least, greatest = map(formats.percent, (study.totals.least_width, study.totals.greatest_width))
    with width:
        _width_card(study.totals.mean_width, f"from {least} to {greatest}", study)


def _width_card(mean: float, spread: str, study: IntervalStudy) -> None:
    show.figure(
        "Mean width over VaR",
        formats.percent(mean),
        spread,
        f"The width of the {formats.level(study.settings.level)} interval as a share of that "
        "day's VaR, averaged over the days tested.",
    )
