"""Christoffersen and Pelletier's test of the waits between exceptions."""

import math

import numpy as np
from scipy.special import ndtr

from risk_engine.backtest.statistics.result import TestResult, not_run
from risk_engine.types import Bools, Floats

_NAME = "Duration (Weibull)"
_SHAPE_RANGE = (0.001, 10.0)  # equal waits would send the shape to infinity
_FEWEST_EXCEPTIONS = 3


def duration(hits: Bools) -> TestResult:
    """Do exceptions come in spells, even if not back to back?

    A right model's waits d have no memory: a Weibull law with shape b = 1. Spells give b < 1.
    With the scale maximised out, m complete waits and the two cut-off ones at the ends,

        ℓ(b) = m·ln b + (b − 1)·Σ_complete ln d − m·ln Σ_all dᵇ,    LR = 2·(ℓ(b̂) − ℓ(1)).

    The p-value is one-sided, Φ(sign(b̂ − 1)·√LR). Waits are whole days, which lifts b̂ above 1,
    so the usual two-sided χ² value rejects a right model in long samples.
    """
    periods = np.flatnonzero(hits) + 1
    if len(periods) < _FEWEST_EXCEPTIONS:
        return not_run(_NAME, f"Needs at least {_FEWEST_EXCEPTIONS} exceptions.")
    if len(periods) == len(hits):
        return not_run(_NAME, "Every period was an exception.")
    complete = np.log(np.diff(periods))
    ends = np.array([0 if hits[0] else periods[0], len(hits) - periods[-1]])
    every = np.concatenate([complete, np.log(ends[ends > 0])])

    def log_likelihood(shape: float) -> float:
        scale_term = math.log(shape / np.exp(shape * every).sum())
        return float(len(complete) * scale_term + (shape - 1) * complete.sum())

    shape = _likeliest_shape(float(complete.mean()), every)
    ratio = max(0.0, 2 * (log_likelihood(shape) - log_likelihood(1.0)))
    p_value = float(ndtr(math.copysign(math.sqrt(ratio), shape - 1)))
    return TestResult(_NAME, ratio, p_value, f"Shape {shape:.2f}; below 1 points to clustering.")


def _likeliest_shape(mean_log_complete: float, log_waits: Floats) -> float:
    """Bisect on the slope of ℓ, which only falls; importing an optimiser would take longer."""
    low, high = _SHAPE_RANGE
    while high - low > 1e-9:
        shape = (low + high) / 2
        weights = np.exp(shape * log_waits)
        rising = 1 / shape + mean_log_complete > weights @ log_waits / weights.sum()
        low, high = (shape, high) if rising else (low, shape)
    return (low + high) / 2
