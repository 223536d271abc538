"""VaR and ES of a set of equally likely P&L outcomes, as pure array functions."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import bdtr

from risk_engine.digits import grouped
from risk_engine.errors import ShortHistoryError
from risk_engine.settings import fewest_outcomes
from risk_engine.types import Floats

_DIGITS = 9  # so that 500 × 0.01 is 5, whatever floating point makes of it


def quantile_rank(count: int, alpha: float, rule: str) -> float:
    """The place of the quantile among the outcomes, worst first, counted from 1."""
    if count < fewest_outcomes(alpha):
        raise ShortHistoryError(
            f"{grouped(count)} scenarios cannot give a {100 * (1 - alpha):.6g}% VaR: it lies "
            "beyond the worst of them. Use a window of at least "
            f"{grouped(fewest_outcomes(alpha))} returns, or a lower confidence."
        )
    if rule == "linear":
        return round(1 + (count - 1) * alpha, _DIGITS)
    if rule == "kth-worst":
        return math.ceil(round(count * alpha, _DIGITS))
    return max(1.0, round((count + 1) * alpha, _DIGITS))


def var_weights(count: int, alpha: float, rule: str) -> Floats:
    """Weights on the worst outcomes, in order, that give the quantile."""
    rank = quantile_rank(count, alpha, rule)
    return np.maximum(0, 1 - np.abs(np.arange(1, math.ceil(rank) + 1) - rank))


def es_weights(count: int, alpha: float) -> Floats:
    """Weights for the mean of the worst n·α outcomes, the last one by its fraction."""
    size = round(count * alpha, _DIGITS)
    return np.minimum(1, size - np.arange(math.ceil(size))) / size


@lru_cache(maxsize=8)
def _weights(count: int, alpha: float, rule: str) -> tuple[Floats, Floats]:
    return var_weights(count, alpha, rule), es_weights(count, alpha)


def var_and_es(pnl: Floats, alpha: float, rule: str = "weibull") -> tuple[Floats, Floats]:
    """Both as losses, over the last axis. The outcomes must be finite."""
    count = pnl.shape[-1]
    of_var, of_es = _weights(count, alpha, rule)
    needed = max(len(of_var), len(of_es))
    worst = np.sort(np.partition(pnl, needed - 1, axis=-1)[..., :needed], axis=-1)
    # Subtracting from zero, unlike negating, never gives −0.0.
    return 0.0 - worst[..., : len(of_var)] @ of_var, 0.0 - worst[..., : len(of_es)] @ of_es


def order_interval(pnl: Floats, alpha: float, level: float) -> tuple[float, float, float]:
    """Two observed losses that enclose the true VaR, and the probability that they do.

    The number of outcomes beyond the true VaR is binomial, whatever their law. In a short sample
    even the worst loss is too low a bound, and the probability is then below `level`.
    """
    count, tail = len(pnl), (1 - level) / 2
    at_most = bdtr(np.arange(count), count, alpha)
    high = max(1, int(np.searchsorted(at_most, tail, side="right")))
    low = min(count, int(np.searchsorted(at_most, 1 - tail)) + 1)
    losses = 0.0 - np.sort(pnl)
    return losses[low - 1], losses[high - 1], float(at_most[low - 1] - at_most[high - 1])
