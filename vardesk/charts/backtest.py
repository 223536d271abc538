"""Charts of forecasts against what happened."""

import numpy as np
import pandas as pd

from risk_engine.backtest.review import Backtest, MethodBacktest
from risk_engine.backtest.statistics.traffic_light import BASEL_DAYS
from risk_engine.digits import grouped
from vardesk import formats
from vardesk.charts.base import (
    GREY,
    ORANGE,
    RED,
    Chart,
    escape,
    method_colour,
    new_figure,
    tick_whole_days,
)

_MARKERS = ("circle-open", "x-thin-open", "square-open", "diamond-open", "triangle-up-open")


def _days(dates: pd.Index) -> list[str]:
    return list(dates.strftime("%Y-%m-%d"))


def var_against_loss_chart(backtest: Backtest, absolute: bool = False, height: int = 380) -> Chart:
    """With `absolute`, gains are drawn as losses too, as Ludwiczak does; exceptions stay losses."""
    settings, results = backtest.settings, backtest.results
    unit = settings.base if backtest.drivers is not None else "in the file's unit"
    what = "Absolute change" if absolute else "Loss"
    figure = new_figure("", f"{what} and VaR, {unit}", height, legend_traceorder="normal")
    pnl = results[0].series["pnl"]
    figure.add_scatter(
        x=_days(pnl.index),
        y=(pnl.abs() if absolute else -pnl).to_numpy(),
        name=what,
        mode="lines",
        line={"color": GREY, "width": 0.7},
        opacity=0.7,
        hovertemplate="%{x}: %{y:,.0f}<extra></extra>",
    )
    for place, result in enumerate(results):
        series, colour, name = (
            result.series,
            method_colour(result.method, place),
            escape(result.label),
        )
        figure.add_scatter(
            x=_days(series.index),
            y=series["var"].to_numpy(),
            name=name,
            legendgroup=result.method,
            mode="lines",
            line={"color": colour, "width": 1.6},
            hovertemplate="%{x}: VaR %{y:,.0f}",
        )
        missed = series[series["exception"]]
        figure.add_scatter(
            x=_days(missed.index),
            y=-missed["pnl"].to_numpy(),
            name=formats.count(len(missed), "exception"),
            legendgroup=result.method,
            mode="markers",
            customdata=[[result.method, day] for day in _days(missed.index)],
            marker={
                "color": colour,
                "symbol": _MARKERS[place % len(_MARKERS)],
                # Above six, plotly gives a click in the very middle to the line under the mark.
                "size": 6 + 3 * (place % 3),
                "line": {"width": 1.6 if place else 3.5},
            },
            hovertemplate="%{x}: loss %{y:,.0f}",
        )
    tick_whole_days(figure, pnl.index[0], pnl.index[-1])
    counts = formats.listed(
        [f"{grouped(result.exceptions)} for {result.label}" for result in results]
    )
    days = results[0].days
    sentence = (
        f"Of {grouped(days)} forecasts, about {grouped(days * settings.alpha, 1)} should be "
        f"exceeded by the loss; the count is {counts}"
    )
    if absolute:
        either = [f"{grouped((r.series['pnl'].abs() > r.series['var']).sum())}" for r in results]
        sentence += f", or {formats.listed(either)} with gains counted too"
    return Chart(f"VaR against {what.lower()}, {formats.terms(settings)}", figure, f"{sentence}.")


def traffic_light_chart(backtest: Backtest, result: MethodBacktest, place: int = 0) -> Chart:
    history = result.light_history
    yellow, red = backtest.zone_starts
    figure = new_figure("", f"Exceptions in the last {BASEL_DAYS} periods", height=340)
    figure.add_scatter(
        x=_days(history.index),
        y=history["exceptions"].to_numpy(),
        name=escape(result.label),
        mode="lines" if len(history) > 1 else "markers",
        line={"color": method_colour(result.method, place), "shape": "hv", "width": 2},
    )
    for zone, start, colour, dash in (("Yellow", yellow, ORANGE, "dot"), ("Red", red, RED, "dash")):
        figure.add_hline(
            y=start - 0.5,
            line={"color": colour, "dash": dash},
            annotation={"text": f"{zone} zone from {start}"},
            annotation_position="top left",
        )
    figure.update_yaxes(range=[-0.3, 1.12 * max(red, history["exceptions"].max())])
    green, in_yellow, in_red = (
        formats.percent(float(np.mean(history["zone"] == zone)))
        for zone in ("green", "yellow", "red")
    )
    return Chart(
        f"Traffic light over time, {result.label}, {formats.terms(backtest.settings)}",
        figure,
        f"The light was green on {green} of these days, yellow on {in_yellow} and red on {in_red}.",
    )
