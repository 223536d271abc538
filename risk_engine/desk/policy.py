"""What a desk's official figures are measured under."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from risk_engine.errors import RiskError
from risk_engine.files.profile import Profile
from risk_engine.inputs.capital_rules import CapitalRules
from risk_engine.inputs.hedging import HedgeBand
from risk_engine.inputs.limits import Limit
from risk_engine.inputs.market import Market
from risk_engine.inputs.portfolio import Portfolio
from risk_engine.inputs.shocks import Shock
from risk_engine.inputs.workspace import Workspace
from risk_engine.settings import Settings

KINDS = ("bank", "company", "fund")


@dataclass(frozen=True, kw_only=True)
class Policy:
    """`kind` is one of `KINDS`, or empty until it is said. `sources` are `nbp`, `ecb`, `yahoo`.

    profile: the answers that the desk's files of positions have needed.
    """

    organisation: str = ""
    kind: str = ""
    settings: Settings = field(default_factory=Settings)
    sources: tuple[str, ...] = ("nbp",)
    limits: tuple[Limit, ...] = ()
    capital: CapitalRules = field(default_factory=CapitalRules)
    shocks: tuple[Shock, ...] = ()
    budget_rates: tuple[tuple[str, float], ...] = ()
    bands: tuple[HedgeBand, ...] = ()
    profile: Profile = field(default_factory=Profile)

    def __post_init__(self) -> None:
        if self.kind not in ("", *KINDS):
            raise RiskError(f"The kind is one of {', '.join(KINDS)}, not {self.kind!r}.")
        settings = replace(self.settings, as_of=None)
        object.__setattr__(self, "settings", settings)
        object.__setattr__(self, "limits", tuple(each.set_in(settings) for each in self.limits))
        if self.capital.own_funds and not self.capital.currency:
            object.__setattr__(self, "capital", replace(self.capital, currency=settings.base))

    @cached_property
    def limits_in_money(self) -> tuple[Limit, ...]:
        return tuple(limit.in_money(self.capital) for limit in self.limits)

    def require_own_funds(self) -> None:
        """If a limit is a share of them."""
        for limit in self.limits:
            limit.in_money(self.capital)

    def workspace(
        self, portfolio: Portfolio, market: Market, settings: Settings, comment: str = ""
    ) -> Workspace:
        """Limits and capital stay in the policy's terms, whatever `settings` are."""
        capital = self.capital.set_in(self.settings)
        rules = self.limits, capital, self.shocks
        return Workspace(
            portfolio, market, settings, *rules, comment, self.budget_rates, self.bands
        )

    def taking(self, workspace: Workspace) -> "Policy":
        """With the settings and rules of a workspace."""
        return replace(
            self,
            settings=workspace.settings,
            limits=workspace.limits,
            capital=workspace.capital,
            shocks=workspace.shocks,
            budget_rates=workspace.budget_rates,
            bands=workspace.bands,
        )
