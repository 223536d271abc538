"""A backtest as a league table, its tests, its exceptions and its traffic light."""

from collections.abc import Iterable

import pandas as pd

from risk_engine.backtest.review import Backtest, MethodBacktest
from risk_engine.backtest.statistics.result import SIGNIFICANCE, TestResult
from risk_engine.backtest.statistics.traffic_light import FEWEST_DAYS_FOR_GREEN
from vardesk import formats
from vardesk.tables import Card, Columns, Kind, Table, table_of

_LEAGUE_TESTS = {
    "kupiec": "Kupiec",
    "binomial": "Exact count",
    "independence": "Clusters",
    "conditional_coverage": "Conditional coverage",
}
_OUTCOMES = {True: "Passes", False: "Fails", None: "Cannot tell"}


def heading_terms(backtest: Backtest) -> str:
    dates = backtest.results[0].series.index
    return f"{formats.terms(backtest.settings)}, {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"


def _kind_for(amounts: Iterable[float]) -> Kind:
    """A series in returns or in millions would show as 0.00 in cents."""
    return "price" if 0 < pd.Series(list(amounts), dtype=float).abs().median() < 1 else "money"


def league_table(backtest: Backtest) -> Table:
    ranked = backtest.ranked
    found = [result.assessment for result in ranked]
    losses = [each.quantile_loss for each in found]
    return table_of(
        f"League table, {heading_terms(backtest)}",
        {
            "Method": ((result.label for result in ranked), None),
            "Result": ((_OUTCOMES[each.passed] for each in found), None),
            "Exceptions": ((f"{each.exceptions:,} of {each.days:,}" for each in found), None),
            "Expected": ((each.expected for each in found), "money"),
            **{
                f"{heading} p": ([each.tests[name].p_value for each in found], "decimal")
                for name, heading in _LEAGUE_TESTS.items()
            },
            "Light": ((each.light.zone.capitalize() for each in found), None),
            "Quantile loss": (losses, _kind_for(losses)),
            "Against the best, p": (
                (r.versus_best and r.versus_best.p_value for r in ranked),
                "decimal",
            ),
        },
        f"A p-value under {SIGNIFICANCE:g} rejects. The result rests on the exact binomial test of "
        "the count, Christoffersen's test for clusters, and the conditional coverage test of both; "
        "Kupiec's approximates the first. The light is for the last 250 periods. A lower "
        "quantile loss is better; the last column is Diebold and Mariano's test of whether the "
        "gap to the lowest is more than chance.",
    )


def verdicts(backtest: Backtest) -> list[str]:
    return [f"{result.label}. {result.assessment.verdict}" for result in backtest.ranked]


def _reading(test: TestResult) -> str:
    if test.p_value is None:
        return "Not run"
    return "Rejects" if test.rejects else "Does not reject"


def tests_table(result: MethodBacktest) -> Table:
    tests = list(result.tests.values())
    return table_of(
        f"Tests of {result.label}",
        {
            "Test": ((test.name for test in tests), None),
            "Statistic": ((test.statistic for test in tests), "decimal"),
            "p-value": ((test.p_value for test in tests), "decimal"),
            f"At {formats.level(SIGNIFICANCE)}": (map(_reading, tests), None),
            "Note": ((test.note or None for test in tests), None),
        },
    )


def exceptions_table(backtest: Backtest, result: MethodBacktest) -> Table:
    rows = result.series[result.series["exception"]].sort_index(ascending=False)
    kind = _kind_for(result.series["var"])
    known = backtest.drivers is not None
    drivers = backtest.drivers.loc[rows.index] if backtest.drivers is not None else pd.DataFrame()
    of_driver: Columns = (
        {
            "Driven by": (drivers["factor"], None),
            "Its change": (drivers["change"], "percent"),
            "Its loss alone": (drivers["loss"], kind),
        }
        if known
        else {}
    )
    return table_of(
        f"Exceptions of {result.label}" + (f", {backtest.settings.base}" if known else ""),
        {
            "Forecast made on": (rows.index, "date"),
            "VaR": (rows["var"], kind),
            "Loss": (-rows["pnl"], kind),
            "Excess": (-rows["pnl"] - rows["var"], kind),
            **of_driver,
        },
        "Each loss came over the horizon that starts on the date shown." if known else "",
    )


def series_table(backtest: Backtest) -> Table:
    series = backtest.series
    kind = _kind_for(series["var"])
    return table_of(
        "Forecasts and P&L",
        {
            "Date": (series["date"], "date"),
            "Method": (series["method"].map({r.method: r.label for r in backtest.results}), None),
            "VaR": (series["var"], kind),
            "ES": (series["es"], kind),
            "P&L": (series["pnl"], kind),
        },
    )


def light_card(backtest: Backtest, result: MethodBacktest) -> Card:
    light, settings = result.assessment.light, backtest.settings
    if light.zone == "green" and light.days < FEWEST_DAYS_FOR_GREEN:
        tested = f"{light.exceptions} of {light.days} exceeded"
        return Card(
            f"Backtest, {formats.terms(settings)}", "No light", tested, "Too few days to tell."
        )
    plus = "" if light.plus_factor is None else f" The plus factor is {light.plus_factor:.2f}."
    return Card(
        f"Backtest, {formats.terms(settings)}",
        f"{light.zone.capitalize()} zone",
        f"{light.exceptions} of {light.days} exceeded",
        f"The Basel traffic light for {result.label}; {light.days * settings.alpha:.1f} "
        f"exceptions are expected.{plus} {light.note}",
        alert=light.zone == "red",
    )
