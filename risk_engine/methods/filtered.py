"""Filtered historical simulation: past changes, rescaled to tomorrow's volatility."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from risk_engine.methods.base import Method, Sample, Scenarios
from risk_engine.methods.volatility import long_history, with_own_scales
from risk_engine.methods.volatility_filter import scenario_scales
from risk_engine.pricing.linear import linear_pnl
from risk_engine.settings import Settings
from risk_engine.types import Bools, Floats


def returns(settings: Settings) -> tuple[int, int]:
    fewest, most = long_history(settings)
    extra = settings.horizon - 1 if settings.scaling == "overlapping" else 0
    return min(fewest, settings.window) + extra, most + extra


def forecast(sample: Sample, settings: Settings) -> Iterator[Scenarios]:
    overlapping = settings.scaling == "overlapping" and sample.periods > 1
    root_time = math.sqrt(sample.periods)
    for batch in sample.batches(returns(settings)[1]):
        changes, delta = batch.windows, sample.delta[batch.days]
        # The book's own series, because filtering each factor misses shifts in correlation.
        scales = scenario_scales(linear_pnl(changes, delta))
        if not (overlapping or sample.curved.any()):
            yield Scenarios(changes, scales if root_time == 1 else scales * root_time, batch.lowest)
            continue
        scaled = changes * scales[:, :, None]
        if sample.curved.any():
            own = _each_by_its_own(changes[:, :, sample.curved], delta[:, sample.curved])
            scaled = with_own_scales(scaled, own, sample.curved, delta)
        if overlapping:
            yield Scenarios(_compounded(scaled, sample.periods, sample.relative))
        else:
            yield Scenarios(scaled, root_time)


def _each_by_its_own(changes: Floats, delta: Floats) -> Floats:
    """The filter tells losses from gains, so each factor is seen from the side that is held."""
    series = changes.transpose(0, 2, 1)
    as_held = series * np.where(delta < 0, -1.0, 1.0)[:, :, None]
    scales = scenario_scales(as_held.reshape(-1, series.shape[2])).reshape(series.shape)
    return (series * scales).transpose(0, 2, 1)


def _compounded(daily: Floats, days: int, relative: Bools) -> Floats:
    def runs(values: Floats) -> Floats:
        return sliding_window_view(values, days, axis=1)

    growth = runs(np.maximum(1 + daily, 0)).prod(axis=-1) - 1
    return growth if relative.all() else np.where(relative, growth, runs(daily).sum(axis=-1))


METHOD = Method(
    name="filtered",
    label="Filtered historical",
    description="Takes up to 1,000 past days, scales each by the book's volatility now over its "
    "volatility then, and revalues in full. It keeps real tails, and its volatility follows "
    "recent swings and trends.",
    forecast=forecast,
    returns=returns,
    daily=lambda settings: True,
    interval="order",
)
