"""A plotly figure as plain series, which a spreadsheet or a slide can chart for itself."""

import html
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from vardesk import formats
from vardesk.charts.base import SKY

_LONGEST_CATEGORY = 44


@dataclass(frozen=True, eq=False)
class Series:
    """`values` are by category, date or x. `colours` has one for the series, or one a point."""

    name: str
    values: pd.Series
    colours: list[str]
    style: Literal["bar", "solid", "dash", "markers"]
    width: float = 1.5


@dataclass(frozen=True, eq=False)
class Plot:
    """Except in an `xy` plot, all series have one index. Formats are a spreadsheet's."""

    kind: Literal["bars", "columns", "dates", "xy"]
    series: list[Series]
    value_title: str
    value_format: str
    x_title: str
    is_log: bool


def plot_of(figure: go.Figure) -> Plot:
    first, layout = figure.data[0], figure.layout
    if first.type == "bar" and first.orientation == "h":
        names = [formats.shortened(_plain(text), _LONGEST_CATEGORY) for text in first.hovertext]
        values = pd.Series(first.x, names, dtype=float)
        bars = Series(_plain(layout.xaxis.title.text), values, list(first.marker.color), "bar")
        return Plot("bars", [bars], bars.name, _format(layout.xaxis, [bars]), "", False)
    series = [_series(trace) for trace in figure.data if len(trace.x)]
    kind: Literal["columns", "dates", "xy"] = "xy"
    if layout.xaxis.type == "category":
        kind = "columns"
    elif isinstance(first.x[0], str):
        kind, series = "dates", _on_shared_dates(series)
    titles = [_plain(axis.title.text) for axis in (layout.yaxis, layout.xaxis)]
    is_log = layout.yaxis.type == "log"
    form = "0E+0" if is_log else _format(layout.yaxis, series)
    return Plot(kind, series, titles[0], form, titles[1], is_log)


def _plain(label: str | None) -> str:
    return html.unescape(label or "")


def _series(trace: Any) -> Series:
    name, values = _plain(trace.name), pd.Series(trace.y, list(trace.x), dtype=float)
    if trace.type == "bar":
        colour = trace.marker.color
        if isinstance(colour, str):
            return Series(name, values, [colour], "bar")
        return Series("Outcomes", values, [colour[-1]], "solid")  # a histogram, by its outline
    if trace.mode == "markers":
        return Series(name, values, [trace.marker.color], "markers")
    if trace.line.width == 0:  # an edge of a band
        edge = "upper" if trace.fill else "lower"
        return Series(f"{name}, {edge}", values, [SKY], "dash" if "95" in name else "solid", 1.0)
    style: Literal["solid", "dash"] = "solid" if trace.line.dash in (None, "solid") else "dash"
    return Series(name, values, [trace.line.color], style, trace.line.width or 1.5)


def _on_shared_dates(series: list[Series]) -> list[Series]:
    dated = [each.values.set_axis(pd.to_datetime(each.values.index)) for each in series]
    dated = [values[~values.index.duplicated(keep="last")] for values in dated]
    dates = pd.concat(dated, axis=1, sort=True).index

    def spread(values: pd.Series) -> pd.Series:
        is_level = len(values) == 2 and values.nunique() == 1  # drawn from its two ends
        return values.reindex(dates).ffill() if is_level else values.reindex(dates)

    return [
        replace(each, values=values.reindex(dates) if each.style == "markers" else spread(values))
        for each, values in zip(series, dated, strict=True)
    ]


def _format(axis: Any, series: list[Series]) -> str:
    largest = np.nan_to_num(max(each.values.abs().max() for each in series))
    if "%" in (axis.tickformat or ""):
        return "0%" if largest > 0.1 else "0.0%"
    return "#,##0" if largest >= 100 else "#,##0.00"


def round_range(low: float, high: float) -> tuple[float, float, float]:
    """The ends and the step of an axis with about six round ticks."""
    rough = (high - low) / 6 or 1.0
    power = 10.0 ** np.floor(np.log10(rough))
    step = float(next(size * power for size in (1, 2, 5, 10) if size * power >= rough))
    return float(np.floor(low / step) * step), float(np.ceil(high / step) * step), step


def bar_range(plot: Plot) -> tuple[float, float]:
    """With room for the value at the end of each bar."""
    values = plot.series[0].values
    low, high = min(0.0, float(values.min())), max(0.0, float(values.max()))
    room = 0.18 * (high - low) or 1.0
    return low - room * (low < 0), high + room


def x_ends(plot: Plot) -> tuple[float, float]:
    places = [x for series in plot.series for x in series.values.index]
    return min(places), max(places)


def date_step(plot: Plot) -> tuple[int, str]:
    """Between the ticks of its axis of dates."""
    dates = plot.series[0].values.index
    days = (dates[-1] - dates[0]).days
    return (-(-days // 200), "months") if days > 120 else (max(1, -(-days // 6)), "days")
