"""Intervals for VaR as tables and sentences, the same on the page and the command line."""

from collections.abc import Sequence

import pandas as pd

from risk_engine.digits import grouped
from risk_engine.gbm.history import PriceHistory
from risk_engine.gbm.interval import VarInterval
from risk_engine.gbm.settings import IntervalSettings, tolerance
from vardesk import formats
from vardesk.tables import Kind, Table

TYPED = "Typed parameters"
INTERVAL_LABELS = {"simulated": "Simulated", "exact": "Exact"}


def confidence_terms(confidence: float) -> str:
    return f"{formats.level(confidence)} (tolerance {formats.level(tolerance(confidence))})"


def terms(settings: IntervalSettings) -> str:
    """What a VaR is stated with: 95% (tolerance 5%), 1 day."""
    return f"{confidence_terms(settings.confidence)}, {formats.count(settings.horizon, 'day')}"


def currency_of(history: PriceHistory | None, base: str) -> str:
    return history.currency if history and history.currency else base


def data_behind(history: PriceHistory, kind: str) -> str:
    source = f" ({history.source})" if history.source else ""
    return (
        f"{history.name}{source}: {grouped(len(history.prices) - 1)} {kind} returns, from the "
        f"prices of {history.first_date} to {history.last_date}."
    )


def basis(result: VarInterval, base: str) -> str:
    """What was measured, and on which data."""
    holding = "A long holding"
    if result.value is not None:
        holding += f" worth {formats.money(result.value, currency_of(result.history, base))}"
    if result.history is None:
        window = grouped(result.settings.window)
        return f"{holding}. {TYPED}, taken as estimates from {window} returns."
    return f"{holding}. {data_behind(result.history, 'daily log')}"


def simulation_error(results: Sequence[VarInterval]) -> str:
    settings = results[0].settings
    if settings.interval == "exact":
        return "The exact interval has no simulation error."
    error = max(max(result.lower_error, result.upper_error) for result in results)
    return (
        "Simulation error, a separate matter: a bound's standard error is at most "
        f"{formats.percent(error, 4)} of value ({grouped(settings.paths)} draws, seed "
        f"{settings.seed})."
    )


def interval_table(results: Sequence[VarInterval], base: str) -> Table:
    """A row for each series. All were measured with the same settings."""
    rows = [
        {
            "Series": result.history.name if result.history else TYPED,
            "As of": result.history.last_date if result.history else None,
            "Drift a year": result.parameters.mu,
            "Volatility a year": result.parameters.sigma,
            **_figures(result, base),
        }
        for result in results
    ]
    return _table(rows, results[0].settings, f"{results[0].settings.interval} interval")


def comparison_table(results: Sequence[VarInterval], base: str) -> Table:
    """A row for each kind of interval, on one series."""
    rows = [
        {"Interval": INTERVAL_LABELS[result.settings.interval], **_figures(result, base)}
        for result in results
    ]
    return _table(rows, results[0].settings, "interval by both methods")


def _figures(result: VarInterval, base: str) -> dict[str, object]:
    shares = {"VaR": result.var, "Lower bound": result.lower, "Upper bound": result.upper}
    figures: dict[str, object] = {**shares, "Width over VaR": result.relative_width}
    if result.value is not None:
        figures |= {f"{name}, money": share * result.value for name, share in shares.items()}
        figures["Currency"] = currency_of(result.history, base)
    return figures


def _table(rows: list[dict[str, object]], settings: IntervalSettings, interval: str) -> Table:
    frame = pd.DataFrame(rows).dropna(axis=1, how="all")
    currencies = set(frame.get("Currency", ()))
    unit = currencies.pop() if len(currencies) == 1 else "money"
    if unit != "money":
        frame = frame.drop(columns="Currency").rename(columns=lambda n: n.replace("money", unit))
    kinds: dict[str, Kind] = {
        name: "date" if name == "As of" else "money" if name.endswith(f", {unit}") else "percent"
        for name in frame.columns.difference(["Series", "Interval", "Currency"])
    }
    return Table(
        f"VaR at {terms(settings)}, with its {formats.level(settings.level)} {interval}",
        frame,
        kinds,
        "VaR and its bounds are losses on a long holding, in percent of its value. The interval "
        f"is the estimation error of {grouped(settings.window)} returns, if prices follow "
        "geometric Brownian motion.",
    )
