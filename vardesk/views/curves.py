"""A market's curves in words and as plain series."""

from collections.abc import Collection

import pandas as pd

from risk_engine.inputs.curves import Curve, tenor_label
from risk_engine.inputs.market import Market, curve_key


def curve_source(market: Market, curve: Curve) -> str:
    source = market.sources.get(curve_key(curve.name, curve.kind), "a table, read as zero rates")
    return f"{curve.name} interest rates: {source}."


def curve_sources(market: Market, kinds: Collection[str] = ("rate",)) -> list[str]:
    """How each currency's rates were read."""
    return [
        curve_source(market, Curve(name, kind, values))
        for (name, kind), values in market.curve_tables.items()
        if kind in kinds
    ]


def curves_as_series(market: Market) -> pd.DataFrame:
    """`date`, `series` and `value`, with rates as continuous zero rates."""
    rows = market.curves.sort_values(["date", "name", "kind", "tenor"])
    tenors = rows["tenor"].map({each: tenor_label(each, True) for each in rows["tenor"].unique()})
    names = rows["name"].astype(str) + " " + rows["kind"].astype(str) + " " + tenors.astype(str)
    return pd.DataFrame({"date": rows["date"], "series": names, "value": rows["value"]})
