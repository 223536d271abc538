"""The square root of time takes one day as typical of every day. A jump is not."""

import numpy as np

from risk_engine.types import Floats

JUMP = 10.0  # deviations
LARGEST_USUAL = 5.0  # deviations


def usual_variance(series: Floats) -> Floats:
    """The mean square along the last axis, with no day counting more than five deviations."""
    squares = series * series
    cap = LARGEST_USUAL**2 * squares.mean(axis=-1, keepdims=True)
    return np.minimum(squares, cap).mean(axis=-1, keepdims=True)


def clipped(series: Floats, deviations: float) -> Floats:
    """Each day cut down to so many usual deviations."""
    largest = deviations * np.sqrt(usual_variance(series))
    return np.clip(series, -largest, largest)


def root_time(series: Floats, periods: int) -> Floats:
    """What takes each day to the horizon: √H, but the part of a jump beyond ten deviations counts
    once, as on the first day, and not on all H.
    """
    usual = np.divide(clipped(series, JUMP), series, out=np.ones(series.shape), where=series != 0)
    return np.sqrt(1 + (periods - 1) * usual**2)
