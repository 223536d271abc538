"""GARCH(1,1) with Student-t errors on the book's own P&L series."""

import math
from collections.abc import Iterator

import numpy as np

from risk_engine.methods import draws
from risk_engine.methods.base import (
    Covariance,
    Forecast,
    Method,
    Sample,
    horizon_mean,
    root_time_note,
    sample_root,
)
from risk_engine.methods.forecast_error import ForecastError, tails_of
from risk_engine.methods.laws import Symmetric
from risk_engine.methods.volatility import (
    GarchSchedule,
    Recursion,
    fit_garch,
    garch_notes,
    long_history,
    standardised,
)
from risk_engine.pricing.positions import BASE
from risk_engine.pricing.scenarios import Scenarios, Underlyings, log_change
from risk_engine.settings import Settings
from risk_engine.types import Floats

_COPULA_DOF = 6.0


def factor_schedules(sample: Sample, size: int) -> list[GarchSchedule]:
    def schedule(factor: int) -> GarchSchedule:
        return GarchSchedule(lambda end: sample.window(end, size)[:, factor], sample.origin)

    return [schedule(factor) for factor in range(len(sample.names))]


def forecast(sample: Sample, settings: Settings) -> Iterator[Forecast]:
    size, periods = long_history(settings)[1], sample.periods
    of_book = GarchSchedule(
        lambda end: sample.window(end, size) @ sample.delta_at(end), sample.origin
    )
    spots = sample.of_underlyings()
    of_spots = factor_schedules(spots, size)
    for end, delta in zip(sample.ends, sample.delta, strict=True):
        window, fit = sample.window(end, size), of_book.fit(end)
        mean = horizon_mean(window, periods, settings)
        fits = [schedule.fit(end) for schedule in of_spots]
        notes = garch_notes(fit, *fits) + root_time_note(settings)
        if not fits:
            root = _root(window, window @ delta, fit, periods)
            yield Covariance(root, mean, Symmetric(dof=fit.dof), notes)
            continue
        # The copula owes nothing to the book's fit, which for a hedged book is a fit to noise.
        draws.check_paths(settings, len(mean))
        root = sample_root(window, periods)
        drawn = draws.correlated(root * _unit(_COPULA_DOF), delta, settings, _COPULA_DOF).T
        own = _own_moves(sample.underlyings, drawn, spots.window(end, size), fits, settings)
        if (exposure := root @ delta).any():
            linear = drawn @ delta
            gap = _under(fit, window @ delta, linear, periods) - linear
            drawn += np.outer(gap, exposure @ root / (exposure @ exposure))
        changes = (drawn + mean)[None]
        yield Scenarios(changes, own=own[None], first_order=True, simulated=True, notes=notes)


def _root(window: Floats, series: Floats, fit: Recursion, periods: int) -> Floats:
    """A covariance root under which `series` has the model's deviation over the horizon."""
    deviations = fit.deviations(series)[:-1]
    length = np.linalg.norm(standardised(series, deviations))
    if length == 0:
        return np.zeros(window.shape)
    ahead = fit.horizon_deviation(series, periods)
    return standardised(window, deviations[:, None]) * (ahead / length)


def _under(fit: Recursion, series: Floats, drawn: Floats, periods: int) -> Floats:
    """Changes over the horizon with the model's volatility and tails, ranked like `drawn`."""
    size = _unit(fit.dof) * fit.horizon_deviation(series, periods)
    return size * draws.in_order_of(drawn, fit.dof)


def _unit(dof: float | None) -> float:
    """What gives Student's t a variance of one."""
    return 1.0 if dof is None else math.sqrt((dof - 2) / dof)


def _own_moves(
    underlyings: Underlyings, drawn: Floats, past: Floats, fits: list[Recursion], settings: Settings
) -> Floats:
    """Each underlying under its own fit, as `Scenarios.own` takes it."""
    spots, mean = underlyings.first_order(drawn), horizon_mean(past, settings.horizon, settings)
    moves = np.zeros((len(drawn), len(fits), 2))
    for place, (fit, spot, counter) in enumerate(
        zip(fits, spots.T, underlyings.counter, strict=True)
    ):
        own = _under(fit, past[:, place], spot, settings.horizon)
        moves[:, place, 0] = log_change(own + mean[place])
        if underlyings.lead[place] == BASE:
            moves[:, place, 1] = -moves[:, place, 0]
        elif counter != BASE and spot.any():
            moves[:, place, 1] = log_change(
                drawn[:, counter] * np.abs(own).sum() / np.abs(spot).sum()
            )
    return moves


def error(series: Floats, settings: Settings) -> ForecastError:
    """That of the fitted recursion, and of the degrees of freedom."""
    fit = fit_garch(series)
    tails = tails_of(standardised(series, fit.deviations(series)[:-1]))
    of_fit = tails.variance_of_deviation(fit.leverage(series))
    return tails.over_horizon(0.0, of_fit + 0.4 * tails.variance_of_shape(settings.alpha), settings)


METHOD = Method(
    name="garch",
    label="GARCH",
    description="Fits GARCH(1,1) with Student-t errors to the P&L that today's book would have "
    "had over up to 1\u202f000 days. Options are simulated and revalued, each underlying "
    "under a fit of its own.",
    forecast=forecast,
    returns=long_history,
    daily=lambda settings: True,
    interval=error,
)
