"""The net open position in each currency, as CRR articles 351 and 352 count it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from risk_engine.pricing.valuation import Valuation
from risk_engine.types import Floats

GOLD = "XAU"
COMMODITIES = ("XAG", "XPT", "XPD")


@dataclass(frozen=True, eq=False)
class OpenPosition:
    """`net` is by currency, in the base: cash, foreign shares, forwards and option deltas."""

    net: pd.Series

    @property
    def longs(self) -> float:
        return float(self.net.drop(GOLD, errors="ignore").clip(lower=0).sum())

    @property
    def shorts(self) -> float:
        return abs(float(self.net.drop(GOLD, errors="ignore").clip(upper=0).sum()))

    @property
    def overall(self) -> float:
        return float(_overall(self.net.to_numpy(), self.net.index))


def _overall(net: Floats, currencies: pd.Index) -> Floats:
    """Over the last axis: the larger of total longs and total shorts, plus |gold|."""
    is_gold = np.asarray(currencies == GOLD)
    money = net[..., ~is_gold]
    larger = np.maximum(money.clip(min=0).sum(axis=-1), -money.clip(max=0).sum(axis=-1))
    return larger + np.abs(net[..., is_gold]).sum(axis=-1)


def currency_factors(valuation: Valuation) -> dict[str, int]:
    return {
        factor.name[:3]: place
        for place, factor in enumerate(valuation.history.factors)
        if factor.kind == "currency" and factor.name[:3] not in COMMODITIES
    }


def open_position(valuation: Valuation) -> OpenPosition:
    factors = currency_factors(valuation)
    return OpenPosition(
        pd.Series(valuation.delta[list(factors.values())], list(factors), dtype=float)
    )


def open_position_history(valuation: Valuation) -> pd.Series:
    """The overall open position that today's book would have been on each past date."""
    factors, past = currency_factors(valuation), valuation.history.between(0, valuation.day)
    net = valuation.book.scales(past.levels) @ valuation.book.exposures[:, list(factors.values())]
    return pd.Series(_overall(net, pd.Index(list(factors))), past.dates)
