"""Tests of how many exceptions there are, and of whether one invites the next.

`hits` is one boolean a period, oldest first, true for an exception. `alpha` is the tolerance
level: the chance of an exception under a right model.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, rel_entr

from risk_engine.backtest.statistics.result import TestResult, chi_square_result, not_run
from risk_engine.digits import grouped
from risk_engine.types import Bools, Floats, Ints


def exceptions_of(var: Floats, pnl: Floats) -> Bools:
    """Where the loss is strictly above VaR."""
    return -pnl > var


def kupiec_statistic(exceptions: ArrayLike, days: ArrayLike, alpha: ArrayLike) -> Floats:
    """Kupiec's likelihood ratio for x exceptions in n days, χ²(1); the arguments broadcast.

    LR = 2·[x·ln(x / nα) + (n − x)·ln((n − x) / n(1 − α))], with 0·ln 0 = 0.
    """
    x, n, rate = (np.asarray(value, dtype=float) for value in (exceptions, days, alpha))
    return np.maximum(2 * (rel_entr(x, n * rate) + rel_entr(n - x, n * (1 - rate))), 0.0)


def kupiec(hits: Bools, alpha: float) -> TestResult:
    """Kupiec's proportion of failures: is the exception rate α? Two-sided."""
    statistic = float(kupiec_statistic(np.count_nonzero(hits), len(hits), alpha))
    rough = len(hits) * alpha < 5
    note = "Approximate with so few exceptions expected: prefer the exact test." if rough else ""
    return chi_square_result("Kupiec", statistic, 1, note)


def binomial_probabilities(days: int, alpha: float) -> Floats:
    """The chance of 0, 1, ..., `days` exceptions under a right model."""
    count = np.arange(days + 1)
    log_factorial = gammaln(count + 1)
    log_ways = log_factorial[-1] - log_factorial - log_factorial[::-1]
    chances = np.exp(log_ways + count * np.log(alpha) + (days - count) * np.log1p(-alpha))
    return chances / chances.sum()


def binomial(hits: Bools, alpha: float) -> TestResult:
    """The exact two-sided test: the chance of a count no likelier than the one seen."""
    count = np.count_nonzero(hits)
    chances = binomial_probabilities(len(hits), alpha)
    # The margin keeps a count that is exactly as likely from being lost to rounding.
    p_value = chances[chances <= chances[count] * (1 + 1e-7)].sum()
    return TestResult("Exact binomial", float(count), min(float(p_value), 1.0))


def transitions(hits: Bools) -> Ints:
    """Counts of consecutive pairs: row 1 follows an exception, column 1 is an exception."""
    state = np.asarray(hits, dtype=np.intp)
    return np.bincount(2 * state[:-1] + state[1:], minlength=4).reshape(2, 2)


def exceptions_attract(hits: Bools) -> bool:
    """Whether an exception was likelier after an exception than after a quiet period."""
    (quiet_quiet, quiet_hit), (hit_quiet, hit_hit) = transitions(hits).tolist()
    return bool(hit_hit * quiet_quiet > hit_quiet * quiet_hit)


def independence(hits: Bools) -> TestResult:
    """Christoffersen's test that an exception does not change the chance of the next, χ²(1).

    LR = 2·Σ nᵢⱼ·ln(nᵢⱼ / eᵢⱼ), with nᵢⱼ the transitions and eᵢⱼ their expectation from the margins.
    """
    name = "Christoffersen independence"
    counts = transitions(hits)
    after = counts.sum(axis=1)
    if not after.all():
        return not_run(name, "Needs a period after an exception and one after a quiet period.")
    expected = np.outer(after, counts.sum(axis=0)) / counts.sum()
    note = f"{grouped(counts[1, 1])} back to back, where {expected[1, 1]:.1f} would be expected."
    return chi_square_result(name, 2 * rel_entr(counts, expected).sum(), 1, note)


def conditional_coverage(hits: Bools, alpha: float) -> TestResult:
    """Christoffersen's joint test: Kupiec's ratio plus the independence ratio, χ²(2)."""
    name = "Conditional coverage"
    if len(hits) < 2:
        return not_run(name, "Needs at least two periods.")
    rate = float(kupiec_statistic(np.count_nonzero(hits), len(hits), alpha))
    spacing = independence(hits).statistic
    if spacing is None:
        return chi_square_result(name, rate, 2, "From the count alone: no spacing to judge.")
    return chi_square_result(name, rate + spacing, 2)


def first_failure(hits: Bools, alpha: float) -> TestResult:
    """Kupiec's time until first failure: his ratio for one exception in that many periods."""
    name = "Time to first failure"
    if not np.any(hits):
        return not_run(name, "There was no exception.")
    wait = int(np.argmax(hits)) + 1
    note = f"The first exception came in period {grouped(wait)}; the mean is {grouped(1 / alpha)}."
    return chi_square_result(name, float(kupiec_statistic(1, wait, alpha)), 1, note)
