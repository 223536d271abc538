"""`python -m benchmarks.bond_books FOLDER`: one-day 99% VaR of bond books, on real curves.

FOLDER has eur_ecb_aaa_zero.csv, usd_treasury_par.csv and pl_bond_fixings.csv.gz, with the columns
date, series, price and yield. None of them ships with the product.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.panel import Score, score
from risk_engine import Market, Settings, load_market, read_positions
from risk_engine.backtest.rolling import rolling_var
from risk_engine.inputs.bonds import series_in
from risk_engine.inputs.curve_fit import implied_coupons

FILES = {
    "PLN": "pl_bond_fixings.csv.gz",
    "EUR": "eur_ecb_aaa_zero.csv",
    "USD": "usd_treasury_par.csv",
}
# Face values in millions, by years to maturity. The spreads have next to no BPV.
BOOKS: dict[str, dict[int, float]] = {
    "long 2Y": {2: 1},
    "long 5Y": {5: 1},
    "long 10Y": {10: 1},
    "short 7Y": {7: -1},
    "ladder": dict.fromkeys(range(1, 11), 1),
    "2-10 steepener": {2: 4.3, 10: -1},
    "2-5 flattener": {2: -2.4, 5: 1},
    "2-5-10 butterfly": {2: -1.2, 5: 1, 10: -0.28},
}
HELD_FOR_REAL = ("long 2Y", "long 5Y", "long 10Y", "short 7Y", "2-10 steepener", "2-5-10 butterfly")
METHODS, WARM_UP = ("filtered", "historical", "normal"), 1_000


def scores(holdings: dict[str, dict[int, float]], market: Market, base: str) -> list[Score]:
    dates = [market.curve_tables[code, "rate"].index for code in holdings]
    first, last = max(each[WARM_UP] for each in dates), min(each[-1] for each in dates)
    rows = [
        ("bond", code, 1e6 * face, last + pd.DateOffset(years=years), "4%")
        for code, faces in holdings.items()
        for years, face in faces.items()
    ]
    book = read_positions(
        pd.DataFrame(rows, columns=["type", "currency", "amount", "maturity", "coupon"])
    )
    settings = Settings(base=base, as_of=last.date())
    rolling = rolling_var(book, market, settings, METHODS, first.date())
    pnl = rolling.pnl.to_numpy()
    return [score(rolling.var[m].to_numpy(), rolling.es[m].to_numpy(), pnl, 0.01) for m in METHODS]


def on_curves(market: Market) -> Iterator[tuple[str, list[Score]]]:
    for code in FILES:
        for name, faces in BOOKS.items():
            yield f"{code} {name}", scores({code: faces}, market, code)
    yield "EUR 5Y in PLN", scores({"EUR": {5: 1}}, market, "PLN")
    yield "PLN 10Y against EUR 10Y", scores({"PLN": {10: 4.3}, "EUR": {10: -1}}, market, "PLN")
    yield "Ladders in all three", scores(dict.fromkeys(FILES, BOOKS["ladder"]), market, "PLN")


def on_fixings(market: Market, file: Path) -> Iterator[tuple[str, int, list[Score]]]:
    """Each day holds the series nearest to each maturity; its P&L is the change of their prices."""
    quotes = pd.read_csv(file, parse_dates=["date"]).dropna()
    quotes = quotes[quotes["series"].str.match("OK|PS|DS|WS")]
    quotes["maturity"] = pd.to_datetime(
        [getattr(series_in(s), "maturity", None) for s in quotes["series"]]
    )
    implied = pd.Series(
        implied_coupons(quotes.assign(**{"yield": quotes["yield"] / 100})), quotes.index
    )
    quotes["coupon"] = (implied.groupby(quotes["series"]).transform("median") * 400).round() / 400
    prices = quotes.pivot(index="date", columns="series", values="price")
    changes = prices.diff().shift(-1).stack().rename("change")
    quotes = quotes.join(changes, on=["date", "series"]).dropna()
    quotes = quotes[quotes["date"] >= prices.index[WARM_UP]]
    left = (quotes["maturity"] - quotes["date"]).dt.days / 365
    for name in HELD_FOR_REAL:
        held = pd.concat(
            quotes.loc[(left - years).abs().groupby(quotes["date"]).idxmin()].assign(
                amount=1e6 * face
            )
            for years, face in BOOKS[name].items()
        )
        columns = ["date", "amount", "maturity", "coupon", "price"]
        book = read_positions(
            held[columns].assign(type="bond", currency="PLN", coupon=held["coupon"].abs())
        )
        rolling = rolling_var(book, market, Settings())
        real = (held["amount"] * held["change"] / 100).groupby(held["date"]).sum()
        var, es = rolling.var["filtered"].to_numpy(), rolling.es["filtered"].to_numpy()
        both = (real[rolling.pnl.index].to_numpy(), rolling.pnl.to_numpy())
        yield name, len(var), [score(var, es, pnl, 0.01) for pnl in both]


def _cells(found: list[Score]) -> str:
    return " | ".join(
        f"{s.exception_rate:.2%}{'' if s.passes_kupiec else ' (fails)'}" for s in found
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    market, passes = load_market(["nbp", *(folder / name for name in FILES.values())]), []
    print(f"| Book | {' | '.join(METHODS)} |\n|---|{'--:|' * len(METHODS)}")
    for name, found in on_curves(market):
        passes.append([each.passes_kupiec for each in found])
        print(f"| {name} | {_cells(found)} |", flush=True)
    print(f"| Pass Kupiec, of {len(passes)} | {' | '.join(map(str, np.sum(passes, axis=0)))} |\n")
    print("| Real PLN series | Days | Against the fixings | Against the curve |\n|---|--:|--:|--:|")
    for name, days, found in on_fixings(market, folder / FILES["PLN"]):
        print(f"| {name} | {days:,} | {_cells(found)} |", flush=True)


if __name__ == "__main__":
    main()
