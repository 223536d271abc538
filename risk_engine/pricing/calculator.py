"""One contract, typed in: its price and Greeks, and a book of it to measure."""

import math
from dataclasses import dataclass, replace
from datetime import timedelta

import pandas as pd

from risk_engine.errors import RiskError
from risk_engine.inputs.market import Market, is_pair
from risk_engine.inputs.portfolio import Portfolio, positions_table
from risk_engine.pricing.instruments import INSTRUMENTS, Greeks, Option, Terms
from risk_engine.pricing.valuation import Valuation, value_book
from risk_engine.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Contract:
    """`underlying` is a pair or a symbol. Spot and strike are in the pair's second currency."""

    type: str
    underlying: str
    amount: float
    spot: float
    strike: float
    days: int
    volatility: float
    rate: float
    yield_: float

    def __post_init__(self) -> None:
        if not (self.spot > 0 and self.strike > 0):
            raise RiskError("Spot and strike must both be above zero.")
        if self.days < 0 or self.volatility < 0:
            raise RiskError("Neither the days to maturity nor the volatility can be negative.")

    @property
    def terms(self) -> Terms:
        return Terms(
            self.spot, self.strike, self.days / 365, self.volatility, self.rate, self.yield_
        )

    @property
    def unit_value(self) -> float:
        return float(INSTRUMENTS[self.type].value(self.terms))

    @property
    def unit_greeks(self) -> Greeks:
        return INSTRUMENTS[self.type].greeks(self.terms)

    def at_premium(self, premium: float) -> "Contract":
        """The option with the volatility that the premium of one unit implies."""
        option = INSTRUMENTS[self.type]
        if not isinstance(option, Option):
            raise RiskError("Only an option has an implied volatility.")
        return replace(self, volatility=option.implied_volatility(self.terms, premium))

    def valued(self, market: Market, settings: Settings) -> Valuation:
        """In its own currency, on the underlying's real returns, starting from the typed spot."""
        prices = prices_until(market, self.underlying, settings)
        # At another spot the series is no longer that rate, and is not to be checked as one.
        is_typed = not math.isclose(self.spot, prices.iloc[-1], rel_tol=1e-4)
        name = f"{self.underlying} at the typed spot" if is_typed else self.underlying
        pair = is_pair(name)
        currency = quote_currency(market, self.underlying, settings)
        today = prices.index[-1].date()
        row = {
            "id": "The contract",
            "type": self.type,
            "currency": self.underlying[:3] if pair else currency,
            "symbol": "" if pair else name,
            "quote": currency if pair else "",
            "amount": self.amount,
            "strike": self.strike,
            "maturity": today + timedelta(days=self.days),
            "volatility": self.volatility,
            "rate": self.rate,
            "yield": self.yield_,
            "line": 1,
        }
        return value_book(
            Portfolio(
                positions_table({column: [cell] for column, cell in row.items()}), "The calculator"
            ),
            Market((prices * (self.spot / prices.iloc[-1])).to_frame(name)),
            replace(settings, base=currency, as_of=today),
        )


def quote_currency(market: Market, underlying: str, settings: Settings) -> str:
    return (
        underlying[4:] if is_pair(underlying) else market.quoted_in.get(underlying, settings.base)
    )


def prices_until(market: Market, underlying: str, settings: Settings) -> pd.Series:
    prices = market.series(underlying).dropna()
    if settings.as_of:
        prices = prices.loc[: pd.Timestamp(settings.as_of)]
    if prices.empty:
        raise RiskError(f"There is no price of {underlying} up to {settings.as_of}.")
    return prices
