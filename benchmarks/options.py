"""Full revaluation of a large book of options, against QuantLib's formula in a loop."""

import importlib
import math

import numpy as np
import pandas as pd
import QuantLib as ql

from benchmarks.measuring import Row, peak_megabytes, timed
from risk_engine import load_market, read_positions, value_at_risk
from risk_engine.measures.outcomes import Revalued

OPTIONS, SCENARIOS = 10_000, 100_000
CURRENCIES = ["EUR", "USD", "CHF", "GBP", "JPY", "CZK", "HUF", "SEK", "NOK", "CAD"]
_AROUND_QUANTILE = 50


def run() -> list[Row]:
    market, random = load_market(), np.random.default_rng(1)
    underlying = random.integers(len(CURRENCIES), size=OPTIONS)
    spots = market.prices.iloc[-1][[f"{code}/PLN" for code in CURRENCIES]].to_numpy()
    days = random.integers(7, 730, OPTIONS)
    table = pd.DataFrame(
        {
            "type": random.choice(["call", "put"], OPTIONS),
            "currency": np.array(CURRENCIES)[underlying],
            "amount": random.normal(0, 1e6, OPTIONS) / spots[underlying],
            "strike": spots[underlying] * random.uniform(0.9, 1.1, OPTIONS),
            "maturity": market.prices.index[-1] + pd.to_timedelta(days, "D"),
            "volatility": random.uniform(0.05, 0.2, OPTIONS),
            "rate": 0.04,
            "yield": 0.02,
        }
    )
    positions = read_positions(table)
    importlib.import_module("scipy.interpolate")  # imports are not timed on either side
    result, quick = timed(
        lambda: value_at_risk(positions, market, method="monte-carlo", horizon=10, paths=SCENARIOS)
    )
    peak, outcome = peak_megabytes(), result._outcome
    assert isinstance(outcome, Revalued)

    contracts = [
        (
            ql.Option.Call if row.type == "call" else ql.Option.Put,
            row.strike,
            spots[place] * math.exp(0.02 * years),
            row.volatility * math.sqrt(years),
            math.exp(-0.04 * years),
            row.amount,
            result._valuation.history.names.index(f"{row.currency}/PLN"),
        )
        for row, place, years in zip(table.itertuples(), underlying, days / 365, strict=True)
    ]

    def value(moves: list[float]) -> float:
        return sum(
            amount
            * ql.blackFormula(
                kind, strike, float(forward) * (1 + moves[factor]), deviation, discount
            )
            for kind, strike, forward, deviation, discount, amount, factor in contracts
        )

    # The sample is the scenarios around the quantile, so that it also gives QuantLib's VaR.
    rank = (SCENARIOS + 1) * 0.01
    first = int(rank) - _AROUND_QUANTILE
    sample = (
        outcome.scenarios.take(np.argsort(outcome.pnl[0])[first : first + 2 * _AROUND_QUANTILE])
        .stretched[0]
        .tolist()
    )
    values, sampled = timed(lambda: [value(moves) for moves in sample])
    pnl = np.sort(values) - value([0.0] * len(CURRENCIES))
    gap = result.var / -np.interp(rank - 1 - first, np.arange(len(pnl)), pnl) - 1
    slow = sampled * SCENARIOS / len(sample)
    return [
        Row(
            "10,000 options, 100,000 scenarios",
            f"{quick:.2f} s",
            f"{slow:,.0f} s, from {len(sample)} scenarios",
            f"{slow / quick:,.0f} times faster",
            "300; within 0.01%; 1 GB",
            slow / quick >= 300 and abs(gap) < 1e-4 and peak < 1_000,
            f"VaR differs by {abs(gap):.6%}",
        )
    ]
