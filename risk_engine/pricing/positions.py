"""Positions as columns of numbers, every input resolved and tied to its risk factors."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from risk_engine.inputs.portfolio import BOND_TYPES, CONTRACT_TYPES
from risk_engine.pricing.instruments import Terms
from risk_engine.types import Bools, Floats, Ints

BASE = -1  # the factor index of what never moves: the base currency
INPUTS = ("volatility", "rate", "yield")


@dataclass(frozen=True, eq=False)
class Payments:
    """What bonds pay for a face value of one, in the order of their positions.

    rate: the continuous rate that discounts it, with the bond's spread.
    curve_rate: the same without the spread, or with it where there is no curve.
    links, weights: (payments, 2), the curve factors that move the rate, or `BASE`.
    """

    position: Ints
    amount: Floats
    years: Floats
    rate: Floats
    curve_rate: Floats
    links: Ints
    weights: Floats

    @classmethod
    def none(cls) -> "Payments":
        places, numbers = np.zeros(0, dtype=np.intp), np.zeros(0)
        pairs = places.reshape(0, 2), numbers.reshape(0, 2)
        return cls(places, numbers, numbers, numbers, numbers, *pairs)

    def __getitem__(self, rows: Ints) -> "Payments":
        """Those of some positions, which are numbered anew."""
        if not len(self.position):
            return self
        first, end = (np.searchsorted(self.position, rows, side) for side in ("left", "right"))
        position = np.repeat(np.arange(len(rows)), end - first)
        chosen = np.arange(len(position)) + (end - np.cumsum(end - first))[position]
        return Payments(position, *(getattr(self, part.name)[chosen] for part in fields(self)[1:]))

    def present_values(self, elapsed: float = 0.0) -> Floats:
        return self.amount * np.exp(-self.rate * np.maximum(self.years - elapsed, 0))


@dataclass(frozen=True, eq=False)
class Positions:
    """One entry a position.

    asset: the factor of the currency or symbol that is held or underlies the contract.
    quote: the factor of the currency in which that is priced.
    on_currency: the asset's factor is a price in the base, so spot is asset over quote.
    inverted: the pair is written the other way round from the market's way, as USD/EUR is.
    inputs: (positions, 3), in the order of `INPUTS`; zero where a type has none.
    links, weights: (positions, 3, 2), the curve factors that move each input, or `BASE`.
    """

    types: NDArray[np.str_]
    asset: Ints
    quote: Ints
    on_currency: Bools
    inverted: Bools
    amount: Floats
    strike: Floats
    years: Floats
    inputs: Floats
    links: Ints
    weights: Floats
    payments: Payments

    def __len__(self) -> int:
        return len(self.amount)

    @cached_property
    def contracts(self) -> Bools:
        """Forwards and options."""
        return np.isin(self.types, CONTRACT_TYPES)

    @cached_property
    def bonds(self) -> Bools:
        """With floaters."""
        return np.isin(self.types, BOND_TYPES)

    @cached_property
    def lead(self) -> Ints:
        """The factor of the share, or of the currency that the market names first in the pair."""
        return np.where(self.inverted, self.quote, self.asset)

    @cached_property
    def counter(self) -> Ints:
        """The factor of the currency in which the market prices `lead`."""
        return np.where(self.inverted, self.asset, self.quote)

    def take(self, rows: Ints) -> "Positions":
        return Positions(*(getattr(self, column.name)[rows] for column in fields(self)))

    def factors_used(self) -> Ints:
        links = self.links.ravel(), self.payments.links.ravel()
        used = np.unique(np.concatenate([self.asset, self.quote, *links]))
        return used[used != BASE]

    def renumbered(self, used: Ints) -> "Positions":
        """The same positions, for a history that keeps only the `used` factors."""

        def place(old: Ints) -> Ints:
            return np.where(old == BASE, BASE, np.searchsorted(used, old))

        return replace(
            self,
            asset=place(self.asset),
            quote=place(self.quote),
            links=place(self.links),
            payments=replace(self.payments, links=place(self.payments.links)),
        )

    def terms(self, spot: Floats, elapsed: float = 0.0) -> Terms:
        return Terms(spot, self.strike, np.maximum(self.years - elapsed, 0), *self.inputs.T)


def padded(by_factor: Floats, of_base: float) -> Floats:
    """Append, along the last axis, the entry that the index `BASE` reads."""
    return np.concatenate([by_factor, np.full((*by_factor.shape[:-1], 1), of_base)], axis=-1)
