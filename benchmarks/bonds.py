"""Full revaluation of many bonds against a QuantLib loop, and what rate factors cost contracts."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import QuantLib as ql

from benchmarks.measuring import Row, peak_megabytes, timed
from benchmarks.quantlib_bonds import bond_of, curve_of
from risk_engine import Market, load_market, read_positions, value_at_risk
from risk_engine.inputs.curves import curve_rows
from risk_engine.measures.outcomes import Revalued

COUNT, SCENARIOS, _SAMPLE = 10_000, 1_000, 20
TENORS = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0]
CURRENCIES = ["PLN", "EUR", "USD", "CHF"]


def run() -> list[Row]:
    market, random = load_market(), np.random.default_rng(1)
    days = market.prices.index[-SCENARIOS - 1 :]

    def history() -> pd.DataFrame:
        steps = random.normal(0, 5e-4, (len(days), 1)) + random.normal(0, 2e-4, (len(days), 8))
        return pd.DataFrame(0.04 + steps.cumsum(0) - steps.sum(0), days, TENORS)

    curves = {code: history() for code in CURRENCIES}
    tables = [curve_rows(table, code, "rate") for code, table in curves.items()]
    market = replace(market, curves=pd.concat(tables, ignore_index=True))
    return [_bonds(market, curves["PLN"], random), _contracts(market, random)]


def _bonds(market: Market, rates: pd.DataFrame, random: np.random.Generator) -> Row:
    as_of = rates.index[-1].date()
    table = pd.DataFrame(
        {
            "type": "bond",
            "currency": "PLN",
            "amount": random.normal(3e5, 1e6, COUNT).round(),
            "maturity": [as_of + timedelta(int(d)) for d in random.integers(30, 10_950, COUNT)],
            "coupon": random.integers(1, 30, COUNT) / 400,
            "frequency": random.choice([1, 2], COUNT),
        }
    )
    book = read_positions(table)
    result, quick = timed(
        lambda: value_at_risk(book, market, method="historical", window=SCENARIOS), 3
    )
    peak, outcome = peak_megabytes(), result._outcome
    assert isinstance(outcome, Revalued)
    handle = ql.RelinkableYieldTermStructureHandle(curve_of(as_of, TENORS, rates.iloc[-1]))
    bonds = [bond_of(as_of, r.maturity, r.coupon, r.frequency) for r in table.itertuples()]
    engine, faces = ql.DiscountingBondEngine(handle), (table["amount"] / 100).tolist()
    for bond in bonds:
        bond.setPricingEngine(engine)

    def value(change: pd.Series | float) -> float:
        handle.linkTo(curve_of(as_of, TENORS, rates.iloc[-1] + change))
        return sum(face * bond.NPV() for face, bond in zip(faces, bonds, strict=True))

    # The sample is the worst scenarios, so that it also gives QuantLib's VaR.
    worst, today = np.argsort(outcome.pnl[0])[:_SAMPLE], value(0.0)
    values, sampled = timed(lambda: [value(rates.diff().iloc[1 + day]) for day in worst])
    theirs = -np.interp((SCENARIOS + 1) * 0.01 - 1, np.arange(_SAMPLE), np.sort(values) - today)
    gap, slow = (
        max(abs(result.var / theirs - 1), abs(result.value / today - 1)),
        sampled * SCENARIOS / _SAMPLE,
    )
    return Row(
        "10,000 bonds, 1,000 scenarios",
        f"{quick:.2f} s",
        f"{slow:,.0f} s, from {_SAMPLE} scenarios",
        f"{slow / quick:,.0f} times faster",
        "100; within 0.01%; 1 GB",
        slow / quick >= 100 and gap < 1e-4 and peak < 1_000,
        f"value and VaR differ by {gap:.6%}; {peak:,.0f} MB before QuantLib",
    )


def _contracts(market: Market, random: np.random.Generator) -> Row:
    codes, last = random.choice(CURRENCIES[1:], COUNT), market.prices.index[-1]
    spots = market.prices.iloc[-1][[f"{code}/PLN" for code in codes]].to_numpy()
    book = read_positions(
        {
            "type": random.choice(["forward", "call", "put"], COUNT),
            "currency": codes,
            "amount": random.normal(0, 1e6, COUNT),
            "strike": spots * random.uniform(0.9, 1.1, COUNT),
            "maturity": last + pd.to_timedelta(random.integers(7, 730, COUNT), "D"),
            "volatility": random.uniform(0.05, 0.2, COUNT),
        }
    )
    today_only = replace(market, curves=market.curves[market.curves["date"] == last])
    (still, before), (moving, after) = (
        timed(lambda each=each: value_at_risk(book, each), 5)  # type: ignore[misc]
        for each in (today_only, market)
    )
    return Row(
        "10,000 forwards and options, rates as factors",
        f"{after:.2f} s",
        f"{before:.2f} s with rates held still",
        f"{after / before:.1f} times the time",
        "3",
        after / before <= 3,
        f"`filtered`; the rates move VaR by {moving.var / still.var - 1:+.1%}",
    )
