"""How uncertain one VaR estimate is, and how a longer window would change that."""

from risk_engine.digits import grouped
from risk_engine.gbm.interval import VarInterval
from vardesk import formats
from vardesk.charts.base import BLUE, ORANGE, RED, Chart, new_figure
from vardesk.charts.gbm_marks import HEIGHT, add_bins, add_upright
from vardesk.views.gbm_interval import terms

_WINDOW_TICKS = (10, 25, 50, 100, 250, 500, 1_000, 2_000, 10_000, 100_000)


def estimate_distribution(result: VarInterval) -> Chart:
    bins, settings = result.distribution, result.settings
    figure = new_figure(f"VaR at {terms(settings)}, % of value", "Probability", HEIGHT)
    inside = ((bins["low"] + bins["high"]) / 2).between(result.lower, result.upper)
    add_bins(figure, bins, inside, BLUE, ".3%")
    add_upright(figure, result.lower, "Lower", BLUE, "dash")
    add_upright(figure, result.var, "VaR", RED)
    add_upright(figure, result.upper, "Upper", BLUE, "dash")
    figure.update_xaxes(tickformat=".3~%")
    var, lower, upper = (formats.percent(x, 3) for x in (result.var, result.lower, result.upper))
    return Chart(
        "Distribution of the estimate",
        figure,
        f"{grouped(settings.window)} returns give a VaR of {var} of value, but at the "
        f"{formats.level(settings.level)} level they fit any from {lower} to {upper}.",
    )


def width_by_window(result: VarInterval) -> Chart:
    window, is_loss = result.settings.window, result.var > 0
    widths = result.by_window["width"] / (result.var if is_loss else 1)
    unit = "VaR" if is_loss else "value"
    figure = new_figure("Window, returns", f"Width, % of {unit}", HEIGHT)
    hover = "%{x:,} returns: %{y:.1%}<extra></extra>"
    figure.add_scatter(
        x=widths.index,
        y=widths,
        mode="lines",
        line={"color": BLUE},
        name=f"{formats.level(result.settings.level)} interval",
        hovertemplate=hover,
    )
    figure.add_scatter(
        x=[window],
        y=[widths[window]],
        mode="markers",
        marker={"color": ORANGE, "size": 12, "symbol": "diamond"},
        name="Your window",
        hovertemplate=hover,
    )
    figure.update_xaxes(type="log", tickvals=_WINDOW_TICKS, tickformat=",")
    figure.update_yaxes(tickformat=".1~%", rangemode="tozero")
    other = next((size for size in widths.index if size >= 4 * window), widths.index[0])
    return Chart(
        "Width as the window grows",
        figure,
        f"The interval spans {formats.percent(widths[window])} of {unit} with {grouped(window)} "
        f"returns, and would span {formats.percent(widths[other])} with {grouped(other)} at the "
        "same drift and volatility.",
    )
