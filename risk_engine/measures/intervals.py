"""The interval around VaR: how far it could be from the true one."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, ndtri, stdtrit

from risk_engine.measures.outcomes import Outcome, Parametric, Revalued, apply
from risk_engine.measures.quantiles import order_interval
from risk_engine.methods.base import Forecast, Method
from risk_engine.pricing.scenarios import compounded
from risk_engine.pricing.valuation import Valuation
from risk_engine.types import Bools, Floats

_RETURNS_COMPARED = 100


@dataclass(frozen=True)
class Interval:
    """Holds the true VaR with probability `level`, if the method's assumptions hold."""

    lower: float
    upper: float
    level: float
    basis: str


def interval(
    outcome: Outcome, method: Method, valuation: Valuation, returns: int
) -> Interval | None:
    """For today's `outcome`, which rests on that many `returns`."""
    settings = valuation.settings
    # Every kind of interval needs independent returns, which overlapping ones are not.
    if method.interval is None or (settings.scaling == "overlapping" and settings.horizon > 1):
        return None
    if method.interval == "order" and isinstance(outcome, Revalued):
        pnl = outcome.pnl[0] - (settings.origin == "mean") * outcome.pnl.mean()
        lower, upper, level = order_interval(pnl, settings.alpha, settings.level)
        return Interval(float(lower), float(upper), level, "order statistics")
    tails = np.array([1 - settings.level, 1 + settings.level]) / 2
    if isinstance(method.interval, str):
        multiples, basis = np.sqrt((returns - 1) / chdtri(returns - 1, tails)), "chi-square"
    else:
        error = method.interval(_driving_series(outcome, valuation, returns), settings)
        multiples, basis = np.exp(error.bias + error.deviation * ndtri(tails)), "forecast error"
    widened = (_widened(outcome, each, valuation.history.relative) for each in multiples)
    bounds = [apply(each, valuation).var_and_es[0][0] for each in widened]
    bounds.append(outcome.var_and_es[0][0])
    if settings.mean == "estimated" and settings.origin == "zero" and not method.empirical:
        bounds = _with_error_of_mean(bounds, outcome, returns)
    return Interval(float(min(bounds)), float(max(bounds)), settings.level, basis)


def _driving_series(outcome: Outcome, valuation: Valuation, returns: int) -> Floats:
    """The book's past linear P&L, or an underlying's changes if its curvature weighs more."""
    history, underlyings = valuation.history, valuation.book.underlyings
    changes = history.between(valuation.day - returns, valuation.day).changes()
    linear = changes @ valuation.delta
    if isinstance(outcome, Parametric) or not len(underlyings):
        return linear
    times = math.sqrt(valuation.settings.horizon)
    recent = compounded(changes[-_RETURNS_COMPARED:], times, history.relative)
    sizes = np.linalg.norm(valuation.instant.revaluer.curvature_by_underlying(recent), axis=1)
    if sizes.max() <= np.linalg.norm(recent @ valuation.delta):
        return linear
    return underlyings.moves(changes)[:, sizes.argmax(), 0]


def _widened(outcome: Outcome, multiple: float, relative: Bools) -> Forecast:
    """The forecast with every deviation multiplied, about the same fitted mean."""
    if isinstance(outcome, Parametric):
        return replace(outcome.forecast, root=outcome.forecast.root * multiple)
    scenarios = outcome.scenarios

    def spread(values: Floats) -> Floats:
        if outcome.settings.mean == "zero" or not scenarios.simulated:
            return values * multiple
        mean = values.mean(axis=1, keepdims=True)
        return mean + (values - mean) * multiple

    return replace(
        scenarios,
        changes=compounded(scenarios.changes, multiple, relative)
        if scenarios.compounded
        else spread(scenarios.changes),
        own=None if scenarios.own is None else spread(scenarios.own),
        lowest=None,
    )


def _with_error_of_mean(bounds: list[float], outcome: Outcome, returns: int) -> list[float]:
    """An estimated mean errs independently of the deviation, so the two add in quadrature."""
    settings, var = outcome.settings, outcome.var_and_es[0][0]
    error = outcome.mean_and_deviation[1] * math.sqrt(settings.horizon / returns)
    margin = stdtrit(returns - 1, (1 + settings.level) / 2) * error
    return [
        var - math.hypot(var - min(bounds), margin),
        var + math.hypot(max(bounds) - var, margin),
    ]
