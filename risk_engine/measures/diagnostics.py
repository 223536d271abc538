"""How the risk factors behave: volatility, normality, correlation and the fitted mixture."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr, ndtri

from risk_engine.digits import grouped
from risk_engine.errors import RiskError
from risk_engine.measures.forecasting import sample_for
from risk_engine.methods import hull_white
from risk_engine.methods.mixture import Mixture, band_counts, band_probabilities
from risk_engine.pricing.valuation import Valuation
from risk_engine.types import Floats, Ints

NORMALITY_LEVEL = 0.01
_SHAPIRO_SIZES = (12, 5_000)


@dataclass(frozen=True, eq=False)
class RollingDiagnostics:
    """Dates by factor, each over the window that ends on the date.

    A constant has no p-value, and a window with a stand-in has neither figure.
    """

    deviation: pd.DataFrame
    shapiro_p: pd.DataFrame
    window: int


@dataclass(frozen=True, eq=False)
class FittedMixture:
    """`changes` are in deviations; the shares are of the bands within 1, 2, 3 and beyond."""

    factor: str
    mixture: Mixture
    deviation: float
    changes: Floats
    observed_shares: Floats
    fitted_shares: Floats
    normal_shares: Floats


def main_factors(valuation: Valuation, most: int) -> Ints:
    """The prices and exchange rates to which the book is most exposed, in their own order."""
    history, book = valuation.history, valuation.book
    gross = np.abs(valuation.delta) + 0.01 * np.abs(np.diag(book.gamma()))
    priced = np.flatnonzero([factor.kind in ("currency", "price") for factor in history.factors])
    if not len(priced):
        raise RiskError("The book holds only the base currency, so it has no price to show.")
    return np.sort(priced[np.argsort(-gross[priced], kind="stable")[:most]])


def rolling_diagnostics(valuation: Valuation, start: date | None, most: int) -> RollingDiagnostics:
    history, window = (
        valuation.history.only(main_factors(valuation, most)),
        valuation.settings.window,
    )
    window = history.require(window, valuation.day, "A rolling chart")
    first = min(valuation.day, max(window, history.day_on_or_after(start) if start else 0))
    past = history.between(first - window, valuation.day)
    deviation, shapiro = {}, {}
    for name, series, observed in zip(past.names, past.changes().T, past.observed.T, strict=True):
        windows = sliding_window_view(series, window)
        real = np.where(sliding_window_view(observed, window + 1).all(axis=1), 1, np.nan)
        deviation[name] = real * windows.std(axis=1, ddof=1)
        shapiro[name] = real * shapiro_wilk_p(windows)
    dates = history.dates[first : valuation.day + 1]
    return RollingDiagnostics(pd.DataFrame(deviation, dates), pd.DataFrame(shapiro, dates), window)


def shapiro_wilk_p(samples: Floats) -> Floats:
    """Royston's (1995) approximation for each row; NaN for a constant one.

    SciPy's takes one sample at a time, which is too slow for a chart of thousands.
    """
    size = samples.shape[1]
    if not _SHAPIRO_SIZES[0] <= size <= _SHAPIRO_SIZES[1]:
        raise RiskError(
            "The Shapiro-Wilk test needs a window of 12 to 5\u202f000 returns, not "
            f"{grouped(size)}."
        )
    spread = samples.var(axis=1) * size
    fit = (np.sort(samples, axis=1) @ _shapiro_weights(size)) ** 2
    misfit = 1 - fit / np.where(spread > 1e-24, spread, np.nan)
    mean = np.polyval([0.0038915, -0.083751, -0.31082, -1.5861], np.log(size))
    deviation = np.exp(np.polyval([0.0030302, -0.082676, -0.4803], np.log(size)))
    return ndtr((mean - np.log(np.maximum(misfit, 1e-300))) / deviation)


def _shapiro_weights(size: int) -> Floats:
    scores = ndtri((np.arange(1, size + 1) - 0.375) / (size + 0.25))
    corrections = [
        np.polyval([-3.582633, 5.682633, -1.752461, -0.293762, 0.042981, 0], size**-0.5),
        np.polyval([-2.706056, 4.434685, -2.07119, -0.147981, 0.221157, 0], size**-0.5),
    ]
    top = scores[-2:] / np.linalg.norm(scores) + corrections
    middle = scores[2:-2] * np.sqrt(1 - 2 * top @ top) / np.linalg.norm(scores[2:-2])
    return np.concatenate([-top[::-1], middle, top])


def correlations(valuation: Valuation, most: int) -> pd.DataFrame:
    """Of daily changes over the window; NaN for a factor that did not move."""
    history, window = (
        valuation.history.only(main_factors(valuation, most)),
        valuation.settings.window,
    )
    window = history.require(window, valuation.day, "A correlation")
    changes = history.between(valuation.day - window, valuation.day).changes()
    return pd.DataFrame(changes, columns=history.names).corr()


def fitted_mixtures(valuation: Valuation, most: int) -> list[FittedMixture]:
    """The marginals that `hull-white` uses today."""
    sample = sample_for(valuation, hull_white.METHOD, range(valuation.day, valuation.day + 1))
    marginals, fits = next(hull_white.fitted(sample, valuation.settings))
    shares = band_counts(marginals.changes) / len(marginals.changes)
    return [
        FittedMixture(
            sample.names[factor],
            Mixture(*fits[factor]),
            float(marginals.deviations[factor]),
            marginals.changes[:, factor],
            shares[factor],
            band_probabilities(fits[factor]),
            band_probabilities(np.array([0.5, 1.0])),
        )
        for factor in main_factors(valuation, most)
    ]
