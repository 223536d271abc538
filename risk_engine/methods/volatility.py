"""Models of daily volatility, for a book and for its factors."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from risk_engine.pricing.linear import linear_pnl
from risk_engine.settings import Settings
from risk_engine.types import Bools, Floats

RISKMETRICS_DECAY = 0.94
FEWEST_RETURNS = 250
MOST_RETURNS = 1_000
REFIT_DAYS = 25


def long_history(settings: Settings) -> tuple[int, int]:
    return FEWEST_RETURNS, max(MOST_RETURNS, settings.window)


@dataclass(frozen=True)
class Recursion:
    """σ²(t+1) = omega + alpha·r(t)² + beta·σ²(t), with Student-t errors of `dof`."""

    omega: float
    alpha: float
    beta: float
    dof: float | None = None
    converged: bool = True

    def deviations(self, series: Floats) -> Floats:
        """For each day of `series` and for the day after, starting from its mean square."""
        from scipy.signal import lfilter

        squares = series**2
        inputs = np.concatenate([[squares.mean()], self.omega + self.alpha * squares])
        return np.sqrt(lfilter([1.0], [1.0, -self.beta], inputs))


RISKMETRICS = Recursion(0.0, 1 - RISKMETRICS_DECAY, RISKMETRICS_DECAY)


def fit_garch(series: Floats) -> Recursion:
    """Zero-mean GARCH(1,1) with Student-t errors, by the `arch` package."""
    from arch import arch_model

    size = float(np.sqrt(np.mean(series**2)))
    if size == 0:
        return RISKMETRICS
    # The optimiser wants a deviation near one. Rounding keeps the last bits of the exposures,
    # which differ between a backtest and a single day, from steering it.
    standard = np.round(series / size, 8)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = arch_model(standard, mean="zero", dist="t", rescale=False)
        fit = model.fit(disp="off", show_warning=False)
    omega, alpha, beta, dof = map(float, fit.params)
    return Recursion(omega * size**2, alpha, beta, dof, fit.convergence_flag == 0)


class GarchSchedule:
    """Refits on every 25th return of the history, so a day's fit is the same in any backtest."""

    def __init__(self, series_up_to: Callable[[int], Floats]) -> None:
        self._series_up_to = series_up_to
        self._fits: dict[int, Recursion] = {}

    def fit(self, end: int) -> Recursion:
        fitted_at = end - end % REFIT_DAYS
        if fitted_at not in self._fits:
            self._fits[fitted_at] = fit_garch(self._series_up_to(fitted_at))
        return self._fits[fitted_at]


def garch_notes(*fits: Recursion) -> tuple[str, ...]:
    if all(fit.converged for fit in fits):
        return ()
    return (
        "The GARCH fit did not converge, so its volatility is doubtful. Compare other methods.",
    )


def standardised(changes: Floats, deviations: Floats) -> Floats:
    """Changes over their deviations; zero where nothing has ever moved."""
    return changes / np.where(deviations > 0, deviations, np.inf)


def with_own_scales(by_book: Floats, own: Floats, curved: Bools, delta: Floats) -> Floats:
    """Changes in which each `curved` factor moves by its `own` volatility, not the book's.

    The volatility of the book's linear P&L says nothing of how far the underlying of a straddle,
    or of a far out-of-the-money option, can move. The smallest adjustment, in deviations, then
    puts the linear P&L back to what `by_book` gives, so a tiny option changes VaR only a little.
    Shapes: changes (days, scenarios, factors), delta (days, factors).
    """
    changes = by_book.copy()
    changes[:, :, curved] = own
    missing = linear_pnl(by_book[:, :, curved] - own, delta[:, curved])
    direction = delta * np.einsum("dnk,dnk->dk", changes, changes)
    direction = standardised(direction, np.sum(direction * delta, axis=1, keepdims=True))
    changes += missing[:, :, None] * direction[:, None, :]
    return changes
