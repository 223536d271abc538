"""The work in progress on a desk."""

from dataclasses import dataclass, field, replace
from typing import Any

from risk_engine.desk.policy import Policy
from risk_engine.desk.prices import OwnPrices
from risk_engine.desk.report_choices import ReportChoices
from risk_engine.inputs.hedging import CashFlowTerms
from risk_engine.inputs.market import Market
from risk_engine.inputs.portfolio import Portfolio
from risk_engine.inputs.workspace import Workspace
from risk_engine.settings import Settings


@dataclass(frozen=True, eq=False)
class Draft:
    """`settings` and `sources` are those being explored; the official ones are in the policy."""

    portfolio: Portfolio
    prices: OwnPrices = field(default_factory=OwnPrices)
    settings: Settings = field(default_factory=Settings)
    sources: tuple[str, ...] = ("nbp",)
    comment: str = ""
    cash_flows: CashFlowTerms = field(default_factory=CashFlowTerms)
    report: ReportChoices = field(default_factory=ReportChoices)

    @property
    def market(self) -> Market:
        return self.prices.market(self.sources)

    def explores(self, policy: Policy) -> bool:
        """Whether it departs from the official settings. Another date is no departure."""
        return (replace(self.settings, as_of=None), self.sources) != (
            policy.settings,
            policy.sources,
        )

    def official(self, policy: Policy) -> dict[str, Any]:
        """The fields that take it back to the official settings."""
        settings = replace(policy.settings, as_of=self.settings.as_of)
        return {"settings": settings, "sources": policy.sources}

    def following(self, old: Policy, new: Policy) -> dict[str, Any]:
        """The fields that keep it official, if it was, when the policy changes."""
        return self.official(new) if self.explores(new) and not self.explores(old) else {}

    @classmethod
    def of(cls, workspace: Workspace, name: str) -> "Draft":
        """On its own market data alone, so that its figures come out the same."""
        market = workspace.market
        added = {name: replace(market, proxies={})}
        prices = OwnPrices(added, market.names, market.repairs, market.proxies, workspace=name)
        return cls(
            workspace.portfolio,
            prices,
            workspace.settings,
            (),
            workspace.comment,
            workspace.cash_flows,
        )
