"""A book on one date: its value, its Greeks and its exposure to each risk factor."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from risk_engine.pricing.cash_flows import CashFlows, Slopes
from risk_engine.pricing.instruments import INSTRUMENTS, Greeks, Instrument
from risk_engine.pricing.linear import netted
from risk_engine.pricing.positions import BASE, Positions, padded
from risk_engine.pricing.scenarios import Underlyings
from risk_engine.types import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Book:
    """Positions at given factor `levels`. Amounts are in the base currency.

    The book is a linear part, its `flows`, plus the curvature of its options. The flows are net
    holdings of currencies and shares, however the positions were written. On another date each
    holding is the same amount, and each option's curvature is that of the option re-struck to
    today's moneyness and time to maturity. Both are then today's times the `scales` of one
    holding, which lets one book serve every day of a backtest.

    `elapsed` is the time, in years, by which contracts age in a scenario.
    """

    positions: Positions
    levels: Floats
    elapsed: float = 0.0

    @cached_property
    def fx(self) -> Floats:
        """The price, in the base, of the currency that each position is quoted in."""
        return padded(self.levels, 1)[self.positions.quote]

    @cached_property
    def spot(self) -> Floats:
        level = padded(self.levels, 1)[self.positions.asset]
        return np.where(self.positions.on_currency, level / self.fx, level)

    @cached_property
    def sizes(self) -> Floats:
        """The market value of what is held or underlies: for all but contracts, their value."""
        sizes = self.positions.amount * self.spot * self.fx
        return np.where(self.positions.bonds, self.values, sizes)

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
            if len(self.positions.payments.position):
                columns += self._of_bonds(elapsed)
            columns *= self.positions.amount * self.fx
            unit = Greeks(*columns[1:])
            greeks = unit._replace(delta=unit.delta * self.spot, gamma=unit.gamma * self.spot**2)
            self._prices[elapsed] = columns[0], greeks
        return self._prices[elapsed]

    @cached_property
    def bond_prices(self) -> Floats:
        """With accrued interest, for a face value of one; zero for other positions."""
        payments = self.positions.payments
        return netted(payments.position, payments.present_values(), len(self.positions))

    def _of_bonds(self, elapsed: float) -> Floats:
        """The value and the Greeks of one unit of face, and zero for other positions."""
        payments = self.positions.payments
        present, left = payments.present_values(elapsed), np.maximum(payments.years - elapsed, 0)
        worth, timed, earning = (
            netted(payments.position, present * each, len(self.positions))
            for each in (1, left, payments.rate * (left > 0))
        )
        zero, spot = 0 * worth, self.spot
        return np.array(
            [worth * spot, *Greeks(worth, zero, zero, zero, -timed * spot, earning * spot)]
        )

    @cached_property
    def curved(self) -> Bools:
        """The positions whose value is no straight line in spot: the options."""
        curved = np.zeros(len(self.positions), dtype=bool)
        for instrument, rows in self.by_type:
            curved[rows] = not instrument.linear
        return curved

    @cached_property
    def group(self) -> Ints:
        """A number for each position, shared by those on the same asset and quote."""
        positions = self.positions
        return np.unique(self._pair_key(positions.asset, positions.quote), return_inverse=True)[1]

    def _pair_key(self, first: Ints, second: Ints) -> Ints:
        return first * (len(self.levels) + 1) + second

    @cached_property
    def _underlying_index(self) -> tuple[Ints, Ints]:
        """An option on each underlying, and for each position its underlying or −1."""
        options = np.flatnonzero(self.curved)
        key = self._pair_key(self.positions.lead[options], self.positions.counter[options])
        _, first, twin = np.unique(key, return_index=True, return_inverse=True)
        places = np.full(len(self.positions), -1)
        places[options] = twin
        return options[first], places

    @cached_property
    def underlyings(self) -> Underlyings:
        options = self.positions.take(self._underlying_index[0])
        return Underlyings(options.lead, options.counter, options.on_currency)

    @property
    def underlying(self) -> Ints:
        """Each option's place among the `underlyings`."""
        return self._underlying_index[1]

    @cached_property
    def flows(self) -> CashFlows:
        """A bond's payments; of any other position its delta, and the rest of its value in cash."""
        positions, delta = self.positions, self.greeks.delta
        value = np.concatenate([delta, self.values - delta]) * np.tile(~positions.bonds, 2)
        due = np.flatnonzero(value)
        rows, is_cash = due % max(1, len(positions)), due >= len(positions)
        discounted_by = np.where(is_cash, 1, 2)  # the rate or the yield, among the inputs
        own = CashFlows(
            position=rows,
            holding=np.where(is_cash, positions.quote[rows], positions.asset[rows]),
            value=value[due],
            years=positions.years[rows],
            rate=positions.inputs[rows, discounted_by],
            links=positions.links[rows, discounted_by],
            weights=positions.weights[rows, discounted_by],
        )
        paid, faces = positions.payments, positions.amount * self.spot * self.fx
        return own + CashFlows(
            position=paid.position,
            holding=positions.asset[paid.position],
            value=paid.present_values() * faces[paid.position],
            years=paid.years,
            rate=paid.rate,
            links=paid.links,
            weights=paid.weights,
        )

    @cached_property
    def priced_in(self) -> Ints:
        """For each holding, the currency of its factor's price: `BASE` but for foreign shares."""
        quotes, shares = np.full(len(self.levels) + 1, BASE), ~self.positions.on_currency
        quotes[self.positions.asset[shares]] = self.positions.quote[shares]
        return quotes

    def scales(self, levels: Floats) -> Floats:
        """(days, holdings): each one's price at other `levels`, (days, factors), over today's.

        A holding is numbered like its factor, and the last is the base.
        """
        ratio = padded(levels / np.where(self.levels == 0, 1, self.levels), 1)
        return ratio * ratio[:, self.priced_in]

    @property
    def unscaled(self) -> Floats:
        """The `scales` of today."""
        return np.ones((1, len(self.levels) + 1))

    def by_holding(self, holding: Ints, amounts: Floats) -> Floats:
        count = len(self.levels) + 1
        return netted(holding % count, amounts, count)

    @cached_property
    def holdings(self) -> Floats:
        """The net value of each holding."""
        return self.by_holding(self.flows.holding, self.flows.value)

    @cached_property
    def slopes(self) -> Slopes:
        """The flows' first derivatives, and the options' by their implied volatilities."""
        positions = self.positions
        rows, side = np.nonzero(positions.links[:, 0] != BASE)
        vega = (self.greeks.vega * positions.inputs[:, 0])[rows] * positions.weights[rows, 0, side]
        of_volatility = Slopes(rows, positions.lead[rows], positions.links[rows, 0, side], vega)
        return self.flows.slopes(self.priced_in) + of_volatility

    @cached_property
    def exposures(self) -> Floats:
        """(holdings, factors): the P&L for a unit change of each factor."""
        return self.slopes.by_holding(len(self.levels))

    @cached_property
    def carry_by_holding(self) -> Floats:
        flows = self.flows
        of_flows = flows.aged(self.elapsed) - flows.value
        of_curvature = self.carry - np.bincount(flows.position, of_flows, len(self.positions))
        return self.by_holding(flows.holding, of_flows) + self.by_holding(
            self.positions.lead, of_curvature * self.curved
        )

    def _second_derivatives(self) -> tuple[Floats, Floats, Floats]:
        """Of each position: lead-lead, lead-counter and counter-counter."""
        on_currency, greeks = self.positions.on_currency, self.greeks
        cross = np.where(on_currency, -greeks.gamma, greeks.delta)
        return greeks.gamma, cross, greeks.gamma * on_currency

    @cached_property
    def _net_second_derivatives(self) -> tuple[Ints, Ints, Floats]:
        lead, counter = self.positions.lead, self.positions.counter
        _, first, twin = np.unique(
            self._pair_key(lead, counter), return_index=True, return_inverse=True
        )
        net = [netted(twin, entry, len(first)) for entry in self._second_derivatives()]
        return lead[first], counter[first], np.array(net)

    def gamma(self, scale: Floats | None = None) -> Floats:
        """(factors, factors), today or for one day's `scale` of each holding."""
        lead, counter, net = self._net_second_derivatives
        own, cross, of_counter = net if scale is None else net * scale[lead]
        matrix = np.zeros((len(self.levels) + 1,) * 2)
        cells = np.concatenate([lead, lead, counter, counter]), np.concatenate([lead, counter] * 2)
        np.add.at(matrix, cells, np.concatenate([own, cross, cross, of_counter]))
        return matrix[:-1, :-1]

    def attribute(self, first: Floats, second: Floats | None) -> Floats:
        """δᵢ·first + ⟨Γᵢ, second⟩ for each position i: its part of a figure, by Euler's rule."""
        total = self.slopes.by_position(first, len(self.positions))
        if second is None:
            return total
        matrix, lead, counter = np.pad(second, (0, 1)), self.positions.lead, self.positions.counter
        own, cross, of_counter = self._second_derivatives()
        return (
            total
            + own * matrix[lead, lead]
            + cross * (matrix[lead, counter] + matrix[counter, lead])
            + of_counter * matrix[counter, counter]
        )
