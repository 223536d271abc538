"""Filtered historical simulation: past changes, rescaled to tomorrow's volatility."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from risk_engine.methods.base import Method, Sample
from risk_engine.methods.forecast_error import ForecastError, tails_of
from risk_engine.methods.volatility import long_history
from risk_engine.methods.volatility_filter import (
    horizon_multiples,
    scenario_scales,
    squared_weights,
)
from risk_engine.pricing.linear import linear_pnl
from risk_engine.pricing.scenarios import Scenarios, compounded
from risk_engine.settings import Settings
from risk_engine.types import Bools, Floats


def returns(settings: Settings) -> tuple[int, int]:
    fewest, most = long_history(settings)
    return min(fewest, settings.window), most


def forecast(sample: Sample, settings: Settings) -> Iterator[Scenarios]:
    periods = sample.periods
    overlapping = settings.scaling == "overlapping" and periods > 1
    for batch in sample.batches(returns(settings)[1] + overlapping * (periods - 1)):
        changes = batch.windows
        # The book's own series, because filtering each factor misses shifts in correlation.
        pnl = linear_pnl(changes, sample.delta[batch.days])
        scales = scenario_scales(pnl)
        own = _own_moves(sample, changes, overlapping) if len(sample.underlyings) else None
        if periods == 1:
            yield Scenarios(changes, scales, batch.lowest, own)
            continue
        daily = changes * scales[:, :, None]
        if overlapping:
            over_horizon = _joined(daily, periods, sample.relative)
        else:
            times = horizon_multiples(pnl, scales, periods)[:, :, None]
            over_horizon = compounded(daily, times, sample.relative)
        yield Scenarios(over_horizon, own=own, compounded=True)


def _own_moves(sample: Sample, changes: Floats, overlapping: bool) -> Floats:
    """Each underlying scaled by its own volatility, which the book's linear P&L says nothing of.

    There is no tilt, so that nothing jumps when a delta changes sign.
    """
    moves = sample.underlyings.moves(changes)
    days, count, underlyings, _ = moves.shape
    spots = moves[..., 0].transpose(0, 2, 1).reshape(-1, count)
    scales = scenario_scales(spots, tilted=False)
    if sample.periods > 1 and not overlapping:
        scales *= horizon_multiples(spots, scales, sample.periods, tilted=False)
    moves *= scales.reshape(days, underlyings, count).transpose(0, 2, 1)[..., None]
    return _runs(moves, sample.periods).sum(axis=-1) if overlapping else moves


def _runs(daily: Floats, days: int) -> Floats:
    return sliding_window_view(daily, days, axis=1)


def _joined(daily: Floats, days: int, relative: Bools) -> Floats:
    growth = _runs(np.maximum(1 + daily, 0), days).prod(axis=-1) - 1
    return growth if relative.all() else np.where(relative, growth, _runs(daily, days).sum(axis=-1))


def error(series: Floats, settings: Settings) -> ForecastError:
    """The filter's noise also fattens the scaled days' tails, so the figure errs a little high."""
    tails = tails_of(series * scenario_scales(series[None])[0])
    variance = tails.variance_of_deviation(squared_weights())
    deviation = 0.93 * math.sqrt(variance + tails.variance_of_quantile(settings.alpha))
    return ForecastError(-0.3 * deviation, deviation)


METHOD = Method(
    name="filtered",
    label="Filtered historical",
    description="Takes up to 1\u202f000 past days, scales each by the book's volatility now "
    "over its volatility then, and revalues in full. It keeps real tails, and its volatility "
    "follows recent swings and trends. Over a longer horizon that volatility returns to its usual "
    "level.",
    forecast=forecast,
    returns=returns,
    daily=lambda settings: True,
    empirical=True,
    interval=error,
)
