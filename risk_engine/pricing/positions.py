"""Positions as columns of numbers, every input resolved and tied to its risk factors."""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray

from risk_engine.pricing.instruments import Terms
from risk_engine.types import Bools, Floats, Ints

BASE = -1  # the factor index of what never moves: the base currency
INPUTS = ("volatility", "rate", "yield")


@dataclass(frozen=True, eq=False)
class Positions:
    """One entry a position.

    asset: the factor of the currency or symbol that is held or underlies the contract.
    quote: the factor of the currency in which that is priced.
    on_currency: the asset's factor is a price in the base, so spot is asset over quote.
    inputs: (positions, 3), in the order of `INPUTS`; zero where a type has none.
    links, weights: (positions, 3, 2), the curve factors that move each input, or `BASE`.
    """

    types: NDArray[np.str_]
    asset: Ints
    quote: Ints
    on_currency: Bools
    amount: Floats
    strike: Floats
    years: Floats
    inputs: Floats
    links: Ints
    weights: Floats

    def __len__(self) -> int:
        return len(self.amount)

    @property
    def contracts(self) -> Bools:
        """Forwards and options, the only positions with a strike."""
        return self.strike > 0

    def take(self, rows: Ints) -> "Positions":
        return Positions(*(getattr(self, column.name)[rows] for column in fields(self)))

    def factors_used(self) -> Ints:
        used = np.unique(np.concatenate([self.asset, self.quote, self.links.ravel()]))
        return used[used != BASE]

    def renumbered(self, used: Ints) -> "Positions":
        """The same positions, for a history that keeps only the `used` factors."""

        def place(old: Ints) -> Ints:
            return np.where(old == BASE, BASE, np.searchsorted(used, old))

        return replace(
            self, asset=place(self.asset), quote=place(self.quote), links=place(self.links)
        )

    def terms(self, spot: Floats, elapsed: float = 0.0) -> Terms:
        return Terms(spot, self.strike, np.maximum(self.years - elapsed, 0), *self.inputs.T)
