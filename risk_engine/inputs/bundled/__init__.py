"""The exchange-rate history that ships in the package."""

from functools import cache
from pathlib import Path

import pandas as pd

from risk_engine.inputs.market import Market

_DATA = Path(__file__).parent
SOURCE_NAMES = {"nbp": "NBP table A", "ecb": "ECB reference rates"}


@cache
def bundled_market(source: str) -> Market:
    """`nbp`: PLN for one unit of each currency. `ecb`: units of each currency for one EUR."""
    file, pair = {
        "nbp": ("nbp_table_a.csv", "{}/PLN"),
        "ecb": ("eurofxref-hist.zip", "EUR/{}"),
    }[source]
    prices = pd.read_csv(_DATA / file, index_col=0, parse_dates=True, date_format="%Y-%m-%d")
    prices = prices.dropna(axis=1, how="all").sort_index().rename(columns=pair.format)
    return Market(prices.rename_axis("date"), dict.fromkeys(prices.columns, SOURCE_NAMES[source]))
