"""Run a method on a book, for one day or many: from factor history to the P&L's distribution."""

from collections.abc import Iterator

from risk_engine.measures.outcomes import Outcome, apply
from risk_engine.methods.base import Method, Sample
from risk_engine.pricing.scenarios import Scenarios
from risk_engine.pricing.valuation import Valuation
from risk_engine.settings import Settings


def days_spanned(method: Method, settings: Settings) -> int:
    """The days beyond the first that each past change covers, if changes overlap."""
    overlapping = settings.scaling == "overlapping"
    return (
        settings.horizon - 1
        if overlapping and (method.empirical or not method.daily(settings))
        else 0
    )


def daily_returns_used(method: Method, settings: Settings) -> tuple[int, int]:
    """The fewest one-day returns that a forecast asks for, and the most that it uses."""
    fewest, most = method.returns(settings)
    extra = days_spanned(method, settings)
    return fewest + extra, most + extra


def sample_for(valuation: Valuation, method: Method, days: range) -> Sample:
    history, book, settings = valuation.history, valuation.book, valuation.settings
    spanned = days_spanned(method, settings)
    history.require(method.returns(settings)[0], days[0], f"The {method.label} method", spanned)
    step = 1 if method.daily(settings) else 1 + spanned
    return Sample(
        names=history.names,
        changes=history.between(0, days[-1]).changes(step),
        ends=range(days.start - step + 1, days.stop - step + 1),
        periods=settings.horizon // step,
        delta=book.scales(history.levels[days.start : days.stop]) @ book.exposures,
        delta_at=lambda end: (
            book.scales(history.levels[None, end + step - 1])[0] @ valuation.main_exposures
        ),
        relative=history.relative,
        underlyings=book.underlyings,
        minor=lambda: valuation.minor,
        origin=history.origin,
    )


def outcomes(valuation: Valuation, method: Method, days: range) -> Iterator[Outcome]:
    """Forecasts for consecutive days of the history, each on the book as held on that day."""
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
