"""Charts of how the risk factors behave."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from risk_engine.digits import grouped
from risk_engine.measures.diagnostics import NORMALITY_LEVEL, FittedMixture, RollingDiagnostics
from risk_engine.methods.mixture import Mixture
from vardesk import formats
from vardesk.charts.base import (
    DASHES,
    GREY,
    INK,
    LOSS_TO_GAIN,
    Chart,
    escape,
    method_colour,
    new_figure,
    series_colour,
)

_LOWEST_P = 1e-12
_NORMAL = Mixture(0.5, 1.0)


def correlation_chart(matrix: pd.DataFrame, window: int) -> Chart:
    names = [escape(name) for name in matrix.columns]
    figure = new_figure(height=140 + 38 * len(names), xaxis_type="category")
    figure.update_yaxes(autorange="reversed", type="category", showgrid=False)
    figure.add_heatmap(
        z=matrix.to_numpy(),
        x=names,
        y=names,
        zmin=-1,
        zmax=1,
        colorscale=LOSS_TO_GAIN,
        textfont_color=INK,
        texttemplate="%{z:.2f}",
        hovertemplate="%{y} and %{x}: %{z:.3f}<extra></extra>",
        xgap=2,
        ygap=2,
    )
    pairs = matrix.where(np.triu(np.ones(matrix.shape, dtype=bool), 1)).stack().dropna()
    sentence = "Fewer than two factors moved in the window, so there is nothing to correlate."
    if len(pairs):
        first, second = closest = pairs.abs().idxmax()
        sentence = f"{first} and {second} are the most closely tied, at {pairs[closest]:.2f}."
    return Chart(f"Correlation of daily changes, last {grouped(window)} returns", figure, sentence)


def mixture_chart(fit: FittedMixture, log_scale: bool) -> Chart:
    reach = float(np.clip(np.ceil(np.abs(fit.changes).max()), 4, 16))
    heights, edges = np.histogram(
        fit.changes.clip(-reach, reach), int(8 * reach), (-reach, reach), density=True
    )
    grid = np.linspace(-reach, reach, 241)
    figure = new_figure("Daily change, in standard deviations", "Density", height=360, bargap=0.05)
    figure.add_bar(
        x=(edges[:-1] + edges[1:]) / 2, y=heights, name="Data", marker_color=GREY, opacity=0.55
    )
    for name, law, method, dash in (
        ("Fitted mixture", fit.mixture, "hull-white", "solid"),
        ("Normal", _NORMAL, "normal", "dash"),
    ):
        line = {"color": method_colour(method), "dash": dash, "width": 2.5}
        figure.add_scatter(x=grid, y=law.density(grid), name=name, line=line)
    if log_scale:
        figure.update_yaxes(type="log", range=[-3.3, 0.2], dtick=1)
    mixture = fit.mixture
    observed, fitted, normal = (
        formats.percent(shares[-1], 2)
        for shares in (fit.observed_shares, fit.fitted_shares, fit.normal_shares)
    )
    return Chart(
        f"Daily changes of {fit.factor}, deviation {formats.percent(fit.deviation, 3)}",
        figure,
        f"The mixture has {formats.percent(mixture.p, 0)} calm days at {mixture.u:.2f} deviations "
        f"and the rest at {mixture.v:.2f}; "
        f"{observed} of the changes lie beyond three deviations, where the mixture expects "
        f"{fitted} and the normal law {normal}.",
    )


def _lines(table: pd.DataFrame, y_title: str, hover: str) -> go.Figure:
    figure = new_figure("", y_title, height=290, hovermode="x unified", showlegend=True)
    for place, (name, values) in enumerate(table.items()):
        figure.add_scatter(
            x=table.index.strftime("%Y-%m-%d"),
            y=values.to_numpy(),
            name=escape(str(name)),
            line={"color": series_colour(place), "dash": DASHES[place // 2 % 4], "width": 1.6},
            hovertemplate=hover,
        )
    return figure


def volatility_chart(rolling: RollingDiagnostics) -> Chart:
    table = rolling.deviation
    figure = _lines(table, "Daily standard deviation", "%{y:.3%}")
    figure.update_yaxes(tickformat=".1%", rangemode="tozero")
    name = table.max().idxmax()
    return Chart(
        f"Daily volatility, last {grouped(rolling.window)} returns",
        figure,
        f"{name} reached the highest volatility, {formats.percent(table[name].max(), 2)} a day on "
        f"{table[name].idxmax():%Y-%m-%d}; it ends at {formats.percent(table[name].iloc[-1], 2)}.",
    )


def normality_chart(rolling: RollingDiagnostics) -> Chart:
    table, level = rolling.shapiro_p, formats.level(NORMALITY_LEVEL)
    figure = _lines(table.clip(lower=_LOWEST_P), "p-value, cut off at 10⁻¹²", "%{y:.2g}")
    figure.update_yaxes(type="log", exponentformat="power", dtick=3)
    figure.add_scatter(
        x=table.index[[0, -1]].strftime("%Y-%m-%d"),
        y=[NORMALITY_LEVEL] * 2,
        mode="lines",
        name=f"{level}: not normal below",
        line={"color": GREY, "dash": "dash"},
        hoverinfo="skip",
    )
    rejected = table < NORMALITY_LEVEL
    return Chart(
        "Shapiro-Wilk p-value",
        figure,
        f"Normality is rejected at {level} for at least one factor on "
        f"{formats.percent(rejected.any(axis=1).mean(), 0)} of these days, and for all of them on "
        f"{formats.percent(rejected.all(axis=1).mean(), 0)}.",
    )
