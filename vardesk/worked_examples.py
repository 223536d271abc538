"""The worked examples that the dashboard offers."""

from dataclasses import dataclass, field
from datetime import date

from risk_engine.files.positions import read_positions
from risk_engine.inputs.capital_rules import CapitalRules
from risk_engine.inputs.limits import Limit
from risk_engine.inputs.portfolio import Portfolio
from risk_engine.settings import Settings
from vardesk.resources import EXAMPLES as FOLDER


@dataclass(frozen=True)
class Example:
    title: str
    description: str
    file: str
    as_of: date | None = None
    limits: tuple[Limit, ...] = ()
    capital: CapitalRules = field(default_factory=CapitalRules)

    def load(self) -> Portfolio:
        return read_positions(FOLDER / self.file)


def _daily_limit(measure: str, amount: float) -> Limit:
    return Limit(measure=measure, amount=amount).set_in(Settings())


EXAMPLES = {
    "exporter": Example(
        "Exporter with hedges",
        "Euro, dollar and sterling receivables, hedged in part with forwards and a collar.",
        "exporter.csv",
        date(2026, 10, 26),
        (
            _daily_limit("var", 100_000),
            _daily_limit("es", 130_000),
            Limit(measure="open-position", scope="currency", name="EUR", amount=9e6).set_in(
                Settings()
            ),
        ),
    ),
    "bank": Example(
        "Small bank",
        "Open positions in seven currencies, long and short, in two books.",
        "bank.csv",
        limits=(_daily_limit("var", 90_000),),
        capital=CapitalRules(own_funds=120e6, currency="PLN").set_in(Settings()),
    ),
    "study": Example(
        "The 2007-2011 study",
        "Ludwiczak's EUR 100,000, split like Polish banks' currency assets at the end of 2007.",
        "study.csv",
        date(2011, 12, 30),
        capital=CapitalRules(own_funds=1e6, currency="EUR").set_in(Settings()),
    ),
    "straddle": Example(
        "Sold straddle",
        "A sold call and put on EUR/PLN: little delta, much gamma.",
        "straddle.csv",
        date(2025, 12, 30),
    ),
    "forward": Example(
        "Bought forward",
        "One million euro bought for June 2026.",
        "forward.csv",
        date(2025, 12, 30),
    ),
}
OPENING_EXAMPLE = "exporter"
