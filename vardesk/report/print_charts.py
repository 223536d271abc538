"""Draw a plotly figure of bars, lines and markers with Matplotlib, since plotly needs a browser."""

import html
import io
from typing import Any

import numpy as np
import plotly.graph_objects as go
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, DateFormatter, DayLocator
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from vardesk import formats
from vardesk.charts.base import DAY_MILLISECONDS

_DOTS_AN_INCH = 220
_FONT_POINTS = 7.5
_DASHES = {"solid": "-", "dash": "--", "dot": ":", "dashdot": "-."}


def as_png(figure: go.Figure, width_inches: float, height_inches: float) -> bytes:
    drawing = Figure((width_inches, height_inches), layout="constrained")
    axes = drawing.add_subplot()
    for place, trace in enumerate(figure.data):
        if trace.type == "bar":
            _bars(axes, trace, place, len(figure.data))
        else:
            _line_or_markers(axes, trace, figure.data[place - 1])
    if figure.layout.yaxis.type == "log":
        axes.set_yscale("log")
    for shape in figure.layout.shapes:
        if shape.type == "line" and shape.y0 == shape.y1:
            axes.axhline(shape.y0, color=shape.line.color, linestyle="--", linewidth=0.9)
    if figure.layout.yaxis.rangemode == "tozero":
        axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    _axis(axes.xaxis, figure.layout.xaxis)
    _axis(axes.yaxis, figure.layout.yaxis)
    if ends := figure.layout.xaxis.range:
        axes.set_xlim(*np.array(ends, "datetime64[D]" if isinstance(ends[0], str) else float))
    if figure.layout.yaxis.autorange == "reversed":
        axes.invert_yaxis()
    axes.spines[:].set_visible(False)
    axes.set_axisbelow(True)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            fontsize=_FONT_POINTS, frameon=False, ncols=6, loc="lower left", bbox_to_anchor=(0, 1)
        )
    file = io.BytesIO()
    drawing.savefig(file, format="png", dpi=_DOTS_AN_INCH)
    return file.getvalue()


def _plain(label: str | None) -> str:
    """Undo the escaping for plotly, and keep Matplotlib from reading $...$ as mathematics."""
    return html.unescape(label or "").replace("$", r"\$")


def _bars(axes: Axes, trace: Any, place: int, count: int) -> None:
    colour = trace.marker.color if isinstance(trace.marker.color, str) else list(trace.marker.color)
    if trace.orientation == "h":
        bars = axes.barh(trace.y, trace.x, 0.72, color=colour)
        axes.bar_label(bars, list(trace.text), padding=3, fontsize=_FONT_POINTS)
        axes.axvline(0, color="#56606D", linewidth=0.6)
    elif isinstance(trace.x[0], str):
        width = 0.8 / count
        centres = np.arange(len(trace.x)) + (place - (count - 1) / 2) * width
        axes.bar(centres, trace.y, width, color=colour, label=_plain(trace.name))
        axes.set_xticks(range(len(trace.x)), list(trace.x))
        axes.axhline(0, color="#56606D", linewidth=0.6)
    else:
        axes.bar(trace.x, trace.y, 0.94 * (trace.x[1] - trace.x[0]), color=colour)


def _line_or_markers(axes: Axes, trace: Any, before: Any) -> None:
    x = np.array(trace.x)
    if x.dtype.kind in "UO" or not len(x):
        x, locator = x.astype("datetime64[D]"), AutoDateLocator(minticks=3)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    label = _plain(trace.name)
    if trace.fill == "tonexty":
        *colour, opacity = map(float, trace.fillcolor.strip("rgba()").split(","))
        shade = (*(part / 255 for part in colour), opacity)
        axes.fill_between(x, before.y, trace.y, color=shade, linewidth=0, label=label)
    elif trace.showlegend is False and trace.line.width == 0:
        return
    elif trace.mode == "markers":
        axes.plot(x, trace.y, "o", color=trace.marker.color, fillstyle="none", label=label)
    else:
        line = trace.line
        style = _DASHES[line.dash or "solid"]
        style += "o" * ("markers" in (trace.mode or ""))
        axes.plot(
            x,
            np.array(trace.y, dtype=float),
            style,
            markersize=3,
            color=line.color,
            linewidth=0.75 * (line.width or 1.5),
            label=label,
        )


def _axis(axis: Any, layout: Any) -> None:
    axis.set_label_text(_plain(layout.title.text), fontsize=_FONT_POINTS)
    axis.set_tick_params(labelsize=_FONT_POINTS, length=0)
    axis.get_offset_text().set_fontsize(_FONT_POINTS)
    if layout.tickvals is not None:
        axis.set_ticks(list(layout.tickvals), [_plain(text) for text in layout.ticktext])
        return
    if layout.type == "category":
        return
    axis.grid(color="#E4E8ED", linewidth=0.6)
    if layout.type == "log":
        axis.minorticks_off()
        return
    if layout.dtick == DAY_MILLISECONDS:
        axis.set_major_locator(DayLocator())
        axis.set_major_formatter(DateFormatter(layout.tickformat))
        return
    if layout.nticks and not isinstance(axis.get_major_formatter(), ConciseDateFormatter):
        axis.set_major_locator(MaxNLocator(layout.nticks - 1, steps=[1, 2, 5, 10]))
    if (layout.tickformat or "").endswith("%"):
        axis.set_major_formatter(PercentFormatter(1))
    elif not isinstance(axis.get_major_formatter(), ConciseDateFormatter):
        axis.set_major_formatter(
            FuncFormatter(lambda value, _: formats.compact(value, 1e9, None if value % 1 else 0))
        )
