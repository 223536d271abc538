"""A desk's recorded figures over time."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from risk_engine.desk.history import DeskHistory
from risk_engine.desk.record import Record
from risk_engine.digits import grouped
from vardesk import formats
from vardesk.charts.base import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    Chart,
    escape,
    new_figure,
    series_colour,
    tick_whole_days,
)
from vardesk.views.limits import limit_name

_HEIGHT, _MOST_MARKED = 270, 40


def _alike(history: DeskHistory) -> list[Record]:
    """One axis has one unit, so those in another base, confidence or horizon are left out."""
    horizon = history.records[-1].policy.settings.horizon
    return [record for record in history.comparable if record.policy.settings.horizon == horizon]


def _draw(
    figure: go.Figure,
    records: Sequence[Record],
    values: Sequence[float | None],
    name: str,
    colour: str,
    form: str = ",.0f",
) -> None:
    figure.add_scatter(
        x=np.array([str(record.as_of) for record in records]),  # plotly checks a list item by item
        y=np.array(values, dtype=float),
        name=escape(name),
        mode="lines+markers" if len(records) <= _MOST_MARKED else "lines",
        line={"color": colour, "width": 1.8},
        hovertemplate=f"%{{x|%Y-%m-%d}}: %{{y:{form}}}",
    )
    figure.update_yaxes(rangemode="tozero")
    tick_whole_days(figure, records[0].as_of, records[-1].as_of)


def _range(values: Sequence[float], base: str) -> str:
    if min(values) == max(values):
        return formats.money(values[0], base)
    return f"between {formats.number(min(values))} and {formats.money(max(values), base)}"


def risk_over_time_chart(history: DeskHistory) -> Chart:
    records = _alike(history)
    settings, var = records[-1].policy.settings, [record.figures.var for record in records]
    figure = new_figure("", settings.base, _HEIGHT)
    _draw(figure, records, var, "VaR", BLUE)
    _draw(figure, records, [record.figures.es for record in records], "ES", ORANGE)
    others = len(history.records) - len(records)
    left_out = f" Records under other terms are not drawn: {grouped(others)}." if others else ""
    sentence = f"Recorded VaR has been {_range(var, settings.base)}.{left_out}"
    return Chart(f"VaR and ES as recorded, {formats.terms(settings)}", figure, sentence)


def open_position_chart(history: DeskHistory) -> Chart:
    base = history.records[-1].policy.settings.base
    records = [record for record in history.records if record.policy.settings.base == base]
    overall = [record.figures.open_position for record in records]
    figure = new_figure("", base, _HEIGHT, showlegend=False)
    _draw(figure, records, overall, "Open position", BLUE)
    sentence = f"The overall open position has been {_range(overall, base)}."
    return Chart("Open position as recorded", figure, sentence)


def limit_use_chart(history: DeskHistory) -> Chart:
    records = history.records
    uses = [{use.limit.subject: use for use in record.figures.limits} for record in records]
    limits = {subject: use.limit for day in uses for subject, use in day.items()}
    figure = new_figure("", "Share of the limit", _HEIGHT, showlegend=True)
    for place, (subject, limit) in enumerate(limits.items()):
        shares = [day[subject].share if subject in day else None for day in uses]
        _draw(figure, records, shares, limit_name(limit), series_colour(place), ".0%")
    breached = sum(record.figures.breached for record in records)
    figure.add_hline(y=1, line={"color": RED if breached else GREY, "dash": "dash"})
    highest = max(record.figures.limit_use or 0 for record in records)
    figure.update_yaxes(tickformat=".0%", range=[0, 1.08 * max(1, highest)])
    sentence = (
        f"A limit was breached on {grouped(breached)} of {formats.count(len(records), 'day')}."
    )
    return Chart("Use of limits as recorded", figure, sentence)
