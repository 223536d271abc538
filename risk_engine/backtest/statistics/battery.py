"""Every test on one series of forecasts, with a verdict."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from risk_engine.backtest.statistics import coverage
from risk_engine.backtest.statistics.duration import duration
from risk_engine.backtest.statistics.loss import quantile_loss
from risk_engine.backtest.statistics.result import TestResult
from risk_engine.backtest.statistics.shortfall import acerbi_szekely
from risk_engine.backtest.statistics.traffic_light import TrafficLight, traffic_light
from risk_engine.backtest.statistics.verdict import NOTHING_AT_RISK, judge
from risk_engine.digits import grouped
from risk_engine.errors import RiskError
from risk_engine.types import Floats


@dataclass(frozen=True)
class Assessment:
    """`passed` is None where the sample cannot tell; `verdict` says why, in plain words."""

    days: int
    exceptions: int
    expected: float
    tests: dict[str, TestResult]
    light: TrafficLight
    quantile_loss: float  # the mean, in the unit of the P&L
    passed: bool | None
    verdict: str


def assess(var: ArrayLike, pnl: ArrayLike, alpha: float, es: ArrayLike | None = None) -> Assessment:
    """Test forecasts against the P&L that followed them.

    One entry a period, oldest first, with no overlap between periods. VaR and ES are positive
    for a loss; P&L is negative for one.
    """
    if not 0 < alpha < 1:
        raise RiskError(f"The tolerance level must lie between 0 and 1, not {alpha!r}.")
    periods = np.size(pnl)
    if periods == 0:
        raise RiskError("There are no forecasts to test. Choose a longer period.")
    var, pnl = _checked(var, "VaR", periods), _checked(pnl, "P&L", periods)
    es = None if es is None else _checked(es, "ES", periods)
    hits = coverage.exceptions_of(var, pnl)
    tests = {
        "kupiec": coverage.kupiec(hits, alpha),
        "binomial": coverage.binomial(hits, alpha),
        "independence": coverage.independence(hits),
        "conditional_coverage": coverage.conditional_coverage(hits, alpha),
        "first_failure": coverage.first_failure(hits, alpha),
        "duration": duration(hits),
        "acerbi_szekely": acerbi_szekely(var, es, pnl, alpha),
    }
    light = traffic_light(hits, alpha)
    at_risk = var.any() or pnl.any()
    passed, verdict = judge(hits, alpha, tests, light) if at_risk else (None, NOTHING_AT_RISK)
    return Assessment(
        days=periods,
        exceptions=int(np.count_nonzero(hits)),
        expected=periods * alpha,
        tests=tests,
        light=light,
        quantile_loss=float(quantile_loss(var, pnl, alpha).mean()),
        passed=passed,
        verdict=verdict,
    )


def _checked(values: ArrayLike, name: str, periods: int) -> Floats:
    """A missing figure would otherwise count, silently, as a period without an exception."""
    series = np.asarray(values, dtype=float)
    if series.shape != (periods,):
        raise RiskError(
            f"{name} must be one column with a figure for each of the {grouped(periods)} periods; "
            f"it has the shape {series.shape}."
        )
    missing = np.flatnonzero(~np.isfinite(series))
    if missing.size:
        raise RiskError(
            f"{name} is missing or infinite in {grouped(missing.size)} of {grouped(periods)} "
            f"periods, first in period {grouped(missing[0] + 1)}. Fill in or remove those rows."
        )
    return series
