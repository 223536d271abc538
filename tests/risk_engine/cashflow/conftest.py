import pytest

from risk_engine import Settings
from risk_engine.cashflow.at_risk import cash_flow_at_risk
from risk_engine.inputs.hedging import CashFlowTerms
from risk_engine.pricing.valuation import value_book


@pytest.fixture(scope="session")
def flows(book):
    return lambda *rows: book("type,currency,amount,maturity,strike,quote", *(
        row + "," * (5 - row.count(",")) for row in rows
    ))  # fmt: skip


@pytest.fixture(scope="session")
def ladder_book(book, examples):
    return book(*(examples / "ladder.csv").read_text().splitlines())


@pytest.fixture(scope="session")
def measured(nbp):
    def measure(
        positions, method="normal", until=None, budget=(), market=nbp, confidence=0.95, **settings
    ):
        terms = CashFlowTerms(until=until, method=method, confidence=confidence)
        return cash_flow_at_risk(value_book(positions, market, Settings(**settings)), terms, budget)

    return measure
