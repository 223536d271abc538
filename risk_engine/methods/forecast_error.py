"""How far a VaR that rests on a volatility forecast can be from the true one.

Two errors add, as variances of the logarithm: that of tomorrow's deviation, and that of the
quantile of the changes over their deviations. Both grow with the weight of the tails, which is
read from those standardised changes. The constants in each method's `error` were set on simulated
histories; `benchmarks/interval_coverage.py` measures the result.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, poch, stdtrit

from risk_engine.methods.jumps import LARGEST_USUAL
from risk_engine.methods.laws import student_density
from risk_engine.settings import Settings
from risk_engine.types import Floats

_DOFS = np.geomspace(2.5, 200, 60)
# Further in, a relative error has no meaning: the quantile itself tends to zero.
_HIGHEST_ALPHA = 0.25


class ForecastError(NamedTuple):
    """The mean and the deviation of log(true VaR / VaR)."""

    bias: float
    deviation: float


class Tails(NamedTuple):
    """Of standardised changes: their number, capped kurtosis, and the Student-t most like them."""

    days: int
    kurtosis: float
    dof: float

    def variance_of_deviation(self, squared_weights: float) -> float:
        """Of the logarithm of a deviation from a weighted mean of squares, given Σw²."""
        return 0.25 * math.log1p((self.kurtosis - 1) * squared_weights)

    def variance_of_quantile(self, alpha: float) -> float:
        """Of the logarithm of the sample quantile: α(1 − α) / n(q·f(q))²."""
        alpha, dof = min(alpha, _HIGHEST_ALPHA), self.dof
        t = -float(stdtrit(dof, alpha))
        density = float(student_density(t, dof))
        return alpha * (1 - alpha) / (self.days * (t * density) ** 2)

    def variance_of_shape(self, alpha: float) -> float:
        """What the fat tails add to that: the part that a fitted law must still learn."""
        normal = self._replace(dof=_DOFS[-1])
        return self.variance_of_quantile(alpha) - normal.variance_of_quantile(alpha)

    def over_normal(self, alpha: float) -> float:
        """The logarithm of the quantile over the normal law's, at one variance."""
        alpha, dof = min(alpha, _HIGHEST_ALPHA), self.dof
        return math.log(stdtrit(dof, alpha) * math.sqrt(1 - 2 / dof) / ndtri(alpha))

    def over_horizon(self, bias: float, variance: float, settings: Settings) -> ForecastError:
        """From one day's error. A sum of days has tails between a day's and the normal law's."""
        shift = 0.5 * self.over_normal(settings.alpha) * (1 - 1 / settings.horizon)
        return ForecastError(bias - shift, math.sqrt(variance + shift**2))


def tails_of(standardised: Floats) -> Tails:
    """The degrees of freedom match the ratio of the mean size to the deviation."""
    size = math.sqrt(np.mean(standardised**2))
    if size == 0:
        return Tails(len(standardised), 3.0, float(_DOFS[-1]))
    squares = np.minimum((standardised / size) ** 2, LARGEST_USUAL**2)
    ratio = np.abs(standardised).mean() / size
    return Tails(
        len(standardised),
        float(np.mean(squares**2) / squares.mean() ** 2),
        float(np.interp(ratio, _mean_sizes(), _DOFS)),
    )


@cache
def _mean_sizes() -> Floats:
    """E|x| of Student's t with a variance of one."""
    return 2 * np.sqrt((_DOFS - 2) / math.pi) * poch(_DOFS / 2, 0.5) / (_DOFS - 1)
