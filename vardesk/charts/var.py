"""Charts of today's VaR: by method, its distribution, and its parts."""

import numpy as np

from risk_engine.measures.contributions import Contributions
from risk_engine.measures.var import Comparison, VarResult, pnl_outcomes
from vardesk import formats
from vardesk.charts.base import GREY, RED, Chart, method_colour, new_figure, ranked_bars
from vardesk.views.var import contributor_sentence

_BINS = 60


def methods_chart(comparison: Comparison, height: int | None = None) -> Chart:
    results = comparison.results
    settings = results[0].settings
    figure = ranked_bars(
        [result.label for result in results],
        [result.var for result in results],
        [method_colour(result.method) for result in results],
        f"VaR, {formats.terms(settings)}, {settings.base}",
        height,
    )
    low, high = (pick(results, key=lambda result: result.var) for pick in (min, max))
    sentence = (
        f"VaR runs from {formats.money(low.var, settings.base)} ({low.label}) to "
        f"{formats.money(high.var, settings.base)} ({high.label})."
        if high.var - low.var >= 0.005
        else f"VaR is {formats.money(low.var, settings.base)} by each method shown."
    )
    return Chart("Methods side by side", figure, sentence)


def distribution_chart(result: VarResult, height: int = 360) -> Chart:
    pnl, settings = pnl_outcomes(result), result.settings
    # A few wild draws would squeeze the rest into one bar, so the ends gather them.
    low, high = np.quantile(pnl, [0.0005, 0.9995], method="nearest")
    low, high = min(low, -result.es), max(high, -result.var)
    counts, edges = np.histogram(np.clip(pnl, low, high), _BINS, (low, high))
    middles, shares = (edges[:-1] + edges[1:]) / 2, counts / len(pnl)
    figure = new_figure(
        f"P&L over {formats.count(settings.horizon, 'day')}, {settings.base}",
        "Share of outcomes",
        height=height,
        yaxis_tickformat=".0%",
        bargap=0.05,
    )
    figure.add_bar(
        x=middles,
        y=shares,
        marker_color=[
            RED if middle < -result.var else method_colour(result.method) for middle in middles
        ],
        showlegend=False,
        hovertemplate="%{x:,.0f}: %{y:.2%}<extra></extra>",
    )
    for name, loss, dash, colour in (
        ("VaR", result.var, "dash", GREY),
        ("ES", result.es, "dot", RED),
    ):
        figure.add_scatter(
            x=[-loss, -loss],
            y=[0, shares.max()],
            mode="lines",
            name=f"{name} {formats.money(loss, settings.base)}",
            line={"color": colour, "dash": dash, "width": 2},
        )
    return Chart(
        f"Distribution of P&L, {result.label}, {formats.terms(settings)}",
        figure,
        f"The worst {formats.level(settings.alpha)} of outcomes lie left of the VaR line, and "
        f"lose {formats.money(result.es, settings.base)} on average.",
    )


def contributions_chart(
    parts: Contributions, most: int | None = None, height: int | None = None, narrow: bool = False
) -> Chart:
    rows, settings = parts.table.head(most), parts.result.settings
    if parts.result.rate_risk_left_out and rows["component_var"].any():
        rows = rows[rows["component_var"] != 0]  # an empty bar would call a bond riskless
    colour = method_colour(parts.result.method)
    terms = "" if narrow else f"{formats.terms(settings)}, "
    figure = ranked_bars(
        list(rows["name"]),
        list(rows["component_var"]),
        [colour if part >= 0 else GREY for part in rows["component_var"]],
        f"Component VaR, {terms}{settings.base}",
        height,
        narrow=narrow,
    )
    figure.update_traces(customdata=[[name] for name in rows["name"]])
    return Chart(f"Largest contributors, by {parts.by}", figure, contributor_sentence(parts))
