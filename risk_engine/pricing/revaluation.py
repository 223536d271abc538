"""Full revaluation: the exact P&L of a book under changes of its risk factors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from risk_engine.pricing.book import Book
from risk_engine.pricing.instruments import Instrument
from risk_engine.pricing.linear import linear_pnl
from risk_engine.pricing.positions import BASE, Positions
from risk_engine.pricing.spot_grid import interpolated
from risk_engine.types import Floats, Ints

_PRICES_AT_ONCE = 100_000


@dataclass(frozen=True, eq=False)
class _Block:
    """Contracts of one type and group that have to be priced in each scenario."""

    instrument: Instrument
    rows: Ints
    group: int
    positions: Positions
    spot: float
    fx: float
    elapsed: float

    def moves(self, changes: Floats) -> tuple[Floats, Floats]:
        """Spot and the price of the quote currency, each as a multiple of today's."""
        asset = 1 + _column(changes, self.positions.asset[0])
        quote = 1 + _column(changes, self.positions.quote[0])
        return (asset / quote if self.positions.on_currency[0] else asset), quote

    def unit_values(self, spot: Floats, changes: Floats | None) -> Iterator[tuple[slice, Floats]]:
        """(scenarios, contracts) in pieces small enough to stay in the processor's cache."""
        positions = self.positions
        step = max(1, _PRICES_AT_ONCE // len(positions))
        for start in range(0, len(spot), step):
            part = slice(start, start + step)
            terms = positions.terms(self.spot * spot[part, None], self.elapsed)
            if changes is not None:
                volatility, rate, yield_ = np.einsum(
                    "scit,cit->isc", changes[part][:, positions.links], positions.weights
                )
                terms = replace(
                    terms,
                    volatility=terms.volatility * (1 + volatility),
                    rate=terms.rate + rate,
                    yield_=terms.yield_ + yield_,
                )
            yield part, self.instrument.value(terms)

    @property
    def linked(self) -> bool:
        return bool((self.positions.links != BASE).any())

    def value(self, changes: Floats) -> Floats:
        """Of all the contracts together, in the base, for (scenarios, factors) changes."""
        spot, quote = self.moves(changes)

        def exact(at: Floats, moved: Floats | None = None) -> Floats:
            pieces = [values @ self.positions.amount for _, values in self.unit_values(at, moved)]
            return np.concatenate(pieces)

        if self.linked:
            return exact(spot, changes) * quote * self.fx
        terms = self.positions.terms(spot, self.elapsed)
        narrowest = float(np.min(terms.volatility * np.sqrt(terms.years)))
        return interpolated(exact, spot, len(self.positions), narrowest) * quote * self.fx


class Revaluer:
    """Prices cash, shares and forwards by their netted exposures, and the rest one by one."""

    def __init__(self, book: Book) -> None:
        self._book = book
        positions = book.positions
        repriced = book.curved | (positions.links != BASE).any(axis=(1, 2))
        values, greeks = book.priced(book.elapsed)
        self._carry = book.carry * ~repriced
        self._values, self._delta = values * ~repriced, greeks.delta * ~repriced
        self._group_carry = book.net(self._carry)
        self._group_delta = book.net_by_factor(book.spot_entries(self._values, self._delta))
        # A foreign share gains on the product of its price's change and its currency's.
        self._cross = self._delta * (~positions.on_currency & (positions.quote != BASE))
        self._group_cross = book.net(self._cross)
        crossing = np.flatnonzero(self._group_cross)
        quotes = book.leaders.quote[crossing]
        self._foreign_shares = {quote: crossing[quotes == quote] for quote in np.unique(quotes)}
        self._blocks = [
            self._block(instrument, rows[repriced[rows] & (book.group[rows] == group)])
            for instrument, rows in book.by_type
            for group in np.unique(book.group[rows[repriced[rows]]])
        ]

    def _block(self, instrument: Instrument, rows: Ints) -> _Block:
        book, first = self._book, rows[0]
        return _Block(
            instrument,
            rows,
            book.group[first],
            book.positions.take(rows),
            book.spot[first],
            book.fx[first],
            book.elapsed,
        )

    def pnl(self, changes: Floats) -> Floats:
        """(scenarios,) for today's book and (scenarios, factors) changes."""
        return self.daily_pnl(changes[None], np.ones((1, len(self._book.leaders))))[0]

    def daily_pnl(self, changes: Floats, scales: Floats, stretch: Floats | float = 1.0) -> Floats:
        """(days, scenarios) for changes (days, scenarios, factors) and scales (days, groups).

        Each scenario's changes are multiplied by its `stretch`, (days, scenarios).
        """
        pnl = linear_pnl(changes, scales @ self._group_delta)
        if np.ndim(stretch) or stretch != 1:
            pnl *= stretch
        if self._group_carry.any():
            pnl += (scales @ self._group_carry)[:, None]
        leaders = self._book.leaders
        for quote, groups in self._foreign_shares.items():
            held = np.zeros((len(scales), changes.shape[2]))
            held[:, leaders.asset[groups]] = scales[:, groups] * self._group_cross[groups]
            pnl += linear_pnl(changes, held) * changes[:, :, quote] * np.square(stretch)
        if self._blocks:
            flat = (changes * np.expand_dims(stretch, -1)).reshape(pnl.size, changes.shape[2])
            for block in self._blocks:
                gain = block.value(flat) - self._book.values[block.rows].sum()
                pnl += gain.reshape(pnl.shape) * scales[:, block.group, None]
        return pnl

    def by_position(self, changes: Floats, weights: Floats) -> Floats:
        """Each position's P&L, summed with `weights` over (scenarios, factors) changes."""
        book = self._book
        padded = np.pad(changes, ((0, 0), (0, 1)))
        mean_change = weights @ padded
        mean_product = weights @ (padded[:, book.leaders.asset] * padded[:, book.leaders.quote])
        pnl = self._carry * weights.sum() + self._cross * mean_product[book.group]
        for factor, slope in book.spot_entries(self._values, self._delta):
            pnl += slope * mean_change[factor]
        for block in self._blocks:
            spot, quote = block.moves(changes)
            pieces = block.unit_values(spot, changes if block.linked else None)
            worth = np.sum([(weights * quote)[part] @ values for part, values in pieces], axis=0)
            today = book.values[block.rows] * weights.sum()
            pnl[block.rows] = worth * block.positions.amount * block.fx - today
        return pnl


def _column(changes: Floats, factor: int) -> Floats:
    return np.zeros(len(changes)) if factor == BASE else changes[:, factor]
