"""Full revaluation: the P&L of a book's flows, plus that of its options' curvature."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from risk_engine.pricing.book import Book
from risk_engine.pricing.cash_flows import CashFlowPricer
from risk_engine.pricing.instruments import Instrument
from risk_engine.pricing.positions import BASE, padded
from risk_engine.pricing.scenarios import Scenarios
from risk_engine.pricing.spot_grid import WORTHWHILE_PRICES, each_interpolated, interpolated
from risk_engine.pricing.time_nodes import stretches_of, time_nodes, weights_at
from risk_engine.types import Floats, Ints

_PRICES_AT_ONCE = 100_000
_NODES_A_STRETCH = 4


class _Curvature:
    """Options of one type, asset and quote, less the flows that replicate them today."""

    def __init__(self, book: Book, instrument: Instrument, rows: Ints) -> None:
        self.rows, self.underlying = rows, book.underlying[rows[0]]
        self._book, self._instrument, self._elapsed = book, instrument, book.elapsed
        self._options = options = book.positions.take(rows)
        self.holding = options.lead[0]
        self._spot, self._amounts = book.spot[rows[0]], options.amount * book.fx[rows[0]]
        self.linked = bool((options.links != BASE).any())
        today = options.terms(book.spot[rows])
        in_asset = instrument.greeks(today).delta * self._spot
        self._asset_legs = in_asset / today.asset_leg
        self._cash_legs = (instrument.value(today) - in_asset) / today.cash_leg

    def _multiples(self, moves: Floats) -> tuple[Floats, Floats]:
        """Spot as these options are written, and the price of their quote currency."""
        spot, counter = moves[:, self.underlying].T
        if self._options.inverted[0]:
            return np.exp(-spot), np.exp(spot + counter)
        return np.exp(spot), np.exp(counter)

    def _of_units(self, spot: Floats, changes: Floats | None) -> Iterator[tuple[slice, Floats]]:
        """(scenarios, options) in pieces small enough to stay in the processor's cache."""
        options = self._options
        step = max(1, _PRICES_AT_ONCE // len(options))
        for start in range(0, len(spot), step):
            part = slice(start, start + step)
            terms = options.terms(self._spot * spot[part, None], self._elapsed)
            if changes is not None and self.linked:
                volatility, rate, yield_ = np.einsum(
                    "scit,cit->isc", padded(changes[part], 0)[:, options.links], options.weights
                )
                terms = replace(
                    terms,
                    volatility=terms.volatility * (1 + volatility),
                    rate=terms.rate + rate,
                    yield_=terms.yield_ + yield_,
                )
            values = self._instrument.value(terms)
            values -= self._asset_legs * terms.asset_leg
            values -= self._cash_legs * terms.cash_leg
            yield part, values

    def pnl(self, moves: Floats, changes: Floats) -> Floats:
        """Of all together, for (scenarios, underlyings, 2) moves. Curves move by `changes`."""
        spot, quote = self._multiples(moves)

        def exact(at: Floats, moved: Floats | None = None) -> Floats:
            return np.concatenate([part @ self._amounts for _, part in self._of_units(at, moved)])

        terms = self._options.terms(spot, self._elapsed)
        narrowest = float(np.min(terms.volatility * np.sqrt(terms.years)))
        if not self.linked:
            return interpolated(exact, spot, len(self._options), narrowest) * quote
        many = len(spot) * len(self._options) >= WORTHWHILE_PRICES
        if many and (self._options.links[:, 0] == BASE).all():
            return self._under_rates(spot, changes) * quote
        return exact(spot, changes) * quote

    def _under_rates(self, spot: Floats, changes: Floats) -> Floats:
        """A move of the rates only discounts the curvature, and moves the spot that it sees.

        Both effects are smooth in the time to expiry. So between two tenors they are worked out at
        a few times, and each option is shared out among those.
        """
        options, total = self._options, np.zeros(len(spot))
        links, weights = options.links[:, 1:], options.weights[:, 1:]
        for rows in stretches_of(options.years, links, weights, self._elapsed):
            nodes, shares = time_nodes(options.years[rows], _NODES_A_STRETCH)
            left = np.maximum(nodes - self._elapsed, 0)[:, None]
            tenors = changes.T[links[rows[0]]] * (links[rows[0]] != BASE)[..., None]
            at_nodes = weights_at(nodes, options.years[rows], weights[rows])
            rate, yield_ = (at_nodes[:, side] @ tenors[side] * left for side in range(2))
            some = _Curvature(self._book, self._instrument, self.rows[rows])
            seen = spot * np.exp(rate - yield_)
            total += np.einsum("ns,ns->s", np.exp(-rate), some.shared_out(seen, shares))
        return total

    def shared_out(self, spots: Floats, shares: Floats) -> Floats:
        """(parts, scenarios): each part of the options, (options, parts), at spots of its own."""
        amounts, terms = self._amounts[:, None] * shares, self._options.terms(spots, self._elapsed)

        def exact(at: Floats) -> Floats:
            return np.concatenate([part @ amounts for _, part in self._of_units(at, None)])

        return each_interpolated(
            exact, spots, float(np.min(terms.volatility * np.sqrt(terms.years)))
        )

    def by_position(self, moves: Floats, changes: Floats, weights: Floats) -> Floats:
        spot, quote = self._multiples(moves)
        pieces = [(weights * quote)[part] @ units for part, units in self._of_units(spot, changes)]
        return np.sum(pieces, axis=0) * self._amounts


class Revaluer:
    """The P&L of one book under any scenarios."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._flows = CashFlowPricer(book.flows, book.priced_in, book.elapsed)
        self._curvatures = [
            _Curvature(book, instrument, rows[book.group[rows] == group])
            for instrument, rows in book.by_type
            if not instrument.linear
            for group in np.unique(book.group[rows])
        ]

    def pnl(self, changes: Floats) -> Floats:
        """(scenarios,) for today's book and (scenarios, factors) changes."""
        return self.daily_pnl(Scenarios(changes[None]), self._book.unscaled)[0]

    def daily_pnl(self, scenarios: Scenarios, scales: Floats) -> Floats:
        """(days, scenarios), for the book at each day's `scales`, (days, holdings)."""
        of_flows = self._flows.first_order_pnl if scenarios.first_order else self._flows.pnl
        pnl = of_flows(scenarios.changes, scales, scenarios.stretch)
        if self._curvatures:
            moves, changes = self._flattened(scenarios)
            for each in self._curvatures:
                pnl += each.pnl(moves, changes).reshape(pnl.shape) * scales[:, each.holding, None]
        return pnl

    def curvature_by_underlying(self, changes: Floats) -> Floats:
        """(underlyings, scenarios) for (scenarios, factors) changes."""
        moves = self._book.underlyings.moves(changes)
        pnl = np.zeros(moves.shape[1::-1])
        for each in self._curvatures:
            pnl[each.underlying] += each.pnl(moves, changes)
        return pnl

    def by_position(self, scenarios: Scenarios, weights: Floats) -> Floats:
        """Each position's P&L, summed with `weights` over one day's scenarios."""
        moves, changes = self._flattened(scenarios)
        count = len(self._book.positions)
        pnl = self._flows.by_position(changes, weights, count, scenarios.first_order)
        for each in self._curvatures:
            pnl[each.rows] += each.by_position(moves, changes, weights)
        return pnl

    def _flattened(self, scenarios: Scenarios) -> tuple[Floats, Floats]:
        """The underlyings' moves and the factors' changes, with the days end to end."""
        days, count, factors = scenarios.changes.shape
        changes = scenarios.stretched.reshape(days * count, factors)
        if scenarios.own is None:
            return self._book.underlyings.moves(changes), changes
        return scenarios.own.reshape(days * count, -1, 2), changes
