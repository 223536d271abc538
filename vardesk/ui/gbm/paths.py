"""The view of a multi-period simulation."""

from collections.abc import Hashable

import streamlit as st

from risk_engine.digits import grouped
from risk_engine.gbm.history import PriceHistory
from risk_engine.gbm.parameters import StepParameters
from risk_engine.gbm.paths import PathSimulation, simulate_paths
from risk_engine.gbm.settings import MOST_STEPS, STEP_ADJECTIVES, PathSettings, light_tail_warnings
from risk_engine.settings import WHOLE_RANGES
from vardesk import formats
from vardesk.charts import gbm_paths as charts
from vardesk.ui.gbm import inputs
from vardesk.ui.shell import show, state
from vardesk.ui.shell.controls import kept
from vardesk.ui.shell.desk import Desk
from vardesk.views import gbm_paths as views
from vardesk.views.gbm_interval import confidence_terms

# Those before the chosen horizon get rows in the table.
_USUAL_HORIZONS = {"week": (1, 6, 13, 26, 52, 104, 260), "day": (1, 5, 10, 20, 60, 125, 250, 500)}
_OPENING_HORIZON = {"week": 52, "day": 60}
# Tymiński's weekly example for WIG20 in percent, and about the same by day.
_OPENING_PARAMETERS = {"week": (0.2, 3.1), "day": (0.04, 1.4)}


def load_example() -> None:
    mu, sigma = _OPENING_PARAMETERS["week"]
    st.session_state.update({"gbm.source": "typed", "gbm.value": 1_000.0, "paths.step": "week"})
    figures = {"mu.week": mu, "sigma.week": sigma, "horizon.week": 52, "confidence": 95.0}
    st.session_state.update({f"paths.{name}": value for name, value in figures.items()})


def paths_view(desk: Desk) -> None:
    controls = inputs.row()
    with controls:
        chosen = inputs.source()
    market = inputs.market_of(chosen, desk)
    with controls:
        step = _step()
        source: StepParameters | PriceHistory
        key: Hashable
        if chosen == "typed":
            source = _typed_parameters(step)
            key, currency = source, desk.settings.base
        else:
            prices = inputs.one_series(market, desk)
            (source,) = prices.histories()
            key, currency = prices.key, source.currency
        value = None if chosen == "portfolio" else inputs.holding(currency)
        confidence = inputs.confidence("paths.confidence")
        settings = _settings_controls(desk, step, confidence, estimated=chosen != "typed")
    with show.progress() as progress:
        result = state.cached(
            ("gbm.paths", key, settings, value),
            lambda: simulate_paths(source, settings, value=value, progress=progress),
        )

    _cards(result, confidence, currency)
    show.caption(views.basis(result, currency))
    # A warning that concerns only the table's highest confidence goes with the table.
    of_table = (
        [] if light_tail_warnings(confidence) else light_tail_warnings(settings.confidences[-1])
    )
    show.warnings(warning for warning in result.warnings if warning not in of_table)
    left, right = st.columns(2)
    with left:
        show.chart(charts.fan(result, currency))
    with right:
        show.chart(charts.terminal_distribution(result, confidence, currency))
    show.table(views.var_table(result, currency), "multi-period-var")
    show.warnings(of_table)
    show.chart(charts.var_by_horizon(result, confidence, currency))


def _step() -> str:
    return st.selectbox(
        "Steps",
        ["week", "day"],
        format_func=lambda step: STEP_ADJECTIVES[step].capitalize(),
        width=100,
        **kept("paths.step", "How often a new return is drawn and compounded."),
    )


def _typed_parameters(step: str) -> StepParameters:
    mu, sigma = _OPENING_PARAMETERS[step]
    help = f"The mean simple return of one {step}. The weekly example is Tymiński's, for WIG20."
    mu = inputs.percentage("Mean, %", f"paths.mu.{step}", mu, help, -100.0, 100.0)
    help = f"The standard deviation of one {step}'s simple return."
    sigma = inputs.percentage("Deviation, %", f"paths.sigma.{step}", sigma, help, 0.0, 100.0)
    return StepParameters(mu, sigma)


def _settings_controls(desk: Desk, step: str, confidence: float, estimated: bool) -> PathSettings:
    default = PathSettings()
    help = "The last horizon. The table adds the usual shorter ones, from the same paths."
    horizon = inputs.whole(
        f"Horizon, {step}s", f"paths.horizon.{step}", _OPENING_HORIZON[step], help, (1, MOST_STEPS)
    )
    window, start = default.window, None
    with st.popover("More", icon=":material/tune:", help="Paths, seed, window and dates."):
        with inputs.row():
            paths = inputs.draws("Paths", "paths.count", default.paths)
        if estimated:
            with inputs.row():
                help = f"How many {STEP_ADJECTIVES[step]} returns give the mean and the deviation."
                window = inputs.whole(
                    "Returns", "paths.window", window, help, WHOLE_RANGES["window"]
                )
                start = inputs.first_date()
    return PathSettings(
        step=step,
        horizons=(*(usual for usual in _USUAL_HORIZONS[step] if usual < horizon), horizon),
        confidences=(*default.confidences, confidence),
        window=window,
        paths=paths,
        seed=desk.settings.seed,
        start=start,
        as_of=desk.settings.as_of,
    )


def _cards(result: PathSimulation, confidence: float, currency: str) -> None:
    row, settings = views.last_row(result, confidence), result.settings
    var, simulation, estimation, short_cut = st.columns([1.35, 1, 1, 1], gap="xsmall")
    with var:
        show.figure(
            f"VaR, {confidence_terms(confidence)}, {views.last_horizon(result)}",
            formats.short_money(row["var"], currency),
            f"{formats.percent(row['var'] / result.value, 2)} of value",
            "Today's value less the quantile of the value at the horizon. A path that dips "
            "lower on the way and recovers does not count.",
        )
    with simulation:
        show.figure(
            "Simulation error",
            f"± {formats.short_money(row['simulation_error'], currency)}",
            f"from {grouped(settings.paths)} paths",
            "One standard error: how much VaR varies from seed to seed. Four times the paths "
            "halve it.",
        )
    with estimation:
        error = f"± {formats.short_money(row['estimation_error'], currency)}"
        show.figure(
            "Estimation error",
            error if result.history else "Not known",
            f"from {grouped(settings.window)} returns"
            if result.history
            else "parameters are typed",
            "One standard error: how much VaR varies from one history to another of the same "
            "length. More paths do not shrink it.",
        )
    with short_cut:
        show.figure(
            views.SQUARE_ROOT,
            formats.short_money(row["square_root"], currency),
            f"{formats.percent(row['square_root'] / result.value, 2)} of value",
            f"The usual short cut to the same VaR: one {settings.step}'s, times the square root "
            "of the horizon.",
        )
