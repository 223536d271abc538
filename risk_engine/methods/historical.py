"""Historical simulation: today's positions under each change of the window."""

import math
from collections.abc import Iterator

import numpy as np

from risk_engine.methods.base import Method, Sample
from risk_engine.methods.jumps import root_time
from risk_engine.pricing.linear import linear_pnl
from risk_engine.pricing.scenarios import Scenarios, Underlyings
from risk_engine.settings import Settings
from risk_engine.types import Floats


def forecast(sample: Sample, settings: Settings) -> Iterator[Scenarios]:
    for batch in sample.batches(settings.window):
        if sample.periods == 1:
            yield Scenarios(batch.windows, lowest=batch.lowest)
        else:
            delta = sample.delta[batch.days]
            yield over_horizon(batch.windows, delta, sample.underlyings, sample.periods)


def over_horizon(
    changes: Floats, delta: Floats, underlyings: Underlyings, periods: int
) -> Scenarios:
    """Changes (days, returns, factors) times √H, in which a jump counts once.

    What is a jump is judged on the book's linear P&L, and for curvature on the underlying.
    """
    stretch = root_time(linear_pnl(changes, delta), periods)
    own = root_time(underlyings.moves(changes)[..., 0].mT, periods).mT
    if np.all(stretch == math.sqrt(periods)) and np.all(own == math.sqrt(periods)):
        return Scenarios(changes, math.sqrt(periods))
    return Scenarios(changes, stretch, own=underlyings.moves(changes, own) if own.size else None)


METHOD = Method(
    name="historical",
    label="Historical",
    description="Revalues today's book under each change in the window, as it happened. It "
    "assumes no distribution, but reacts slowly when markets turn rough or calm.",
    forecast=forecast,
    empirical=True,
    interval="order",
)
