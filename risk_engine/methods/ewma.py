"""RiskMetrics: a normal VaR from exponentially weighted squares and products."""

from collections.abc import Iterator

import numpy as np

from risk_engine.methods.base import Covariance, Method, Sample, horizon_mean, root_time_note
from risk_engine.methods.forecast_error import ForecastError, tails_of
from risk_engine.methods.jumps import root_time
from risk_engine.methods.laws import Symmetric
from risk_engine.methods.volatility import (
    RISKMETRICS_DECAY,
    RISKMETRICS_SQUARED_WEIGHTS,
    riskmetrics_deviations,
    standardised,
)
from risk_engine.settings import Settings
from risk_engine.types import Floats


def forecast(sample: Sample, settings: Settings) -> Iterator[Covariance]:
    weights = RISKMETRICS_DECAY ** np.arange(settings.window)[::-1]
    for end, delta in zip(sample.ends, sample.delta, strict=True):
        window = sample.window(end, settings.window)
        mean = horizon_mean(window, sample.periods, settings)
        centred, used = window - mean / sample.periods, weights[-len(window) :]
        multiples = np.sqrt(used / used.sum())
        if sample.periods > 1:
            multiples *= root_time(centred @ delta, sample.periods)
        yield Covariance(centred * multiples[:, None], mean, Symmetric(), root_time_note(settings))


def error(series: Floats, settings: Settings) -> ForecastError:
    """Few days carry the weight, and the normal quantile is off by what the tails show."""
    tails = tails_of(standardised(series, riskmetrics_deviations(series)))
    noise = tails.variance_of_deviation(RISKMETRICS_SQUARED_WEIGHTS)
    return tails.over_horizon(tails.over_normal(settings.alpha) + noise, noise, settings)


METHOD = Method(
    name="ewma",
    label="EWMA",
    description=f"RiskMetrics: the normal method, with each day weighing {RISKMETRICS_DECAY} of "
    "the next. It follows volatility quickly, but keeps the normal law's thin tails.",
    forecast=forecast,
    daily=lambda settings: True,
    interval=error,
)
