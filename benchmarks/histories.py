"""Simulated price histories whose true VaR is known."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from scipy import stats

from risk_engine import Market
from risk_engine.types import Floats

DEVIATION = 0.006
_BURN_IN = 300


@dataclass(frozen=True)
class Process:
    """GARCH(1,1) returns with Student-t errors, or normal ones if `dof` is None."""

    dof: float | None = None
    alpha: float = 0.0
    beta: float = 0.0

    def _law(self) -> stats.rv_continuous:
        return stats.t(self.dof, scale=math.sqrt(1 - 2 / self.dof)) if self.dof else stats.norm()

    def simulate(
        self, histories: int, returns: int, confidence: float, seed: int
    ) -> tuple[Floats, Floats]:
        """(histories, returns), and the true one-day VaR of a holding worth one after each."""
        errors = self._law().rvs((_BURN_IN + returns, histories), np.random.default_rng(seed))
        variance, changes = np.ones(histories), np.empty_like(errors)
        for day, error in enumerate(errors):
            changes[day] = np.sqrt(variance) * error
            variance = 1 + self.alpha * (changes[day] ** 2 - 1) + self.beta * (variance - 1)
        true_var = np.sqrt(variance) * self._law().ppf(confidence)
        return DEVIATION * changes[_BURN_IN:].T, DEVIATION * true_var


PROCESSES = {
    "Normal": Process(),
    "Student-t, 4": Process(4),
    "GARCH": Process(None, 0.06, 0.92),
    "GARCH-t, slow": Process(6, 0.05, 0.93),
    "GARCH-t, quick": Process(5, 0.12, 0.85),
}


def market_of(changes: Floats) -> Market:
    """With one symbol, X, that ends at a price of one."""
    prices = np.cumprod(np.append(1.0, 1 + changes))
    dates = np.busday_offset(
        np.array([date(2025, 12, 30)], "datetime64[D]"), np.arange(-len(changes), 1)
    )
    return Market(pd.DataFrame({"X": prices / prices[-1]}, pd.DatetimeIndex(dates)))
