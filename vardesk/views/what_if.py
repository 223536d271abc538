"""Hedges and trades that are only thought of."""

from risk_engine.committee.what_if import JointHedge, WhatIf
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


def hedge_table(hedge: JointHedge, result: VarResult) -> Table:
    base, rows = result.settings.base, hedge.rows
    trades = [
        "Buy" if amount > 0 else "Sell" if amount < 0 else "None" for amount in rows["amount"]
    ]
    return table_of(
        f"Best joint hedge, {result.label}, {formats.terms(result.settings)}",
        {
            "Currency": (rows["currency"], None),
            f"Open position, {base}": (rows["exposure"], "count"),
            "Trade": (trades, None),
            "Amount in the currency": (rows["amount"].abs(), "count"),
            f"Amount in {base}": (rows["value"].abs(), "count"),
            "Share of the position": (-rows["value"] / rows["exposure"], "percent"),
        },
        f"Spot trades against {base}, to be made together. None goes beyond its open position. To "
        "hedge dated flows with forwards, see Cash flows.",
    )
