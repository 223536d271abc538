"""Everything that a set of figures depends on."""

from dataclasses import dataclass, field

from risk_engine.inputs.capital_rules import CapitalRules
from risk_engine.inputs.hedging import CashFlowTerms, HedgeBand
from risk_engine.inputs.limits import Limit
from risk_engine.inputs.market import Market
from risk_engine.inputs.portfolio import Portfolio
from risk_engine.inputs.shocks import Shock
from risk_engine.settings import Settings


@dataclass(frozen=True, eq=False)
class Workspace:
    portfolio: Portfolio
    market: Market
    settings: Settings
    limits: tuple[Limit, ...] = ()
    capital: CapitalRules = field(default_factory=CapitalRules)
    shocks: tuple[Shock, ...] = ()
    comment: str = ""
    budget_rates: tuple[tuple[str, float], ...] = ()  # a pair, and its rate
    bands: tuple[HedgeBand, ...] = ()
    cash_flows: CashFlowTerms = field(default_factory=CashFlowTerms)
