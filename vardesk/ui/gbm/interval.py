"""The view of one VaR and its interval."""

from collections.abc import Hashable
from dataclasses import replace

import streamlit as st

from risk_engine.digits import grouped
from risk_engine.gbm.history import PriceHistory
from risk_engine.gbm.interval import VarInterval, var_interval
from risk_engine.gbm.parameters import GbmParameters
from risk_engine.gbm.settings import INTERVALS, IntervalSettings
from risk_engine.settings import WHOLE_RANGES
from vardesk import formats
from vardesk.charts import gbm_interval as charts
from vardesk.ui.gbm import inputs
from vardesk.ui.shell import show, state
from vardesk.ui.shell.controls import kept
from vardesk.ui.shell.desk import Desk
from vardesk.views import gbm_interval as views


def settings_controls(desk: Desk, study: bool, dated: bool = True) -> IntervalSettings:
    default = IntervalSettings()
    confidence = inputs.confidence("gbm.confidence")
    help = "Trading days for which the position is held."
    horizon = inputs.whole("Horizon, days", "gbm.horizon", 1, help, WHOLE_RANGES["horizon"])
    help = "How many daily returns the drift and the volatility are estimated from."
    window = inputs.whole("Returns", "gbm.window", default.window, help, WHOLE_RANGES["window"])
    gate, min_forecasts = default.gate, default.min_forecasts
    if study:
        help = "Skip each day whose window fails Lilliefors' test of normality at 5%."
        gate = st.toggle("Normality gate", gate, **kept("gbm.gate", help))
    with st.popover("More", icon=":material/tune:", help="The interval, its draws and the dates."):
        interval = show.choice(
            "Interval",
            views.INTERVAL_LABELS,
            "gbm.interval",
            "Simulated: Iskra's independent draws of mean and variance. Exact: the noncentral t.",
        )
        with inputs.row():
            help = "How often such an interval should hold the true VaR."
            level = inputs.percentage("Interval level, %", "gbm.level", 100 * default.level, help)
            paths = inputs.draws("Draws", "gbm.draws", default.paths)
        with inputs.row():
            start = inputs.first_date() if dated else None
            if study:
                help = "An instrument with fewer forecasts is listed, but not counted in totals."
                min_forecasts = inputs.whole(
                    "Fewest forecasts", "gbm.fewest", min_forecasts, help, (1, 100_000)
                )
    return IntervalSettings(
        confidence=confidence,
        horizon=horizon,
        window=window,
        level=level,
        interval=interval,
        paths=paths,
        seed=desk.settings.seed,
        start=start,
        as_of=desk.settings.as_of,
        gate=gate,
        min_forecasts=min_forecasts,
    )


def load_example() -> None:
    chosen = {"view": "VaR and its interval", "source": "typed", "interval": "simulated"}
    figures = {"mu": 16.1, "sigma": 25.85, "confidence": 95.0, "level": 95.0}
    for name, value in (chosen | figures | {"horizon": 1, "window": 100}).items():
        st.session_state[f"gbm.{name}"] = value


def interval_view(desk: Desk) -> None:
    base, controls = desk.settings.base, inputs.row()
    with controls:
        chosen = inputs.source()
    market = inputs.market_of(chosen, desk)
    with controls:
        source: GbmParameters | PriceHistory
        key: Hashable
        if chosen == "typed":
            source = _typed_parameters()
            key, currency = source, base
        else:
            prices = inputs.one_series(market, desk)
            (source,) = prices.histories()
            key, currency = prices.key, source.currency
        value = None if chosen == "portfolio" else inputs.holding(currency)
        settings = settings_controls(desk, study=False, dated=chosen != "typed")

    def measure(interval: str) -> VarInterval:
        asked = replace(settings, interval=interval)
        return state.cached(
            ("gbm.interval", key, asked, value), lambda: var_interval(source, asked, value=value)
        )

    result = measure(settings.interval)
    _cards(result, currency)
    show.caption(f"{views.basis(result, base)} {views.simulation_error([result])}")
    show.warnings(result.warnings)
    left, right = st.columns(2)
    with left:
        show.chart(charts.estimate_distribution(result))
    with right:
        show.chart(charts.width_by_window(result))
    show.table(views.comparison_table([measure(kind) for kind in INTERVALS], base), "var-interval")


def _typed_parameters() -> GbmParameters:
    help = "The expected return a year. The example is KGHM on 2011-07-29, from Iskra's paper."
    mu = inputs.percentage("Drift a year, %", "gbm.mu", 16.1, help, -1_000.0, 1_000.0)
    help = "The standard deviation of log returns, over a year of 250 trading days."
    sigma = inputs.percentage("Volatility a year, %", "gbm.sigma", 25.85, help, 0.0, 1_000.0)
    return GbmParameters(mu, sigma)


def _cards(result: VarInterval, currency: str) -> None:
    settings, parameters, value = result.settings, result.parameters, result.value or 1.0
    var, lower, upper = (formats.percent(x, 3) for x in (result.var, result.lower, result.upper))
    point, interval, width, model = st.columns([1.2, 1.45, 0.8, 0.85], gap="xsmall")
    with point:
        show.figure(
            f"VaR, {views.terms(settings)}",
            formats.short_money(result.var * value, currency),
            f"{var} of value",
            "The loss on a long holding that is exceeded as often as the tolerance level says, "
            "if the price follows geometric Brownian motion with the estimated parameters.",
        )
    with interval:
        show.figure(
            f"Estimation error: {formats.level(settings.level)} {settings.interval} interval",
            f"{formats.short_money(result.lower * value, '').strip()} to "
            f"{formats.short_money(result.upper * value, currency)}",
            f"{lower} to {upper} of value",
            "Where the true VaR may lie, given that the parameters come from a limited window. "
            "It does not allow for the model being wrong.",
        )
    with width:
        show.figure(
            "Width over VaR",
            formats.percent(result.relative_width),
            f"from {grouped(settings.window)} returns",
            "The upper bound less the lower, as a share of VaR.",
        )
    with model:
        show.figure(
            "Volatility a year",
            formats.percent(parameters.sigma, 2),
            f"drift {formats.percent(parameters.mu, 2)} a year",
            "The parameters of the motion, for a year of 250 trading days.",
        )
