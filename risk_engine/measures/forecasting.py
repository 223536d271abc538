"""Run a method on a book: from factor history, through revaluation, to VaR and ES."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from risk_engine.measures.quantiles import var_and_es
from risk_engine.methods.base import Covariance, Forecast, Method, Sample, Scenarios
from risk_engine.methods.laws import Tail
from risk_engine.pricing.book import Book
from risk_engine.pricing.valuation import Valuation
from risk_engine.settings import Settings
from risk_engine.types import Floats

LOWEST_CHANGE = -0.9999
_NO_CURVATURE = np.zeros(0)
_FLOORED = (
    "Some scenarios would take a price below zero, and stop at a fall of 99.99%. "
    "The model stretches past changes too far for this horizon or this volatility."
)


@dataclass(frozen=True, eq=False)
class Revalued:
    """Scenarios for one or more days, with the P&L of each, (days, scenarios)."""

    scenarios: Scenarios
    pnl: Floats
    settings: Settings

    @property
    def notes(self) -> tuple[str, ...]:
        return self.scenarios.notes

    def measure(self, pnl: Floats) -> tuple[Floats, Floats]:
        var, es = var_and_es(pnl, self.settings.alpha, self.settings.quantile)
        shift = pnl.mean(axis=-1) if self.settings.origin == "mean" else 0.0
        return var + shift, es + shift

    @property
    def var_and_es(self) -> tuple[Floats, Floats]:
        return self.measure(self.pnl)

    def changes(self, rows: np.ndarray) -> Floats:
        """Some of the first day's scenarios."""
        stretch = np.broadcast_to(self.scenarios.stretch, self.pnl.shape)
        return self.scenarios.changes[0, rows] * stretch[0, rows, None]


@dataclass(frozen=True, eq=False)
class Parametric:
    """One day's P&L as constant + b·y + ½·Σ λⱼ·yⱼ², where the changes are mean + axesᵀ·y."""

    forecast: Covariance
    constant: float
    axes: Floats
    b: Floats
    lam: Floats
    settings: Settings

    @cached_property
    def tail(self) -> Tail:
        return self.forecast.law.tail(self.b, self.lam, self.settings.alpha)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.forecast.notes + self.tail.notes

    @property
    def mean(self) -> float:
        return self.constant + (0.0 if self.forecast.law.centred else 0.5 * self.lam.sum())

    @property
    def var_and_es(self) -> tuple[Floats, Floats]:
        shift = (self.mean if self.settings.origin == "mean" else 0.0) - self.constant
        return np.array([self.tail.var + shift]), np.array([self.tail.es + shift])


Outcome = Revalued | Parametric


def days_a_change(method: Method, settings: Settings) -> int:
    overlapping = settings.scaling == "overlapping" and not method.daily(settings)
    return settings.horizon if overlapping else 1


def daily_returns_used(method: Method, settings: Settings) -> tuple[int, int]:
    """The fewest and the most one-day returns behind a forecast."""
    fewest, most = method.returns(settings)
    extra = days_a_change(method, settings) - 1
    return fewest + extra, most + extra


def sample_for(valuation: Valuation, method: Method, days: range) -> Sample:
    history, book, settings = valuation.history, valuation.book, valuation.settings
    fewest, _ = daily_returns_used(method, settings)
    history.require(fewest, days[0], f"The {method.label} method")
    step = days_a_change(method, settings)
    scales = book.scales(history.levels[days.start : days.stop])
    return Sample(
        names=history.names,
        changes=history.between(0, days[-1]).changes(step),
        ends=range(days.start - step + 1, days.stop - step + 1),
        periods=settings.horizon // step,
        delta=scales @ book.group_delta,
        delta_at=lambda end: (
            book.scales(history.levels[None, end + step - 1])[0] @ book.group_delta
        ),
        relative=history.relative,
        curved=book.curved_factors,
    )


def outcomes(valuation: Valuation, method: Method, days: range) -> Iterator[Outcome]:
    """Forecasts for consecutive days of the history, each on the book re-struck to that day."""
    scales = valuation.book.scales(valuation.history.levels[days.start : days.stop])
    done = 0
    for forecast in method.forecast(sample_for(valuation, method, days), valuation.settings):
        count = len(forecast.changes) if isinstance(forecast, Scenarios) else 1
        yield apply(forecast, valuation, scales[done : done + count])
        done += count


def outcome_today(valuation: Valuation, method: Method) -> Outcome:
    return next(outcomes(valuation, method, range(valuation.day, valuation.day + 1)))


def var_today(valuation: Valuation, method: Method) -> float:
    return float(outcome_today(valuation, method).var_and_es[0][0])


def apply(forecast: Forecast, valuation: Valuation, scales: Floats | None = None) -> Outcome:
    """The P&L that a forecast implies for the book, as it is today unless `scales` are given."""
    if isinstance(forecast, Scenarios):
        return revalue(forecast, valuation, scales)
    scale = np.ones(len(valuation.book.leaders)) if scales is None else scales[0]
    return _expand(forecast, valuation.book, scale, valuation.settings)


def revalue(scenarios: Scenarios, valuation: Valuation, scales: Floats | None = None) -> Revalued:
    if scales is None:
        scales = np.ones((1, len(valuation.book.leaders)))
    scenarios = _above_zero(scenarios, valuation.history.relative)
    pnl = valuation.revaluer.daily_pnl(scenarios.changes, scales, scenarios.stretch)
    return Revalued(scenarios, pnl, valuation.settings)


def _above_zero(scenarios: Scenarios, relative: np.ndarray) -> Scenarios:
    lowest = scenarios.changes.min(initial=0) if scenarios.lowest is None else scenarios.lowest
    if lowest * np.max(scenarios.stretch) >= LOWEST_CHANGE:
        return scenarios
    changes = scenarios.changes * np.expand_dims(scenarios.stretch, -1)
    too_low = relative & (changes < LOWEST_CHANGE)
    if not too_low.any():
        return scenarios
    changes[too_low] = LOWEST_CHANGE
    notes = (*scenarios.notes, _FLOORED)
    return replace(scenarios, changes=changes, stretch=1.0, lowest=None, notes=notes)


def _expand(forecast: Covariance, book: Book, scale: Floats, settings: Settings) -> Parametric:
    delta, mean, root = scale @ book.group_delta, forecast.mean, forecast.root
    constant = float(scale @ book.group_carry + delta @ mean)
    if not forecast.law.curved:
        return Parametric(forecast, constant, root, root @ delta, _NO_CURVATURE, settings)
    gamma = book.gamma(scale)
    compact = np.asarray(np.linalg.qr(root, mode="r"))
    lam, turn = np.linalg.eigh(compact @ gamma @ compact.T)
    axes = turn.T @ compact
    constant += 0.5 * float(mean @ gamma @ mean)
    return Parametric(forecast, constant, axes, axes @ (delta + gamma @ mean), lam, settings)
