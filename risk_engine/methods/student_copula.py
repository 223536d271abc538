"""The Student-t copula: its degrees of freedom by likelihood, and its draws as normal scores."""

from functools import lru_cache

import numpy as np
from scipy.special import gammaln, ndtr, stdtrit

from risk_engine.methods.mixture import LARGEST_SCORE
from risk_engine.types import Bools, Floats

CANDIDATES = (2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0, 6.0, 7.0, 8.0, 10.0, 12.0, 15.0, 20.0, 30.0, 50.0)
_SCORES = np.linspace(0, LARGEST_SCORE, 1025)
_RETURNS_A_FACTOR = 10
_LEAST_OWN_VARIANCE = 1e-3


@lru_cache(maxsize=64)
def _student_values(dof: float) -> Floats:
    return -stdtrit(dof, ndtr(-_SCORES))


def as_normal_scores(student: Floats, dof: float) -> Floats:
    """Φ⁻¹(T(x))."""
    return np.copysign(np.interp(np.abs(student), _student_values(dof), _SCORES), student)


def independent_factors(correlation: Floats, risk: Floats, minor: Bools, returns: int) -> list[int]:
    """The riskiest factors that the window can tell apart: a likelihood needs full rank."""
    chosen: list[int] = []
    for factor in np.argsort(-risk, kind="stable"):
        if len(chosen) >= max(2, returns // _RETURNS_A_FACTOR):
            break
        shared = correlation[chosen, factor]
        explained = shared @ np.linalg.solve(correlation[np.ix_(chosen, chosen)], shared)
        if not minor[factor] and correlation[factor, factor] - explained > _LEAST_OWN_VARIANCE:
            chosen.append(int(factor))
    return chosen


def fit_dof(scores: Floats, correlation: Floats) -> float:
    """The likeliest candidate for (returns, factors) normal scores, at their correlation."""
    precision, count = np.linalg.inv(correlation), len(correlation)

    def log_likelihood(dof: float) -> float:
        student = np.copysign(np.interp(np.abs(scores), _SCORES, _student_values(dof)), scores)
        distance = np.sum((student @ precision) * student, axis=1)
        constant = gammaln((dof + count) / 2) + (count - 1) * gammaln(dof / 2)
        constant -= count * gammaln((dof + 1) / 2)
        joint = (dof + count) / 2 * np.log1p(distance / dof).sum()
        return len(scores) * constant - joint + (dof + 1) / 2 * np.log1p(student**2 / dof).sum()

    return max(CANDIDATES, key=log_likelihood)
