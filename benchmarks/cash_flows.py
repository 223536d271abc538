"""Cash flow at risk for a large ladder."""

from datetime import date

import numpy as np
import pandas as pd

from benchmarks.desks import CURRENCIES
from benchmarks.measuring import Row, peak_megabytes, timed
from risk_engine import Settings, load_market, read_positions
from risk_engine.cashflow.at_risk import CashFlowResult, cash_flow_at_risk
from risk_engine.inputs.hedging import CASH_FLOW_METHODS, CashFlowTerms
from risk_engine.pricing.valuation import value_book

FLOWS, AS_OF, UNTIL = 10_000, date(2026, 10, 26), date(2028, 10, 26)


def run() -> list[Row]:
    random, market = np.random.default_rng(1), load_market()
    book = read_positions(
        {
            "currency": random.choice(CURRENCIES, FLOWS),
            "amount": random.normal(2e4, 1e5, FLOWS).round(2),
            "maturity": random.choice(pd.date_range(AS_OF, UNTIL), FLOWS),
        }
    )
    rows = []
    for method in CASH_FLOW_METHODS:

        def measured(method: str = method) -> CashFlowResult:
            valuation = value_book(book, market, Settings(as_of=AS_OF))
            return cash_flow_at_risk(valuation, CashFlowTerms(until=UNTIL, method=method))

        result, seconds = timed(measured, 5)
        rows.append(
            Row(
                f"`{method}` CFaR: 10,000 flows, ten currencies, 24 months",
                f"{seconds:.2f} s",
                "–",
                "–",
                "about 1 s; 500 MB",
                seconds < 1.25 and peak_megabytes() < 500,
                f"20,000 paths, simulation error {result.cfar_error / result.cfar:.1%}",
            )
        )
    return rows
