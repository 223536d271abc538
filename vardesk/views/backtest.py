"""A backtest as a league table, its tests, its exceptions and its traffic light."""

from collections.abc import Iterable

import pandas as pd

from risk_engine.backtest.review import Backtest, MethodBacktest
from risk_engine.backtest.statistics.result import SIGNIFICANCE, TestResult
from risk_engine.backtest.statistics.traffic_light import FEWEST_DAYS_FOR_GREEN, TrafficLight
from risk_engine.digits import grouped
from vardesk import formats
from vardesk.status import Status
from vardesk.tables import Card, Columns, Kind, Table, table_of

_LEAGUE_TESTS = {
    "kupiec": "Kupiec",
    "binomial": "Binomial",
    "independence": "Christoffersen independence",
    "conditional_coverage": "Conditional coverage",
}
_OUTCOMES = {
    True: Status.GOOD.mark("Passes"),
    False: Status.BAD.mark("Fails"),
    None: Status.UNKNOWN.mark("Cannot tell"),
}
_ZONES = {"green": Status.GOOD, "yellow": Status.WATCH, "red": Status.BAD}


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
            "Result": ((_OUTCOMES[each.passed] for each in found), "status"),
            "Exceptions": (
                (f"{grouped(each.exceptions)} of {grouped(each.days)}" for each in found),
                None,
            ),
            "Expected": ((each.expected for each in found), "ratio"),
            **{
                f"{heading} p": ([each.tests[name].p_value for each in found], "p")
                for name, heading in _LEAGUE_TESTS.items()
            },
            "Traffic light": ((zone_cell(each.light) for each in found), "status"),
            "Quantile loss": (losses, _kind_for(losses)),
            "Diebold-Mariano p": ((r.versus_best and r.versus_best.p_value for r in ranked), "p"),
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
        return Status.UNKNOWN.mark("Not run")
    return Status.BAD.mark("Rejects") if test.rejects else Status.GOOD.mark("Does not reject")


def _is_too_short(light: TrafficLight) -> bool:
    return light.zone == "green" and light.days < FEWEST_DAYS_FOR_GREEN


def zone_cell(light: TrafficLight) -> str:
    if _is_too_short(light):
        return Status.UNKNOWN.mark("No light")
    return _ZONES[light.zone].mark(light.zone.capitalize())


def tests_table(result: MethodBacktest) -> Table:
    tests = list(result.tests.values())
    return table_of(
        f"Tests of {result.label}",
        {
            "Test": ((test.name for test in tests), None),
            "Statistic": ((test.statistic for test in tests), "ratio"),
            "p-value": ((test.p_value for test in tests), "p"),
            f"At {formats.level(SIGNIFICANCE)}": (map(_reading, tests), "status"),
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
    if _is_too_short(light):
        tested = f"{light.exceptions} of {light.days} exceeded"
        return Card(
            f"Backtest, {formats.terms(settings)}",
            "No light",
            tested,
            "Too few days to tell.",
            Status.UNKNOWN,
        )
    plus = "" if light.plus_factor is None else f" The plus factor is {light.plus_factor:.2f}."
    return Card(
        f"Backtest, {formats.terms(settings)}",
        f"{light.zone.capitalize()} zone",
        f"{light.exceptions} of {light.days} exceeded",
        f"The Basel traffic light for {result.label}; {light.days * settings.alpha:.1f} "
        f"exceptions are expected.{plus} {light.note}",
        _ZONES[light.zone],
    )
