"""Interest-rate risk as cards, tables and sentences."""

import numpy as np
import pandas as pd

from risk_engine.committee.rate_risk import RateRisk
from risk_engine.committee.rate_shocks import SIZES, UNLISTED_SIZES
from risk_engine.inputs.curves import Curve, tenor_label
from vardesk import formats
from vardesk.tables import Card, Columns, Table, table_of

LOADED_ONLY = (
    "They cover the loaded positions only, and are no supervisory outlier test of a whole bank."
)
LOOKBACKS = {"A day": 1, "A month": 30, "A year": 365}
_MOST_CURRENCIES = 4


def cards(risk: RateRisk) -> list[Card]:
    worst, base = risk.worst_shock, risk.base
    loss = max(0.0, -worst.weighted)
    share = f", {formats.percent(loss / risk.own_funds)} of own funds" if risk.own_funds else ""
    return [
        Card(
            "Value of bonds",
            formats.short_money(risk.bond_value, base),
            formats.count(len(risk.bonds), "position"),
            "With accrued interest. Deposits and loans that have a coupon count as bonds.",
        ),
        Card(
            "Basis-point value",
            formats.short_money(risk.bpv, base),
            "P&L for a rise of 0.01 points",
            "Of bonds, forwards and options, when every curve rises at once.",
        ),
        Card(
            "Modified duration",
            "–" if risk.duration is None else f"{formats.number(risk.duration, 2)} years",
            "No bond is held" if risk.duration is None else "Of the long ones, by value",
            "The percent of value that a rise of one point in yields takes, at first order.",
        ),
        Card(
            "Worst supervisory shock",
            formats.short_money(loss, base),
            worst.name + share,
            f"The largest loss in the six shocks. {LOADED_ONLY}",
        ),
    ]


def sentence(risk: RateRisk) -> str:
    worst, base = risk.worst_shock, risk.base
    way = "costs" if risk.bpv < 0 else "earns"
    opening = f"A rise of one basis point in all rates {way} {formats.money(abs(risk.bpv), base)}."
    if worst.weighted >= 0:
        return f"{opening} None of the six supervisory shocks gives a loss."
    share = (
        f", or {formats.percent(-worst.weighted / risk.own_funds)} of own funds"
        if risk.own_funds
        else ""
    )
    return (
        f"{opening} The worst supervisory shock, {worst.name.lower()}, would cost the loaded "
        f"positions {formats.money(-worst.weighted, base)}{share}."
    )


def _minor_ones_pooled(by_currency: pd.DataFrame) -> pd.DataFrame:
    """So that a table fits a page. The columns are currencies."""
    if by_currency.shape[1] <= _MOST_CURRENCIES + 1:
        return by_currency
    kept = by_currency.abs().sum().nlargest(_MOST_CURRENCIES).index
    rest = by_currency.drop(columns=kept)
    return by_currency[kept].assign(**{f"{rest.shape[1]} others": rest.sum(axis=1, min_count=1)})


def bpv_by_tenor(risk: RateRisk) -> pd.DataFrame:
    return _minor_ones_pooled(risk.by_tenor.pivot(index="tenor", columns="currency", values="bpv"))


def bpv_table(risk: RateRisk) -> Table:
    table = bpv_by_tenor(risk)
    columns: Columns = {code: ([*table[code], table[code].sum()], "money") for code in table}
    total: Columns = {"All": ([*table.sum(axis=1), risk.bpv], "money")} if len(columns) > 1 else {}
    labels = [*(tenor_label(tenor, True) for tenor in table.index), "Total"]
    return table_of(
        f"Basis-point value by tenor, {risk.base}",
        {"Tenor": (labels, None), **columns, **total},
        "The P&L when the zero rate of one tenor rises by 0.01 points, fading to its neighbours.",
    )


def shocks_table(risk: RateRisk) -> Table:
    shocks, codes = risk.shocks, list(risk.shocks[0].by_currency.index)
    columns: dict = {"Shock": ([shock.name for shock in shocks], None)}
    if len(codes) > 1:
        parts = _minor_ones_pooled(pd.DataFrame([shock.by_currency for shock in shocks]))
        columns |= {code: (parts[code], "money") for code in parts}
    columns["P&L"] = [shock.pnl for shock in shocks], "money"
    if len(codes) > 1:
        columns["With half of gains"] = [shock.weighted for shock in shocks], "money"
    if risk.own_funds:
        counted = [shock.weighted if len(codes) > 1 else shock.pnl for shock in shocks]
        columns["Of own funds"] = np.divide(counted, risk.own_funds), "percent"
    sizes = "; ".join(
        f"{code} {', '.join(map(str, SIZES.get(code, UNLISTED_SIZES)))}" for code in codes
    )
    return table_of(
        f"The six supervisory shocks, {risk.base}",
        columns,
        f"{LOADED_ONLY} Parallel, short and long sizes in basis points, from Regulation (EU) "
        f"2024/856: {sizes}." + " Supervisors count a currency's gain at half." * (len(codes) > 1),
    )


def gap_table(risk: RateRisk, most_currencies: int | None = None) -> Table:
    sizes = risk.gap["gap"].abs().groupby(risk.gap["currency"]).sum()
    shown = sizes.nlargest(most_currencies or len(sizes)).index
    gap = risk.gap[risk.gap["currency"].isin(shown)]
    cut = f"These are the {len(shown)} largest of {len(sizes)} currencies. "
    amounts = {"Assets": "assets", "Liabilities": "liabilities", "Gap": "gap"}
    amounts["Cumulative gap"] = "cumulative"
    return table_of(
        f"Repricing gap, {risk.base}",
        {
            "Currency": (gap["currency"], None),
            "Reprices in": (gap["bucket"], None),
            **{heading: (gap[name], "money") for heading, name in amounts.items()},
        },
        cut
        * (len(shown) < len(sizes))
        + "Face values of bonds, by maturity or next reset, and both legs of currency forwards. "
        "Cash and options are not in it.",
    )


def bonds_table(risk: RateRisk, most: int | None = None) -> Table:
    bonds = risk.bonds
    if most and len(bonds) > most:
        bonds = bonds.loc[bonds["bpv"].abs().nlargest(most).index]
    quoted = bonds["quoted_yield"].notna().any()
    return table_of(
        "Bonds" if len(bonds) == len(risk.bonds) else f"The {most} bonds with the largest BPV",
        {
            "Position": (bonds["name"], None),
            "Currency": (bonds["currency"], None),
            "Face value": (bonds["amount"], "count"),
            "Coupon": (bonds["coupon"], "percent"),
            "Reprices": (bonds["repricing"], "date"),
            "Clean price": (bonds["price"], "ratio"),
            "Yield": (bonds["quoted_yield"].fillna(bonds["yield"]), "percent"),
            "Spread": (bonds["spread"], "percent"),
            "Duration": (bonds["duration"], "ratio"),
            "Convexity": (bonds["convexity"], "ratio"),
            f"Value, {risk.base}": (bonds["value"], "money"),
            f"BPV, {risk.base}": (bonds["bpv"], "money"),
        },
        "The spread over the curve gives the quoted price. Duration is modified; a floater's is to "
        "its next reset."
        + " A Polish Treasury series has the yield that its market quotes, for T+2."
        * bool(quoted),
    )


def curve_on(curve: Curve, risk: RateRisk, days_before: int = 0) -> pd.Series:
    """By today's tenors. Empty where the curve has no quote that old."""
    tenors, dates = curve.tenors(risk.as_of), curve.values.index.dropna()
    day = pd.Timestamp(risk.as_of)
    if days_before:
        known = dates[dates <= day]
        if not len(known) or (day := known[-1] - pd.Timedelta(days=days_before)) < known[0]:
            return pd.Series(dtype=float)
    return pd.Series(curve.value(tenors, day.date())[0], tenors)


def curve_table(curve: Curve, risk: RateRisk) -> Table:
    now = curve_on(curve, risk)
    moves: Columns = {
        f"{label}, bp": (1e4 * (now - then), "ratio")
        for label, days in LOOKBACKS.items()
        if len(then := curve_on(curve, risk, days))
    }
    return table_of(
        f"{curve.name} zero rates" + ", and their moves" * bool(moves),
        {
            "Tenor": ([tenor_label(tenor, True) for tenor in now.index], None),
            "Rate": (now, "percent"),
            **moves,
        },
        "Compounded continuously.",
    )
