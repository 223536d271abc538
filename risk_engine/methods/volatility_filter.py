"""How much each past day's changes are scaled to stand for tomorrow.

One set of parameters serves every book; docs/forecast-quality.md says how they were chosen.
"""

import math
from functools import cache

import numpy as np

from risk_engine.methods.jumps import JUMP, LARGEST_USUAL, clipped, usual_variance
from risk_engine.types import Bools, Floats

_FAST_WEIGHT, _FAST_DECAY = 0.30, 0.75
_SLOW_WEIGHT, _SLOW_DECAY = 0.50, 0.97
_TREND_WEIGHT, _TREND_DECAY = 0.10, 0.90
_LEVEL_WEIGHT = 0.10
_LOSS_TILT = 0.25  # deviations by which a run of losses counts more than a run of gains
_THINNING = 0.93

_BLOCK = 16  # days in one matrix product
_LONGEST_SINGLE_BLOCK = 64
_CELLS_AT_ONCE = 50_000  # keeps the working arrays in the processor's cache


def scenario_scales(series: Floats, tilted: bool = True) -> Floats:
    """Tomorrow's deviation over each day's, for (books, n) past P&L x, oldest first.

    With E_λ the exponentially weighted mean of the days before t,

        σ²ₜ = 0.3·E₀.₇₅[x²] + 0.5·E₀.₉₇[c] + 0.1·(√19·E₀.₉[x] − 0.25·√L)² + 0.1·L,

    where c is x² capped at 5² times its mean over the window, and L is the mean of c. The means
    of squares start from L and the trend from zero. A scale above one stops where the day would
    become more than ten of tomorrow's deviations. The unit of x does not matter, and a book that
    never moved gets ones. A series that is not `tilted` lacks the term 0.25·√L: it has no side
    that loses.
    """
    scales = np.empty(series.shape)
    step = max(1, _CELLS_AT_ONCE // series.shape[1])
    for first in range(0, len(series), step):
        rows = slice(first, first + step)
        np.sqrt(_variance_ratios(series[rows], tilted), out=scales[rows])
    return scales


def horizon_multiples(series: Floats, scales: Floats, periods: int, tilted: bool = True) -> Floats:
    """What takes each scaled day of (books, n) past P&L to the horizon, in place of √H.

    The first day is the scaled day itself. On the later ones the variance returns to its level
    L at 0.97 a day, and what a recent jump adds to it fades at 0.75 a day. They repeat the scaled
    day only up to five deviations, and at 0.93 of its size, since a sum has thinner tails.
    """
    pnl = _in_own_unit(series)[0]
    tomorrow, later = _tomorrow_and_later(pnl, periods, tilted)
    squares = np.maximum((pnl * scales) ** 2 / LARGEST_USUAL**2, tomorrow)
    return np.sqrt(1 + _THINNING**2 * later / squares)


def variances_ahead(series: Floats, times: Floats) -> Floats:
    """(series, times): the variance of the sum up to so many days ahead, over tomorrow's.

    After the first day it returns to its level, and thins, as in `horizon_multiples`.
    """
    tomorrow, later = _tomorrow_and_later(_in_own_unit(series)[0], np.maximum(times, 1), False)
    return np.minimum(times, 1) + _THINNING**2 * later / tomorrow


def _tomorrow_and_later(pnl: Floats, periods: Floats | int, tilted: bool) -> tuple[Floats, Floats]:
    """The variance of the first of so many days, and that of all the others together."""
    level = usual_variance(pnl)
    tomorrow, usual = (
        _variances(each, each * each, tilted)[:, -1:] for each in (pnl, clipped(pnl, LARGEST_USUAL))
    )

    def fading(decay: float) -> Floats | float:
        return decay * (1 - decay ** (periods - 1)) / (1 - decay)

    later = (periods - 1) * level + (usual - level) * fading(_SLOW_DECAY)
    return tomorrow, later + np.maximum(tomorrow - usual, 0) * fading(_FAST_DECAY)


def squared_weights() -> float:
    """Σw² over the squares and products of past days in tomorrow's variance."""
    ages = np.arange(500)
    fast, slow, trend = (
        weight * (1 - decay) * decay**ages
        for weight, decay in (
            (_FAST_WEIGHT, _FAST_DECAY),
            (_SLOW_WEIGHT, _SLOW_DECAY),
            (_TREND_WEIGHT, _TREND_DECAY**2),
        )
    )
    return float(np.sum((fast + slow + trend) ** 2) + _TREND_WEIGHT**2 - trend @ trend)


def _in_own_unit(series: Floats) -> tuple[Floats, Bools]:
    """So that no unit overflows when squared. A book that never moved gets ones, and is marked."""
    size = np.maximum(series.max(axis=1), -series.min(axis=1))
    still = size == 0
    pnl = series / np.where(still, 1.0, size)[:, None]
    pnl[still] = 1.0
    return pnl, still


def _variance_ratios(series: Floats, tilted: bool) -> Floats:
    """Works in place where it can: in a backtest, fresh arrays cost more than the arithmetic."""
    pnl, still = _in_own_unit(series)
    squares = pnl * pnl
    variance = _variances(pnl, squares, tilted)
    tomorrow = variance[:, -1:]
    # A broken peg must not be multiplied by a later storm.
    past = np.multiply(squares, JUMP**-2, out=squares)
    np.minimum(past, tomorrow, out=past)
    np.maximum(past, variance[:, :-1], out=past)
    past[still] = tomorrow[still]
    return np.divide(tomorrow, past, out=past)


def _variances(pnl: Floats, squares: Floats, tilted: bool) -> Floats:
    """(books, n + 1): the variance of each day and of tomorrow."""
    # One jump must not hold VaR up for months.
    capped = np.minimum(squares, LARGEST_USUAL**2 * squares.mean(axis=1, keepdims=True))
    level = capped.mean(axis=1, keepdims=True)
    # Gives the weighted mean of independent days the deviation of one day.
    to_daily = math.sqrt((1 + _TREND_DECAY) / (1 - _TREND_DECAY))
    trend = _running_mean(pnl, _TREND_DECAY, 0.0, math.sqrt(_TREND_WEIGHT) * to_daily)
    trend -= tilted * _LOSS_TILT * np.sqrt(_TREND_WEIGHT * level)
    variance = np.square(trend, out=trend)
    variance += _running_mean(squares, _FAST_DECAY, level, _FAST_WEIGHT)
    variance += _running_mean(capped, _SLOW_DECAY, level, _SLOW_WEIGHT)
    variance += _LEVEL_WEIGHT * level
    return variance[:, : pnl.shape[1] + 1]


def _running_mean(values: Floats, decay: float, start: Floats | float, weight: float) -> Floats:
    """weight·mₜ, where m₀ = start and mₜ₊₁ = decay·mₜ + (1 − decay)·valuesₜ.

    (rows, n) in; out come the n + 1 means, then padding to a whole number of blocks.

    A loop over days is too slow for a backtest, and SciPy's filter is slow to import. So each
    block of days is one matrix product. The means at the blocks' starts follow the same
    recursion with a smaller decay, and enter through each block's first value.
    """
    rows, days = values.shape
    length = days + 1 if days < _LONGEST_SINGLE_BLOCK else _BLOCK
    blocks = days // length + 1
    weights = _block_weights(decay, length)
    inputs = np.empty((rows, blocks * length))
    inputs[:, :1] = start / (1 - decay)
    inputs[:, 1 : days + 1] = values
    inputs[:, days + 1 :] = 0.0
    by_block = inputs.reshape(-1, length)
    if blocks > 1:
        block_decay = decay**length
        ends = (by_block @ weights[:, -1].copy()).reshape(rows, blocks)[:, :-1]
        as_input = decay / (1 - decay) / (1 - block_decay)
        inputs[:, ::length] += _running_mean(ends, block_decay, 0.0, as_input)[:, :blocks]
    return (by_block @ (weight * weights)).reshape(rows, -1)


@cache
def _block_weights(decay: float, length: int) -> Floats:
    """Row i, column j: the weight of a block's i-th value in its j-th mean."""
    age = np.arange(length) - np.arange(length)[:, None]
    return np.triu((1 - decay) * decay ** np.abs(age))
