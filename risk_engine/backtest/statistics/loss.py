"""Scoring VaR forecasts, and comparing two models' scores."""

import math

import numpy as np
from scipy.special import stdtr

from risk_engine.backtest.statistics.coverage import exceptions_of
from risk_engine.backtest.statistics.result import TestResult, not_run
from risk_engine.digits import grouped
from risk_engine.errors import RiskError
from risk_engine.types import Floats

_NAME = "Diebold-Mariano"
_FEWEST_PERIODS = 30


def quantile_loss(var: Floats, pnl: Floats, alpha: float) -> Floats:
    """Each period's (1{loss > VaR} − α)·(loss − VaR). The true quantile has the lowest mean."""
    return (exceptions_of(var, pnl) - alpha) * (-pnl - var)


def diebold_mariano(losses_a: Floats, losses_b: Floats) -> TestResult:
    """Do two models have the same mean loss? Two-sided; negative where the first is better.

    DM = mean(d) / √(S / n) for d = a − b, against t(n − 1). S is Newey and West's long-run
    variance with ⌈∛n⌉ lags, because one model tends to stay above the other for weeks.
    """
    if np.shape(losses_a) != np.shape(losses_b):
        raise RiskError(
            f"Two models can be compared only on the same periods, not on {grouped(len(losses_a))} "
            f"and {grouped(len(losses_b))}."
        )
    if not (np.isfinite(losses_a).all() and np.isfinite(losses_b).all()):
        return not_run(_NAME, "Some losses are missing.")
    periods = len(losses_a)
    if periods < _FEWEST_PERIODS:
        return not_run(_NAME, f"Needs at least {_FEWEST_PERIODS} periods.")
    gaps = np.subtract(losses_a, losses_b)
    size = max(np.abs(losses_a).max(), np.abs(losses_b).max())
    if np.ptp(gaps) <= 1e-12 * size:
        return not_run(_NAME, "The difference between the two models' losses never varies.")
    gaps = gaps / size
    variance = _long_run_variance(gaps, lags=math.ceil(periods ** (1 / 3)))
    statistic = float(gaps.mean() / math.sqrt(variance / periods))
    return TestResult(_NAME, statistic, float(2 * stdtr(periods - 1, -abs(statistic))))


def _long_run_variance(series: Floats, lags: int) -> float:
    """Bartlett-weighted autocovariances, written as squared moving sums to stay positive."""
    sums = np.convolve(series - series.mean(), np.ones(lags + 1))
    return float(sums @ sums / (len(series) * (lags + 1)))
