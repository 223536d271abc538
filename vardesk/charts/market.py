"""One series' history, with what looks wrong in it marked."""

from collections.abc import Sequence

import pandas as pd

from risk_engine.inputs.market import is_pair
from risk_engine.sources.quality import KINDS, Finding
from vardesk import formats
from vardesk.charts.base import BLUE, GREEN, ORANGE, PINK, RED, Chart, escape, new_figure

# Shape as well as colour tells the kinds apart.
_MARKS = {
    "inverted": (RED, "triangle-down"),
    "scale": (RED, "triangle-up"),
    "mismatch": (RED, "diamond"),
    "not-positive": (RED, "square"),
    "unit": (ORANGE, "star"),
    "split": (ORANGE, "x"),
    "jump": (ORANGE, "cross"),
    "stale": (PINK, "circle"),
    "sparse": (GREEN, "line-ns-open"),
    "gap": (GREEN, "square-open"),
    "blank": (GREEN, "x-open"),
    "fixing": (PINK, "diamond-open"),
    "calendar": (GREEN, "circle-open"),
}
_LOGARITHMIC_RANGE = 20


def history(name: str, prices: pd.Series, found: Sequence[Finding], currency: str = "") -> Chart:
    """`prices` has at least one price and no NaN; `found` are this series' findings."""
    unit = "{1} for one {0}".format(*name.split("/")) if is_pair(name) else currency or "Price"
    # After a change of unit, a linear axis would flatten half of the history.
    is_wide = prices.min() > 0 and prices.max() / prices.min() > _LOGARITHMIC_RANGE
    figure = new_figure(
        y_title=f"{unit} (log scale)" if is_wide else unit,
        yaxis_type="log" if is_wide else "linear",
        showlegend=bool(found),
    )
    gaps = pd.DatetimeIndex([finding.dates[0] for finding in found if finding.kind == "gap"])
    line = prices.reindex(prices.index.union(gaps))
    figure.add_scatter(
        x=line.index,
        y=line,
        name=escape(name),
        mode="lines" if len(prices) > 1 else "markers",
        line={"color": BLUE, "width": 1.5},
        hovertemplate="%{x|%Y-%m-%d}: %{y:.6~g}<extra></extra>",
    )
    kinds = list(dict.fromkeys(finding.kind for finding in found))
    for kind in kinds:
        days = pd.DatetimeIndex(sorted(day for f in found if f.kind == kind for day in f.dates))
        colour, symbol = _MARKS[kind]
        figure.add_scatter(
            x=days,
            y=prices.asof(days),  # a day without a price is marked at the last one before it
            name=KINDS[kind].label,
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 11 if len(days) < 10 else 6},
            hovertemplate="%{x|%Y-%m-%d}",
        )
    labels = ", ".join(KINDS[kind].label.lower() for kind in kinds)
    sentence = (
        f"{name} has {formats.count(len(prices), 'price')} from {prices.index[0]:%Y-%m-%d} to "
        f"{prices.index[-1]:%Y-%m-%d}, the last being {prices.iloc[-1]:.6g}; "
        + (f"marked: {labels}." if found else "the checks find nothing wrong in them.")
    )
    return Chart(f"History of {name}", figure, sentence)
