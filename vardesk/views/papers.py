"""The four papers: their citations, and their published figures beside ours."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import pandas as pd

from risk_engine import load_market, value_at_risk
from risk_engine.gbm.interval import var_interval
from risk_engine.gbm.parameters import GbmParameters, StepParameters
from risk_engine.gbm.paths import simulate_paths
from risk_engine.measures.diagnostics import NORMALITY_LEVEL, rolling_diagnostics
from risk_engine.pricing.valuation import value_book
from vardesk import formats
from vardesk.tables import Table, table_of
from vardesk.worked_examples import EXAMPLES

_SHORTEST_SPELL = 40  # days
Rows = list[tuple[str, str, str]]  # a figure, as it was published, and ours


@dataclass(frozen=True)
class Paper:
    citation: str
    example: str
    rows: Callable[[], Rows]
    note: str

    def comparison(self) -> Table:
        columns = zip(("Figure", "Published", "Ours"), zip(*self.rows(), strict=True), strict=True)
        return table_of("", {name: (cells, None) for name, cells in columns}, self.note)


def _ludwiczak() -> Rows:
    study = EXAMPLES["study"]
    valuation = value_book(study.load(), load_market(), study.settings)
    rolling = rolling_diagnostics(valuation, date(2007, 12, 31), 4)
    rejected = (rolling.shapiro_p < NORMALITY_LEVEL).all(axis=1)
    spells = rejected.index.to_series()[rejected].groupby((~rejected).cumsum())
    lasting = [_months(days) for _, days in spells if len(days) > _SHORTEST_SPELL]
    published = "2008-09 to 2009-06; 2010-05 to 2011-03; 2011-08 to 2011-12"
    return [
        ("Volatility peaks", "2009-04 to 2009-06", _months(rolling.deviation.idxmax())),
        ("No currency is normal, at 1%", published, "; ".join(lasting)),
    ]


def _months(days: pd.Series) -> str:
    return f"{days.min():%Y-%m} to {days.max():%Y-%m}"


def _krawczak() -> Rows:
    forward, rows = EXAMPLES["forward"], []
    for confidence, published in ((0.99, "4.29"), (0.95, "2.72")):
        result = value_at_risk(
            forward.load(), method="normal", confidence=confidence, as_of=forward.as_of
        )
        figure = f"Chebyshev's bound over normal VaR, at {formats.level(confidence)}"
        rows.append((figure, published, formats.number(result.chebyshev / result.var, 2)))
    return rows


def _iskra() -> Rows:
    result = var_interval(GbmParameters(0.161, 0.2585))
    return [
        ("VaR at 95%, one day", "2.60%", formats.percent(result.var, 2)),
        ("Its 95% interval, from", "2.15%", formats.percent(result.lower, 2)),
        ("To", "3.13%", formats.percent(result.upper, 2)),
    ]


def _tyminski() -> Rows:
    table = simulate_paths(StepParameters(0.002, 0.031), value=1_000).table
    ours = table[table["confidence"] == 0.95].set_index("horizon")["var"]
    published = {1: "48.7", 6: "110.1", 13: "153.1", 26: "201.4", 52: "253.6"}
    return [
        (f"VaR at 95%, {formats.count(weeks, 'week')}", figure, formats.number(ours[weeks], 1))
        for weeks, figure in published.items()
    ]


PAPERS = {
    "ludwiczak": Paper(
        "B. Ludwiczak, Wykorzystanie metody VaR w procesie pomiaru ryzyka, 2012",
        "Load the 2007-2011 study",
        _ludwiczak,
        "The paper gives its VaR as charts alone, like those below.",
    ),
    "krawczak": Paper(
        "M. Krawczak and A. Miklewski, Koncepcja oceny ryzyka inwestycyjnego: "
        "wariacyjno-kowariacyjna metoda Value at Risk, 2002",
        "Load the paper's case",
        _krawczak,
        "The paper rounds z to 2.33. It derives VaR for a forward and an option, and gives no "
        "numbers for them: the straddle is ours.",
    ),
    "iskra": Paper(
        "D. Iskra, Wartość zagrożona instrumentu finansowego szacowana przedziałowo",
        "Load the paper's example",
        _iskra,
        "KGHM on 2011-07-29, from 100 returns.",
    ),
    "tyminski": Paper(
        "J. Tymiński, Ekonomiczna ocena efektywności procesów gospodarczych podmiotu rynkowego a "
        "VaR",
        "Load the paper's example",
        _tyminski,
        "Of a thousand in WIG20. Both are simulated, each with an error of about 1%.",
    ),
}
