"""The rolling study: one instrument's forecasts, and heat maps of many."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from risk_engine.digits import grouped
from risk_engine.gbm.normality import SIGNIFICANCE
from risk_engine.gbm.settings import IntervalSettings
from risk_engine.gbm.study import QUANTILES, InstrumentStudy, IntervalStudy
from risk_engine.types import Floats
from vardesk import formats
from vardesk.charts.base import BLUE, GREY, ORANGE, RED, Chart, escape, new_figure
from vardesk.charts.gbm_marks import HEIGHT, add_band, translucent
from vardesk.views.gbm_study import GATED, UNGATED

_QUANTILE_AXIS = "Quantile of the estimate taken as the forecast"
_ROW_PIXELS = 14
_TALLEST = 1_600
_P_VALUE_SCALE = ((0, "#F0B48A"), (SIGNIFICANCE, "#F0B48A"), (SIGNIFICANCE, "#EAF3FA"), (1, BLUE))
_RATE_SCALE = ((0, BLUE), (0.5, "#F2F2F2"), (1, RED))


def forecasts(instrument: InstrumentStudy, settings: IntervalSettings) -> Chart:
    days, score = instrument.days, instrument.score
    # Plotly packs numbers far more tightly than dates, and reads milliseconds as dates.
    when = days.index.as_unit("ms").asi8.astype(float)
    skipped = (~days["normal"] if settings.gate else days["var"].isna()).to_numpy()
    figure = new_figure(
        "", f"Next {grouped(settings.horizon)}-day return", HEIGHT + 30, hovermode="x unified"
    )
    if skipped.any():
        _shade(figure, when, skipped)
    figure.add_scatter(
        x=when,
        y=days["change"],
        mode="lines",
        line={"color": translucent(GREY, 0.7), "width": 0.6},
        name="Return",
    )
    band = f"{formats.level(settings.level)} interval"
    add_band(figure, when, -days["upper"], -days["lower"], band, 0.3)
    figure.add_scatter(
        x=when, y=-days["var"], mode="lines", line={"color": BLUE, "width": 1.2}, name="Minus VaR"
    )
    exception = days["exception"].to_numpy()
    for name, marked, symbol, colour in (
        ("Exception", exception & ~skipped, "x", RED),
        ("Exception on a skipped day", exception & skipped, "circle-open", ORANGE),
    ):
        if marked.any():
            marker = {"symbol": symbol, "color": colour, "size": 4}
            changes = days["change"][marked]
            figure.add_scatter(x=when[marked], y=changes, mode="markers", marker=marker, name=name)
    figure.update_layout(
        xaxis={"type": "date", "hoverformat": "%Y-%m-%d", "range": when[[0, -1]]},
        yaxis={"tickformat": ".1~%", "hoverformat": ".3%"},
        legend={"traceorder": "normal"},
    )
    sentence = (
        f"The loss exceeded VaR on {grouped(score.exceptions)} of the {grouped(score.forecasts)} "
        f"days tested, where {grouped(score.forecasts * settings.alpha)} would be expected"
    )
    if skipped.any():
        sentence += (
            f", and on {grouped((exception & skipped).sum())} of the {grouped(skipped.sum())} "
            "shaded days that were skipped"
        )
    return Chart(f"{instrument.name}: returns against the forecast", figure, f"{sentence}.")


def rate_by_quantile(instrument: InstrumentStudy, settings: IntervalSettings) -> Chart:
    figure = new_figure(_QUANTILE_AXIS, "Exception rate", HEIGHT + 30)
    figure.add_scatter(
        x=[0, 1],
        y=[settings.alpha] * 2,
        mode="lines",
        line={"color": GREY, "width": 1},
        name="Tolerance level",
    )
    scores = (
        (GATED, instrument.gated, BLUE, "solid"),
        (UNGATED, instrument.ungated, ORANGE, "dot"),
    )
    for name, score, colour, dash in scores:
        figure.add_scatter(
            x=QUANTILES,
            y=score.quantile_rates,
            customdata=score.quantile_p_values,
            mode="lines",
            line={"color": colour, "dash": dash},
            name=name,
            hovertemplate="Quantile %{x}: rate %{y:.2%}, p-value %{customdata:.4f}",
        )
    failing = np.concatenate([score.quantile_p_values < SIGNIFICANCE for _, score, *_ in scores])
    figure.add_scatter(
        x=np.tile(QUANTILES, 2)[failing],
        y=np.concatenate([score.quantile_rates for _, score, *_ in scores])[failing],
        mode="markers",
        marker={"symbol": "x", "color": RED, "size": 8},
        name="Fails Kupiec",
        hoverinfo="skip",
    )
    figure.update_layout(xaxis={"tickformat": ".0%"}, yaxis={"tickformat": ".2~%"})
    passing = np.array(QUANTILES)[instrument.score.quantile_p_values >= SIGNIFICANCE]
    sentence = "On the days tested, no quantile of the estimate passes Kupiec's test."
    if passing.size:
        sentence = (
            f"On the days tested, Kupiec's test passes at {passing.size} of the {len(QUANTILES)} "
            f"quantiles, from {formats.level(passing[0])} to {formats.level(passing[-1])}."
        )
    return Chart("Exceptions at each quantile", figure, sentence)


def p_value_map(study: IntervalStudy) -> Chart:
    ranked = _ranked(study)
    cells = np.array([[one.score.p_value, *one.score.quantile_p_values] for one in ranked])
    figure = _heat_map(ranked, cells, "p-value", ".2~f", ".4f")
    figure.update_traces(colorscale=_P_VALUE_SCALE, zmin=0, zmax=1)
    rows, columns = np.nonzero(cells < SIGNIFICANCE)
    figure.add_scatter(
        x=columns,
        y=rows,
        mode="markers",
        marker={"symbol": "x-thin", "size": 5, "line": {"width": 1, "color": "#5A2500"}},
        hoverinfo="skip",
        showlegend=False,
    )
    covered = int((cells[:, 1:] >= SIGNIFICANCE).any(axis=1).sum())
    return Chart(
        "Kupiec's test",
        figure,
        f"A cross marks a failure: the point forecast passes for {grouped(study.totals.passing)} "
        f"of {formats.count(len(ranked), 'instrument')}, and some quantile passes for "
        f"{grouped(covered)}.",
    )


def rate_map(study: IntervalStudy) -> Chart:
    ranked, alpha = _ranked(study), study.settings.alpha
    cells = np.array([[one.score.rate, *one.score.quantile_rates] for one in ranked])
    figure = _heat_map(ranked, cells, "Rate", ".2~%", ".2%")
    figure.update_traces(colorscale=_RATE_SCALE, zmid=alpha)
    straddling = int(((cells[:, 1] >= alpha) & (cells[:, -1] <= alpha)).sum())
    return Chart(
        "Exception rate",
        figure,
        f"For {grouped(straddling)} of {formats.count(len(ranked), 'instrument')} the rate "
        f"crosses the tolerance level of {formats.level(alpha)} between the lowest quantile and "
        "the highest.",
    )


def _ranked(study: IntervalStudy) -> list[InstrumentStudy]:
    return sorted(study.kept, key=lambda instrument: -instrument.score.p_value)


def _heat_map(
    ranked: list[InstrumentStudy], cells: Floats, quantity: str, ticks: str, digits: str
) -> go.Figure:
    names = pd.Series([escape(instrument.name) for instrument in ranked])
    columns = ["Point", *map(formats.level, QUANTILES)]
    height = min(130 + _ROW_PIXELS * max(len(ranked), 8), _TALLEST)
    figure = new_figure(_QUANTILE_AXIS, "", height)
    figure.add_heatmap(
        z=cells,
        text=[[f"{name}, {column}" for column in columns] for name in names],
        hovertemplate=f"%{{text}}: %{{z:{digits}}}<extra></extra>",
        xgap=1,
        ygap=1,
        colorbar={
            "title": {"text": quantity},
            "tickformat": ticks,
            "thickness": 10,
            "lenmode": "pixels",
            "len": min(260, height - 90),
            "y": 1,
            "yanchor": "top",
        },
    )
    # Past the tallest chart not every name fits; the rest show under the pointer.
    named = names[:: -(-_ROW_PIXELS * len(names) // _TALLEST)]
    plain_axis = {"showgrid": False, "zeroline": False, "tickfont": {"size": 10}}
    figure.update_xaxes(
        tickvals=list(range(0, len(columns), 2)),
        ticktext=columns[::2],
        range=[-0.5, len(columns) - 0.5],
        side="top",
        **plain_axis,
    )
    figure.update_yaxes(
        tickvals=list(named.index),
        ticktext=list(named),
        range=[len(names) - 0.5, -0.5],
        **plain_axis,
    )
    return figure


def _shade(figure: go.Figure, when: Floats, skipped: np.ndarray) -> None:
    """One stepped area, as hundreds of separate shapes would be slow to draw."""
    turns = np.unique(np.r_[0, np.flatnonzero(np.diff(skipped)) + 1, len(skipped) - 1])
    figure.add_scatter(
        x=when[turns],
        y=skipped[turns].astype(float),
        yaxis="y2",
        mode="lines",
        line={"shape": "hv", "width": 0},
        fill="tozeroy",
        fillcolor=translucent(GREY, 0.2),
        name="Skipped",
        hoverinfo="skip",
    )
    figure.update_layout(yaxis2={"overlaying": "y", "range": [0, 1], "visible": False})
