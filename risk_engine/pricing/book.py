"""A book on one date: its value, its Greeks and its exposure to each risk factor."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from risk_engine.pricing.instruments import INSTRUMENTS, Greeks, Instrument
from risk_engine.pricing.positions import BASE, Positions
from risk_engine.types import Bools, Floats, Ints

_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Book:
    """Positions at given factor `levels`. Amounts are in the base currency.

    Positions on the same asset and quote form a group. Holding amounts, moneyness and time to
    maturity fixed, a group's value and P&L on another date are today's times one number, its
    `scale`. That is what lets one book serve every day of a backtest.

    `elapsed` is the time, in years, by which contracts age in a scenario.
    """

    positions: Positions
    levels: Floats
    elapsed: float = 0.0

    @cached_property
    def fx(self) -> Floats:
        """The price, in the base, of the currency that each position is quoted in."""
        return _padded(self.levels, 1)[self.positions.quote]

    @cached_property
    def spot(self) -> Floats:
        level = _padded(self.levels, 1)[self.positions.asset]
        return np.where(self.positions.on_currency, level / self.fx, level)

    @cached_property
    def sizes(self) -> Floats:
        """The market value of what is held or underlies: for cash and shares, their value."""
        return self.positions.amount * self.spot * self.fx

    @cached_property
    def by_type(self) -> list[tuple[Instrument, Ints]]:
        found = (
            (kind, np.flatnonzero(self.positions.types == n)) for n, kind in INSTRUMENTS.items()
        )
        return [(kind, rows) for kind, rows in found if len(rows)]

    @cached_property
    def values(self) -> Floats:
        return self.priced(0.0)[0]

    @cached_property
    def greeks(self) -> Greeks:
        """Delta and gamma are for a relative change of spot, such as 0.01 for one percent."""
        return self.priced(0.0)[1]

    @cached_property
    def carry(self) -> Floats:
        """What each position gains from the time elapsed alone."""
        return self.priced(self.elapsed)[0] - self.values

    @cached_property
    def _prices(self) -> dict[float, tuple[Floats, Greeks]]:
        return {}

    def priced(self, elapsed: float) -> tuple[Floats, Greeks]:
        """Values and Greeks once `elapsed` years have passed and nothing else has changed."""
        if elapsed not in self._prices:
            columns = np.zeros((1 + len(Greeks._fields), len(self.positions)))
            for instrument, rows in self.by_type:
                terms = self.positions.take(rows).terms(self.spot[rows], elapsed)
                columns[:, rows] = [instrument.value(terms), *instrument.greeks(terms)]
            columns *= self.positions.amount * self.fx
            unit = Greeks(*columns[1:])
            greeks = unit._replace(delta=unit.delta * self.spot, gamma=unit.gamma * self.spot**2)
            self._prices[elapsed] = columns[0], greeks
        return self._prices[elapsed]

    @cached_property
    def curved(self) -> Bools:
        """The positions whose value is no straight line in spot: the options."""
        curved = np.zeros(len(self.positions), dtype=bool)
        for instrument, rows in self.by_type:
            curved[rows] = not instrument.linear
        return curved

    @cached_property
    def curved_factors(self) -> Bools:
        used = self.positions.take(np.flatnonzero(self.curved)).factors_used()
        return np.isin(np.arange(len(self.levels)), used)

    @cached_property
    def _grouping(self) -> tuple[Ints, Ints]:
        positions = self.positions
        width = len(self.levels) + 1
        key = (positions.asset * width + positions.quote) * 2 + positions.on_currency
        _, first, group = np.unique(key, return_index=True, return_inverse=True)
        return first, group

    @property
    def group(self) -> Ints:
        return self._grouping[1]

    @cached_property
    def leaders(self) -> Positions:
        """One position of each group, for its asset and quote."""
        return self.positions.take(self._grouping[0])

    def scales(self, levels: Floats) -> Floats:
        """(days, groups): the scale of each group at other factor `levels`, (days, factors)."""
        ratio = _padded(levels / np.where(self.levels == 0, 1, self.levels), 1)
        leaders = self.leaders
        return ratio[:, leaders.asset] * np.where(leaders.on_currency, 1, ratio[:, leaders.quote])

    def net(self, amounts: Floats) -> Floats:
        """Sum by group."""
        return _netted(self.group, amounts, len(self.leaders))

    def net_by_factor(self, entries: Iterator[tuple[Ints, Floats]]) -> Floats:
        """(groups, factors): sum pairs of a factor and an amount for each position."""
        width = len(self.levels) + 1
        factors, amounts = (np.concatenate(part) for part in zip(*entries, strict=True))
        cells = np.resize(self.group, len(factors)) * width + factors % width
        return _netted(cells, amounts, len(self.leaders) * width).reshape(-1, width)[:, :-1]

    def spot_entries(self, values: Floats, delta: Floats) -> Iterator[tuple[Ints, Floats]]:
        positions = self.positions
        yield positions.asset, delta
        # A dearer quote currency also lowers a currency's spot, but not a share's price.
        yield positions.quote, values - delta * positions.on_currency

    def delta_entries(self) -> Iterator[tuple[Ints, Floats]]:
        """Each position's first derivatives: a factor, and the P&L for a unit change of it."""
        positions, greeks = self.positions, self.greeks
        yield from self.spot_entries(self.values, greeks.delta)
        slopes = (greeks.vega * positions.inputs[:, 0], greeks.rho, greeks.yield_rho)
        for place, slope in enumerate(slopes):
            for side in range(2):
                if (positions.links[:, place, side] != BASE).any():
                    yield positions.links[:, place, side], slope * positions.weights[:, place, side]

    def gamma_entries(self) -> tuple[Floats, Floats, Floats]:
        """Each position's second derivatives: asset-asset, asset-quote and quote-quote."""
        on_currency, greeks = self.positions.on_currency, self.greeks
        cross = np.where(on_currency, -greeks.gamma, greeks.delta)
        return greeks.gamma, cross, greeks.gamma * on_currency

    @cached_property
    def group_delta(self) -> Floats:
        return self.net_by_factor(self.delta_entries())

    @cached_property
    def _group_gamma(self) -> Floats:
        return np.array([self.net(entry) for entry in self.gamma_entries()])

    @cached_property
    def group_carry(self) -> Floats:
        return self.net(self.carry)

    def gamma(self, scale: Floats | float = 1.0) -> Floats:
        """(factors, factors), today or for one day's `scale` of each group."""
        asset, quote = self.leaders.asset, self.leaders.quote
        own, cross, of_quote = self._group_gamma * scale
        matrix = np.zeros((len(self.levels) + 1,) * 2)
        cells = np.concatenate([asset, asset, quote, quote]), np.concatenate([asset, quote] * 2)
        np.add.at(matrix, cells, np.concatenate([own, cross, cross, of_quote]))
        return matrix[:-1, :-1]

    def weigh(self, first: Floats, second: Floats | None) -> Floats:
        """δᵢ·first + ⟨Γᵢ, second⟩ for each position i."""
        padded = _padded(first, 0)
        total = np.sum([slope * padded[factor] for factor, slope in self.delta_entries()], axis=0)
        if second is None:
            return total
        matrix, asset, quote = np.pad(second, (0, 1)), self.positions.asset, self.positions.quote
        own, cross, of_quote = self.gamma_entries()
        return (
            total
            + own * matrix[asset, asset]
            + cross * (matrix[asset, quote] + matrix[quote, asset])
            + of_quote * matrix[quote, quote]
        )


def _padded(by_factor: Floats, of_base: float) -> Floats:
    """Append the entry that the index `BASE` reads."""
    return np.concatenate([by_factor, np.full((*by_factor.shape[:-1], 1), of_base)], axis=-1)


def _netted(cells: Ints, amounts: Floats, count: int) -> Floats:
    """Sums by cell, in which a full hedge is zero and not rounding noise."""
    net = np.bincount(cells, amounts, count)
    return np.where(np.abs(net) > _ROUNDING * np.bincount(cells, np.abs(amounts), count), net, 0)
