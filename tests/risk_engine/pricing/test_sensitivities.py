from dataclasses import replace
from datetime import date

import pytest
from pytest import approx

from risk_engine import RiskError, Settings, read_positions
from risk_engine.measures.var import measure
from risk_engine.pricing import sensitivities
from risk_engine.pricing.calculator import Contract
from risk_engine.pricing.valuation import value_book

THEN = Settings(as_of=date(2025, 12, 30), horizon=10)
CALL = Contract(
    type="call", underlying="EUR/PLN", amount=-1e6, spot=4.2293, strike=4.23, days=31,
    volatility=0.05, rate=0.04, yield_=0.02,
)  # fmt: skip


@pytest.fixture(scope="module")
def straddle(examples, nbp):
    return value_book(read_positions(examples / "straddle.csv"), nbp, THEN)


def straddle_value(**changes):
    return sum(-1e6 * replace(CALL, type=kind, **changes).unit_value for kind in ("call", "put"))


def test_greeks_in_money(straddle):
    call = sensitivities.greeks_by_position(straddle).iloc[0]
    per_unit = [0.54386196 * 4.2293, 0.0642171715 * 4.2293**2, 0.0048778337, 0.0019298653]
    per_unit += [-0.0019535566, -0.18846872 / 365]
    assert list(call["delta":] / -1e6) == approx(per_unit, rel=1e-6)
    total = sensitivities.greeks_by_underlying(straddle).iloc[0]
    assert total["delta"] == approx(-1e6 * 4.2293 * (0.54386196 - 0.45444085))


def test_a_forward_splits_into_spot_and_two_rates(examples, nbp):
    valuation = value_book(read_positions(examples / "forward.csv"), nbp, THEN)
    row, years = sensitivities.forward_exposures(valuation).iloc[0], 181 / 365
    asset, cash = (
        4.2293e6 * 2.718281828459 ** (-0.02 * years),
        4.28e6 * 2.718281828459 ** (-0.04 * years),
    )
    assert list(row["asset_leg":]) == approx(
        [asset, -cash, asset / 100, cash * years / 100, -asset * years / 100]
    )
    outside = dict(sensitivities.risks_outside_var(valuation).to_numpy())
    assert outside == approx(
        {"PLN interest rate": row["rho"], "EUR interest rate": row["yield_rho"]}
    )


def test_profile_and_heat_map_revalue_in_full(straddle):
    profile = sensitivities.spot_profile(straddle, "EUR/PLN")
    move = profile.moves[0]
    assert profile.full[0] == approx(straddle_value(spot=4.2293 * (1 + move)) - straddle.value)
    curve = -1e6 * 6.42171715 * (4.2293 * move) ** 2
    assert profile.delta_gamma[0] - profile.delta[0] == approx(curve)
    assert profile.var_move == approx(2.3263479 * 0.00854697)
    grid = sensitivities.spot_by_volatility(straddle, "EUR/PLN")
    shifted = straddle_value(spot=4.2293 * (1 + grid.columns[-1]), volatility=0.05 + grid.index[0])
    assert grid.iloc[0, -1] == approx(shifted - straddle.value)


def test_profile_when_the_underlying_is_the_base(straddle):
    profile = sensitivities.spot_profile(straddle.under(Settings(base="EUR")), "EUR/PLN")
    spot = 4.2293 * (1 + profile.moves[0])
    assert profile.full[0] == approx(straddle_value(spot=spot) / spot - straddle.value / 4.2293)


def test_the_calculator_measures_like_a_loaded_book(straddle, nbp):
    loaded = measure(value_book(straddle.portfolio.where([True, False]), nbp, THEN), "historical")
    assert measure(CALL.valued(nbp, replace(THEN, base="USD")), "historical").var == approx(
        loaded.var
    )
    moved = replace(CALL, spot=4.4)
    assert moved.valued(nbp, THEN).value == approx(-1e6 * moved.unit_value)
    assert CALL.at_premium(0.02789465).volatility == approx(0.05, abs=1e-7)
    with pytest.raises(RiskError, match="above zero"):
        replace(CALL, strike=0)
