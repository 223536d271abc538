"""Charts of stress, the open position and the change in VaR."""

from collections.abc import Sequence

import pandas as pd

from risk_engine.committee.changes import VarChange
from risk_engine.committee.limit_use import LimitUse
from risk_engine.committee.pack import Pack
from vardesk import formats
from vardesk.charts.base import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    Chart,
    method_colour,
    new_figure,
    ranked_bars,
)
from vardesk.status import Status
from vardesk.views import changes, limits
from vardesk.views.stress import stress_sentence

_FILLS = {Status.GOOD: GREEN, Status.WATCH: ORANGE, Status.BAD: RED, Status.UNKNOWN: GREY}
_LIMIT_LINE = {"color": GREY, "dash": "dash", "width": 1.5}


def stress_chart(pack: Pack) -> Chart:
    known = sorted((result.pnl, result.name) for result in pack.stress if result.pnl is not None)
    figure = ranked_bars(
        [name for _, name in known],
        [pnl for pnl, _ in known],
        [RED if pnl < 0 else BLUE for pnl, _ in known],
        f"P&L, {pack.settings.base}",
    )
    return Chart("P&L under stress", figure, stress_sentence(pack))


def open_position_chart(position: pd.Series, own_funds: float | None, base: str) -> Chart:
    shown = position / own_funds if own_funds else position
    figure = new_figure("", "Share of today's own funds" if own_funds else f"Open position, {base}")
    figure.add_scatter(
        x=position.index.strftime("%Y-%m-%d"),
        y=shown.to_numpy(),
        customdata=position.to_numpy(),
        line={"color": BLUE, "width": 1.8},
        hovertemplate=f"%{{x}}: %{{customdata:,.0f}} {base}<extra></extra>",
    )
    figure.update_yaxes(rangemode="tozero", tickformat=".1%" if own_funds else None)
    sentence = (
        f"At past rates, today's book would have been an open position of "
        f"{formats.number(position.min())} to {formats.money(position.max(), base)}"
    )
    if own_funds:
        figure.add_hrect(y0=0.05, y1=0.10, fillcolor=GREY, opacity=0.14, line_width=0)
        sentence += "; the band marks 5% to 10% of own funds, which Ludwiczak calls moderate"
    return Chart("Overall open position over time", figure, f"{sentence}.")


def change_chart(change: VarChange) -> Chart:
    causes, settings = changes.causes(change), change.settings
    amounts = [change.before, *causes.values(), change.after]
    figure = new_figure("", f"VaR, {formats.terms(settings)}, {settings.base}", height=360)
    figure.add_waterfall(
        x=[f"Before ({change.since})", *causes, f"Now ({change.as_of})"],
        y=amounts,
        measure=["absolute", *["relative"] * len(causes), "total"],
        text=[formats.number(amount) for amount in amounts],
        textposition="outside",
        cliponaxis=False,
        increasing_marker_color=RED,
        decreasing_marker_color=GREY,
        totals_marker_color=method_colour(settings.method),
        connector_line_color=GREY,
        hoverinfo="x+text",
    )
    return Chart("What changed VaR", figure, changes.change_sentence(change))


def causes_chart(change: VarChange, height: int | None = None, narrow: bool = False) -> Chart:
    causes = changes.causes(change)
    figure = ranked_bars(
        list(causes),
        list(causes.values()),
        [RED if amount > 0 else GREY for amount in causes.values()],
        f"Change in VaR, {change.settings.base}",
        height,
        changes.written(change),
        narrow=narrow,
    )
    return Chart(f"Change since {change.since}", figure, changes.change_sentence(change))


def exposure_chart(pack: Pack, most: int, height: int | None = None, narrow: bool = False) -> Chart:
    position, base = pack.open_position, pack.settings.base
    net = position.net[position.net.abs().nlargest(most).index]
    colours = [BLUE if amount > 0 else ORANGE for amount in net]
    figure = ranked_bars(
        list(net.index), list(net), colours, f"Net position, {base}", height, narrow=narrow
    )
    return Chart("Exposure by currency", figure, limits.open_position_sentence(position, base))


def limit_bars(
    uses: Sequence[LimitUse], most: int, height: int | None = None, narrow: bool = False
) -> Chart:
    shown = sorted(uses, key=lambda use: -use.share)[:most]
    statuses = [limits.status_of(use)[0] for use in shown]
    figure = ranked_bars(
        [limits.limit_name(use.limit, with_terms=False) for use in shown],
        [use.share for use in shown],
        [_FILLS[status] for status in statuses],
        "Share of the limit",
        height,
        [s.mark(formats.percent(use.share, 0)) for s, use in zip(statuses, shown, strict=True)],
        narrow=narrow,
    )
    # Inside where it fits, or the limit's line would run through it.
    figure.update_traces(textposition="auto", insidetextanchor="start", insidetextfont_color=INK)
    figure.update_xaxes(tickformat=".0%", range=[0, max(1.05, 1.05 * shown[0].share)])
    figure.add_shape(type="line", x0=1, x1=1, y0=0, y1=1, yref="paper", line=_LIMIT_LINE)
    return Chart("Use of limits", figure, limits.use_sentence(limits.most_pressing(uses)))
