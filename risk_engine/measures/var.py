"""VaR and ES on the as-of date, with what is known about their errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
from scipy.special import chdtri, stdtrit

from risk_engine.errors import ShortHistoryError
from risk_engine.measures.forecasting import (
    Outcome,
    Parametric,
    Revalued,
    apply,
    daily_returns_used,
    outcome_today,
)
from risk_engine.measures.quantiles import order_interval
from risk_engine.methods import draws, monte_carlo
from risk_engine.methods.base import Forecast, Method
from risk_engine.methods.registry import PAPER_METHODS, method_named
from risk_engine.pricing.valuation import Valuation
from risk_engine.settings import Settings
from risk_engine.types import Floats, Progress, no_progress

MATERIAL_ERROR = 0.10


@dataclass(frozen=True)
class Interval:
    """How far VaR could be off because history is finite, if the method's assumptions hold."""

    lower: float
    upper: float
    level: float
    basis: str


@dataclass(frozen=True, eq=False)
class VarResult:
    """Losses are positive, in `settings.base`.

    var_error, es_error: standard errors of the simulation; None if nothing is simulated.
    chebyshev: the most that VaR could be under any law with this mean and deviation.
    full_revaluation: for an approximation of a book with options, the VaR from revaluing in
        full under the same normal changes.

    The fields with an underscore are for the engine's own modules, and are no part of the API.
    """

    method: str
    var: float
    es: float
    var_error: float | None
    es_error: float | None
    interval: Interval | None
    chebyshev: float
    full_revaluation: float | None
    value: float
    as_of: date
    first_date: date
    returns: int
    settings: Settings
    warnings: tuple[str, ...]
    _outcome: Outcome = field(repr=False)
    _valuation: Valuation = field(repr=False)

    @property
    def label(self) -> str:
        return method_named(self.method).label

    @property
    def revalues_in_full(self) -> bool:
        return isinstance(self._outcome, Revalued)


def measure(valuation: Valuation, name: str | None = None) -> VarResult:
    """By the named method, or else by the one in the settings."""
    method = method_named(name or valuation.settings.method)
    settings, day = valuation.settings, valuation.day
    outcome = outcome_today(valuation, method)
    var, es = (float(figure[0]) for figure in outcome.var_and_es)
    returns = min(day, daily_returns_used(method, settings)[1])
    full = _full_revaluation(outcome, valuation)
    var_error, es_error = _simulation_errors(outcome)
    return VarResult(
        method=method.name,
        var=var,
        es=es,
        var_error=var_error,
        es_error=es_error,
        interval=_interval(outcome, method, valuation),
        chebyshev=_chebyshev(outcome),
        full_revaluation=full,
        value=valuation.value,
        as_of=valuation.as_of,
        first_date=valuation.history.date(day - returns),
        returns=returns,
        settings=replace(settings, method=method.name),
        warnings=(
            *valuation.warnings,
            *valuation.data_warnings(day - returns, day),
            *outcome.notes,
            *_approximation_warning(method, var, full, settings),
        ),
        _outcome=outcome,
        _valuation=valuation,
    )


@dataclass(frozen=True, eq=False)
class Comparison:
    """Several methods on one book. `refusals` says why any other could not give a figure."""

    results: tuple[VarResult, ...]
    refusals: tuple[str, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        own = [warning for result in self.results for warning in result.warnings]
        return tuple(dict.fromkeys([*self.refusals, *own]))


def usual_methods(settings: Settings) -> tuple[str, ...]:
    return tuple(dict.fromkeys([settings.method, "filtered", *PAPER_METHODS]))


def compare(
    valuation: Valuation,
    names: Sequence[str],
    progress: Progress = no_progress,
    known: Sequence[VarResult] = (),
) -> Comparison:
    """Methods that lack history are named and left out, unless there is no figure at all."""
    results, failures = list(known), {}
    for place, name in enumerate(names):
        label = method_named(name).label
        progress(place / len(names), f"{label} VaR")
        try:
            results.append(measure(valuation, name))
        except ShortHistoryError as failure:
            failures[label] = failure
    progress(1.0, "VaR")
    if not results:
        raise next(iter(failures.values()))
    refusals = (f"There is no {label} figure. {failure}" for label, failure in failures.items())
    return Comparison(tuple(results), tuple(refusals))


def pnl_outcomes(result: VarResult) -> Floats:
    """Equally likely P&L from which the result's VaR is counted, for drawing."""
    outcome = result._outcome
    if isinstance(outcome, Revalued):
        pnl = outcome.pnl[0]
    else:
        pnl = outcome.constant + outcome.forecast.law.outcomes(outcome.b, outcome.lam)
    return pnl - _mean_and_deviation(outcome)[0] if result.settings.origin == "mean" else pnl


def _mean_and_deviation(outcome: Outcome) -> tuple[float, float]:
    if isinstance(outcome, Parametric):
        return outcome.mean, outcome.tail.deviation
    return float(outcome.pnl.mean()), float(outcome.pnl.std(ddof=1))


def _chebyshev(outcome: Outcome) -> float:
    mean, deviation = _mean_and_deviation(outcome)
    settings = outcome.settings
    return float(deviation / math.sqrt(settings.alpha) - (settings.origin == "zero") * mean)


def _simulation_errors(outcome: Outcome) -> tuple[float | None, float | None]:
    if not (isinstance(outcome, Revalued) and outcome.scenarios.simulated):
        return None, None
    by_batch = [outcome.measure(batch) for batch in np.array_split(outcome.pnl[0], draws.BATCHES)]
    var_error, es_error = np.std(by_batch, axis=0, ddof=1) / math.sqrt(draws.BATCHES)
    return float(var_error), float(es_error)


def _interval(outcome: Outcome, method: Method, valuation: Valuation) -> Interval | None:
    settings = valuation.settings
    # Both kinds of interval need independent returns, which overlapping ones are not.
    if method.interval is None or (settings.scaling == "overlapping" and settings.horizon > 1):
        return None
    if method.interval == "order" and isinstance(outcome, Revalued):
        pnl = outcome.pnl[0] - (settings.origin == "mean") * outcome.pnl.mean()
        lower, upper, level = order_interval(pnl, settings.alpha, settings.level)
        return Interval(float(lower), float(upper), level, "order statistics")
    freedom, tail = settings.window - 1, (1 - settings.level) / 2
    multiples = np.sqrt(freedom / chdtri(freedom, np.array([tail, 1 - tail])))
    bounds = [apply(_widened(outcome, m), valuation).var_and_es[0][0] for m in multiples]
    if settings.mean == "estimated" and settings.origin == "zero":
        bounds = _with_error_of_mean(bounds, outcome)
    return Interval(float(min(bounds)), float(max(bounds)), settings.level, "chi-square")


def _widened(outcome: Outcome, multiple: float) -> Forecast:
    """The forecast with every deviation multiplied, about the same mean."""
    if isinstance(outcome, Parametric):
        return replace(outcome.forecast, root=outcome.forecast.root * multiple)
    if outcome.settings.mean == "zero":
        return replace(outcome.scenarios, stretch=multiple)
    changes = outcome.scenarios.changes
    mean = changes.mean(axis=1, keepdims=True)
    return replace(outcome.scenarios, changes=mean + (changes - mean) * multiple)


def _with_error_of_mean(bounds: list[float], outcome: Outcome) -> list[float]:
    """An estimated mean errs independently of the deviation, so the two add in quadrature."""
    settings, var = outcome.settings, outcome.var_and_es[0][0]
    error = _mean_and_deviation(outcome)[1] * math.sqrt(settings.horizon / settings.window)
    margin = stdtrit(settings.window - 1, (1 + settings.level) / 2) * error
    return [
        var - math.hypot(var - min(bounds), margin),
        var + math.hypot(max(bounds) - var, margin),
    ]


def _full_revaluation(outcome: Outcome, valuation: Valuation) -> float | None:
    if not (isinstance(outcome, Parametric) and valuation.book.curved.any()):
        return None
    forecast, settings = outcome.forecast, valuation.settings
    enough = replace(settings, paths=max(settings.paths, draws.fewest_paths(settings)))
    scenarios = monte_carlo.simulate(forecast.root, forecast.mean, valuation.delta, enough)
    return float(apply(scenarios, valuation).var_and_es[0][0])


def _approximation_warning(
    method: Method, var: float, full: float | None, settings: Settings
) -> tuple[str, ...]:
    if full is None or abs(var - full) <= MATERIAL_ERROR * abs(full) + 0.01:
        return ()
    return (
        f"{method.label} VaR {'understates' if var < full else 'overstates'} the risk of this "
        f"book's options: it gives {var:,.0f} {settings.base}, where full revaluation under the "
        f"same changes gives {full:,.0f} {settings.base}.",
    )
