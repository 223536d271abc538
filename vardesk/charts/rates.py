"""Charts of yield curves and of a book's sensitivity to them."""

import pandas as pd

from risk_engine.committee.rate_risk import RateRisk
from risk_engine.inputs.curves import Curve, tenor_label
from vardesk import formats
from vardesk.charts.base import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    Chart,
    new_figure,
    ranked_bars,
    series_colour,
)
from vardesk.views import rates as views

_YEARS_SHOWN, _TENORS_SHOWN = 5, (1, 2, 5, 10)


def bpv_chart(risk: RateRisk, height: int = 300) -> Chart:
    table = views.bpv_by_tenor(risk).fillna(0)
    figure = new_figure("Tenor", f"P&L for +1 bp, {risk.base}", height, xaxis_type="category")
    labels = [tenor_label(tenor, True) for tenor in table.index]
    for place, (code, column) in enumerate(table.items()):
        figure.add_bar(x=labels, y=column.to_numpy(), name=code, marker_color=series_colour(place))
    top = risk.by_tenor.loc[risk.by_tenor["bpv"].abs().idxmax()]
    return Chart(
        "Basis-point value by tenor",
        figure.update_layout(showlegend=True),
        f"The most lies in {top['currency']} at {tenor_label(top['tenor'], True)}: "
        f"{formats.money(top['bpv'], risk.base)} for a rise of one basis point.",
    )


def shocks_chart(risk: RateRisk, height: int = 300) -> Chart:
    amounts = [shock.pnl for shock in risk.shocks]
    colours = [RED if pnl < 0 else BLUE for pnl in amounts]
    names = [shock.name for shock in risk.shocks]
    figure = ranked_bars(names, amounts, colours, f"P&L, {risk.base}", height)
    return Chart("P&L under the six supervisory shocks", figure, views.LOADED_ONLY)


def curve_chart(curve: Curve, risk: RateRisk) -> Chart:
    figure = new_figure("Years", "Zero rate", 300, yaxis_tickformat=".2%", showlegend=True)
    lines = (("Now", 0, BLUE, "solid"), ("A month ago", 30, ORANGE, "dash"))
    for name, days, colour, dash in (*lines, ("A year ago", 365, GREY, "dot")):
        if len(rates := views.curve_on(curve, risk, days)):
            figure.add_scatter(
                x=rates.index.to_numpy(),
                y=rates.to_numpy(),
                name=name,
                mode="lines+markers",
                line={"color": colour, "dash": dash, "width": 2},
            )
    now = views.curve_on(curve, risk)
    ends = [f"{formats.percent(now[t], 2)} at {tenor_label(t, True)}" for t in now.index[[0, -1]]]
    told = f"runs from {' to '.join(ends)}" if len(now) > 1 else "is flat, from a single rate"
    return Chart(
        f"The {curve.name} curve", figure, f"On {risk.as_of} the {curve.name} curve {told}."
    )


def history_chart(curve: Curve, risk: RateRisk) -> Chart | None:
    """None for a curve without a history."""
    day = pd.Timestamp(risk.as_of)
    dated = curve.values[curve.values.index.notna()]
    past = dated.loc[day - pd.DateOffset(years=_YEARS_SHOWN) : day].dropna(axis=1, how="all")
    if len(past) < 2:
        return None
    figure = new_figure("", "Zero rate", 300, yaxis_tickformat=".1%", showlegend=True)
    nearest = {min(past.columns, key=lambda own: abs(own - tenor)) for tenor in _TENORS_SHOWN}
    for place, tenor in enumerate(sorted(nearest)):
        rates = past[tenor].dropna()
        figure.add_scatter(
            x=rates.index.strftime("%Y-%m-%d"),
            y=rates.to_numpy(),
            name=tenor_label(tenor, True),
            mode="lines",
            line={"color": series_colour(place), "width": 1.6},
        )
    return Chart(
        f"How {curve.name} rates have moved",
        figure,
        f"Since {rates.index[0]:%Y-%m-%d} the {tenor_label(tenor, True)} rate has been between "
        f"{formats.percent(rates.min(), 2)} and {formats.percent(rates.max(), 2)}.",
    )
