"""Hedges and trades that are only thought of."""

import pandas as pd

from risk_engine.committee.what_if import WhatIf
from risk_engine.measures.var import VarResult
from vardesk import formats
from vardesk.tables import Card, Table, table_of


def before_and_after(trial: WhatIf) -> list[Card]:
    settings = trial.before.settings
    base, terms = settings.base, formats.terms(settings)

    def pair(measure: str, before: float, after: float) -> list[Card]:
        change = f"{'Up' if after > before else 'Down'} {formats.money(abs(after - before), base)}"
        return [
            Card(f"{measure} now, {terms}", formats.short_money(before, base), trial.before.label),
            Card(
                f"{measure} after, {terms}",
                formats.short_money(after, base),
                change if after != before else "No change",
            ),
        ]

    return pair("VaR", trial.before.var, trial.after.var) + pair(
        "ES", trial.before.es, trial.after.es
    )


def hedges_table(hedges: pd.DataFrame, result: VarResult) -> Table:
    base = result.settings.base
    trades = [
        "Buy" if amount > 0 else "Sell" if amount < 0 else "None helps"
        for amount in hedges["amount"]
    ]
    wider = (hedges["exposure"] + hedges["value"]).abs() > hedges["exposure"].abs() * (1 + 1e-9)
    trades = [
        f"{trade}; widens the position" if w else trade
        for trade, w in zip(trades, wider, strict=True)
    ]
    falls = 1 - hedges["var"] / result.var if result.var > 0 else [None] * len(hedges)
    return table_of(
        f"Best hedge in each currency, {result.label}, {formats.terms(result.settings)}",
        {
            "Currency": (hedges["currency"], None),
            f"Open position, {base}": (hedges["exposure"], "money"),
            "Trade": (trades, None),
            "Amount in the currency": (hedges["amount"].abs(), "count"),
            f"Amount in {base}": (hedges["value"].abs(), "count"),
            f"VaR after, {base}": (hedges["var"], "money"),
            "Fall in VaR": (falls, "percent"),
        },
        f"Each row is one trade against {base} on its own; the rows do not add up. A hedge can "
        "exceed the open position, because it also offsets currencies that move with it.",
    )
