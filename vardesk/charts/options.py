"""Charts of a book's P&L as one underlying moves."""

import numpy as np
import pandas as pd

from risk_engine.pricing.sensitivities import SpotProfile
from risk_engine.settings import Settings
from vardesk import formats
from vardesk.charts.base import GREY, INK, LOSS_TO_GAIN, Chart, method_colour, new_figure


def profile_chart(profile: SpotProfile, settings: Settings) -> Chart:
    base = settings.base
    figure = new_figure(profile.underlying, f"P&L, {base}", height=360, hovermode="x unified")
    spots = profile.spot * (1 + profile.moves)
    for name, pnl, method, dash in (
        ("Full revaluation", profile.full, "monte-carlo", "solid"),
        ("Delta", profile.delta, "normal", "dot"),
        ("Delta-gamma", profile.delta_gamma, "delta-gamma", "dash"),
    ):
        line = {"color": method_colour(method), "dash": dash, "width": 2.5}
        figure.add_scatter(x=spots, y=pnl, name=name, line=line, hovertemplate="%{y:,.0f}")
    reach = min(profile.var_move, profile.moves[-1])
    figure.add_vrect(
        x0=profile.spot * (1 - reach),
        x1=profile.spot * (1 + reach),
        fillcolor=GREY,
        opacity=0.14,
        line_width=0,
    )
    move = min((-reach, reach), key=lambda each: np.interp(each, profile.moves, profile.full))
    full, delta, curved = (
        formats.number(float(np.interp(move, profile.moves, pnl)))
        for pnl in (profile.full, profile.delta, profile.delta_gamma)
    )
    return Chart(
        f"P&L against {profile.underlying}",
        figure,
        f"The band spans the normal moves for {formats.terms(settings)}; at its worse edge, "
        f"{formats.percent(move)}, the P&L is {full} {base}, where delta says {delta} and "
        f"delta-gamma {curved}.",
    )


def heat_map(grid: pd.DataFrame, underlying: str, base: str) -> Chart:
    moves = [f"{100 * move:+.3g}%" if move else "0" for move in grid.columns]
    shifts = [f"{100 * shift:+.3g}" if shift else "0" for shift in grid.index]
    values = grid.to_numpy()
    extent = float(np.abs(values).max()) or 1.0
    figure = new_figure(f"Move of {underlying}", "Implied volatility, points", height=360)
    figure.update_layout(xaxis_type="category", yaxis={"type": "category", "showgrid": False})
    figure.add_heatmap(
        z=values,
        x=moves,
        y=shifts,
        zmin=-extent,
        zmax=extent,
        colorscale=LOSS_TO_GAIN,
        showscale=False,
        text=[
            [formats.compact(cell, decimals=0 if extent > 1_000 else 2) for cell in row]
            for row in values
        ],
        textfont_color=INK,
        texttemplate="%{text}",
        hovertemplate="Spot %{x}, volatility %{y}: %{text}<extra></extra>",
        xgap=2,
        ygap=2,
    )
    row, column = np.unravel_index(values.argmin(), values.shape)
    return Chart(
        f"P&L by spot and volatility, {base}",
        figure,
        f"The worst cell is {formats.money(values.min(), base)}, for a move of {moves[column]} in "
        f"spot and {shifts[row]} points in volatility.",
    )
