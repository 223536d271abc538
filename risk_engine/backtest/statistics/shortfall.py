"""Acerbi and Székely's unconditional test of expected shortfall."""

import numpy as np
from scipy.special import gammaincc

from risk_engine.backtest.statistics.coverage import binomial_probabilities, exceptions_of
from risk_engine.backtest.statistics.result import TestResult, not_run
from risk_engine.digits import grouped
from risk_engine.types import Floats

_NAME = "Acerbi-Székely (ES)"
_HEAVIEST_TAIL = 1 / 3  # the tail index of Student's t with 3 degrees of freedom
_ROUNDING = 1e-9


def acerbi_szekely(var: Floats, es: Floats | None, pnl: Floats, alpha: float) -> TestResult:
    """Is ES too low? One-sided.

        Z₂ = 1 − Σ (lossₜ / ESₜ)·1{lossₜ > VaRₜ} / nα

    is zero on average under a right model, and negative when exceptions are too many or too
    large. Periods without a positive ES cannot be divided by it: they are left out, and counted.
    """
    if es is None:
        return not_run(_NAME, "There are no ES forecasts.")
    if np.any(es < var - _ROUNDING * np.abs(var)):
        return not_run(_NAME, "ES is below VaR in some periods, so they are not of one level.")
    usable = es > 0
    if not usable.any():
        return not_run(_NAME, "No period has a positive ES.")
    var, es, pnl = var[usable], es[usable], pnl[usable]
    hits = exceptions_of(var, pnl)
    total = float((-pnl[hits] / es[hits]).sum())
    note = "One-sided; the p-value assumes a Pareto-like tail beyond VaR."
    if not usable.all():
        note += (
            f" Periods left out for want of a positive ES: {grouped(np.count_nonzero(~usable))}."
        )
    p_value = _chance_of_total(total, var / es, alpha)
    return TestResult(_NAME, 1 - total / (len(es) * alpha), p_value, note)


def _chance_of_total(total: float, var_over_es: Floats, alpha: float) -> float:
    """The chance, under a right model, that Σ loss / ES over the exceptions reaches `total`.

    The number of exceptions is binomial. Each adds VaR/ES plus an excess with mean 1 − VaR/ES.
    Only the spread of that excess is assumed: a Pareto tail's with the forecasts' own ratio,
    index ξ = 1 − VaR/ES and variance mean² / (1 − 2ξ). Sums of excesses are taken as gamma.
    """
    chances = binomial_probabilities(len(var_over_es), alpha)
    counts = np.flatnonzero(chances[1:]) + 1
    excess = np.maximum(1 - var_over_es, _ROUNDING)
    mean = excess.mean()
    variance = np.mean(excess**2 / (1 - 2 * np.minimum(excess, _HEAVIEST_TAIL)))
    needed = np.maximum(total - counts * (1 - mean), 0.0)
    reached = gammaincc(counts * mean**2 / variance, needed * mean / variance)
    return min(float(chances[0] * (total <= 0) + chances[counts] @ reached), 1.0)
