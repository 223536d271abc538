"""Which period a report covers, and which sections it has."""

from dataclasses import dataclass, replace
from datetime import date

from risk_engine.errors import RiskError

SECTIONS = {
    "period": "The record of the period",
    "contributions": "Where the risk lies",
    "market": "Volatility and the backtest",
    "cash-flows": "Cash flows",
    "rates": "Interest rates",
    "stress": "Stress",
    "limits": "Limits and open position",
    "capital": "Capital",
    "statistics": "Appendix: backtest statistics",
    "methods": "Appendix: methods",
}


@dataclass(frozen=True)
class ReportChoices:
    """`since` is the last meeting's date. `switched` sections are on or off against the default."""

    since: date | None = None
    switched: tuple[tuple[str, bool], ...] = ()

    def __post_init__(self) -> None:
        if unknown := [name for name, _ in self.switched if name not in SECTIONS]:
            raise RiskError(f"There is no section {unknown[0]!r}. They are {', '.join(SECTIONS)}.")

    def switching(self, section: str, on: bool) -> "ReportChoices":
        return replace(self, switched=tuple({**dict(self.switched), section: on}.items()))
