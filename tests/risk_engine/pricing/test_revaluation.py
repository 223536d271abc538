import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from risk_engine import Settings, read_positions
from risk_engine.pricing import spot_grid
from risk_engine.pricing.scenarios import Scenarios
from risk_engine.pricing.valuation import value_book

TODAY = pd.Timestamp("2025-12-31")


def plain_values(positions, prices, elapsed=0.0):
    """One row at a time, in PLN, with QuantLib's formula."""
    values = []
    for row in positions.table.rename(columns={"yield": "dividend"}).itertuples():
        paid_in = row.currency if row.symbol else row.quote or "PLN"
        fx = prices.get(f"{paid_in}/PLN", 1.0)
        unit = prices[row.symbol] if row.symbol else prices.get(f"{row.currency}/PLN", 1.0) / fx
        if row.type not in ("cash", "share"):
            years = (row.maturity - TODAY).days / 365 - elapsed
            forward, discount = (
                unit * np.exp((row.rate - row.dividend) * years),
                np.exp(-row.rate * years),
            )
            unit = (forward - row.strike) * discount
            if row.type != "forward":
                kind = ql.Option.Call if row.type == "call" else ql.Option.Put
                unit = ql.blackFormula(
                    kind, row.strike, forward, row.volatility * years**0.5, discount
                )
        values.append(row.amount * unit * fx)
    return np.array(values)


@settings(max_examples=15)
@given(moves=st.lists(st.floats(-0.4, 0.4), min_size=5, max_size=5), decay=st.booleans())
def test_pnl_against_a_plain_loop(mixed, moves, decay):
    positions, market = mixed
    valuation = value_book(*mixed, Settings(decay=decay, horizon=10))
    today, changes = market.prices.loc[TODAY, valuation.history.names], np.array([moves])
    before = plain_values(positions, today)
    gains = plain_values(positions, today * (1 + changes[0]), 0.04 * decay) - before
    assert valuation.book.values == approx(before)
    assert valuation.revaluer.pnl(changes)[0] == approx(gains.sum(), abs=1e-5)
    assert valuation.revaluer.by_position(Scenarios(changes[None]), np.ones(1)) == approx(
        gains, abs=1e-5
    )


@pytest.mark.parametrize("base", ["PLN", "EUR", "USD"])
def test_delta_and_gamma_matrices_against_finite_differences(mixed, base):
    valuation = value_book(*mixed, Settings(base=base))
    pnl, steps = valuation.revaluer.pnl, 1e-4 * np.eye(5)
    assert valuation.delta == approx((pnl(steps) - pnl(-steps)) / 2e-4, rel=1e-4)
    bends = [
        (pnl(steps + s) - pnl(steps - s) - pnl(s - steps) + pnl(-steps - s)) / 4e-8 for s in steps
    ]
    book = valuation.book
    gamma = book.gamma()
    assert gamma == approx(np.array(bends), rel=1e-3, abs=1)


@settings(max_examples=8)
@given(base=st.sampled_from(["EUR", "USD", "CHF"]), day=st.integers(-40, -1))
def test_a_books_value_agrees_across_base_currencies(mixed, base, day):
    rates = mixed[1].prices.iloc[day]
    zloty, other = (value_book(*mixed, Settings(base=b, as_of=rates.name)) for b in ("PLN", base))
    assert other.book.values * rates[f"{base}/PLN"] == approx(zloty.book.values)


@pytest.mark.parametrize("shortest_days", [0, 5])
def test_the_spot_grid_agrees_with_exact_pricing(nbp, monkeypatch, shortest_days):
    random = np.random.default_rng(5)
    days = np.append(random.integers(5, 500, 299), shortest_days)
    table = pd.DataFrame(
        {
            "type": random.choice(["call", "put"], 300),
            "currency": "EUR",
            "amount": random.integers(-100_000, 100_000, 300),
            "strike": random.uniform(4.0, 4.8, 300),
            "maturity": nbp.prices.index[-1] + pd.to_timedelta(days, "D"),
            "volatility": random.uniform(0.04, 0.2, 300),
            "rate": 0.04,
            "yield": 0.02,
        }
    )
    revaluer = value_book(read_positions(table), nbp, Settings()).revaluer
    changes = random.normal(0, 0.02, (20_000, 1))
    quick = revaluer.pnl(changes)
    monkeypatch.setattr(spot_grid, "WORTHWHILE_PRICES", np.inf)
    exact = revaluer.pnl(changes)
    assert 0 < np.abs(quick - exact).max() < 1e-5 * np.ptp(exact)


def test_the_spot_grid_gives_way_to_exact_pricing_at_a_kink():
    spots = np.linspace(0.9, 1.1, 20_000)

    def payoff(at):
        return np.maximum(at - 1.00123, 0)

    assert (spot_grid.interpolated(payoff, spots, 1_000, narrowest=1.0) == payoff(spots)).all()
