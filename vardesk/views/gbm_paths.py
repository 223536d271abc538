"""A multi-period simulation as a table and sentences."""

import pandas as pd

from risk_engine.digits import grouped
from risk_engine.gbm.paths import PathSimulation
from risk_engine.gbm.settings import STEP_ADJECTIVES, tolerance
from vardesk import formats
from vardesk.tables import Table
from vardesk.views.gbm_interval import TYPED, data_behind

FORMULA, SQUARE_ROOT = "One-period formula", "Square root of time"


def last_row(result: PathSimulation, confidence: float) -> pd.Series:
    """The row of `result.table` for the last horizon."""
    return result.table[result.table["confidence"] == confidence].iloc[-1]


def last_horizon(result: PathSimulation) -> str:
    return formats.count(result.settings.horizons[-1], result.settings.step)


def basis(result: PathSimulation, currency: str) -> str:
    settings, parameters = result.settings, result.parameters
    data = f"{TYPED}."
    if result.history:
        data = data_behind(result.history, STEP_ADJECTIVES[settings.step])
    return (
        f"A long holding worth {formats.money(result.value, currency)}. {data} "
        f"Mean return {formats.percent(parameters.mu, 3)} and deviation "
        f"{formats.percent(parameters.sigma, 3)} a {settings.step}."
    )


def var_table(result: PathSimulation, currency: str) -> Table:
    settings, table = result.settings, result.table
    amounts = {
        "Quantile of value": table["quantile"],
        "VaR": table["var"],
        "Simulation error": table["simulation_error"],
        **({"Estimation error": table["estimation_error"]} if result.history else {}),
        FORMULA: table["formula"],
        SQUARE_ROOT: table["square_root"],
    }
    steps = f"{settings.step.capitalize()}s"
    labels = {
        steps: table["horizon"],
        "Confidence": table["confidence"].map(formats.level),
        "Tolerance": table["confidence"].map(tolerance).map(formats.level),
    }
    estimation = (
        f"Estimation error is the standard error that {grouped(settings.window)} returns leave in "
        "VaR; more paths do not shrink it."
        if result.history
        else "Typed parameters are taken as true, so no estimation error is shown."
    )
    return Table(
        f"VaR by horizon and tolerance, {currency}",
        pd.DataFrame(labels | amounts),
        {steps: "count", **dict.fromkeys(amounts, "money")},
        "Simulation error is the standard error of the quantile and of VaR, from "
        f"{grouped(settings.paths)} paths with seed {settings.seed}. {estimation} The one-period "
        "formula, (z·σ·√T − μ·T)·W₀, treats the horizon as one step. Square root of time "
        f"multiplies its one-{settings.step} figure by √T.",
    )
