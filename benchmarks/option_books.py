"""Score one-day 99% forecasts of option books, against GARCH-t on each book's own P&L series.

python -m benchmarks.option_books
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

import pandas as pd

from benchmarks.panel import (
    PEER,
    PEER_RETURNS,
    Score,
    peer_forecasts,
    peer_var_and_es,
    score,
    table,
)
from risk_engine import Market, Portfolio, Settings, read_positions
from risk_engine.backtest.rolling import rolling_var
from risk_engine.inputs.bundled import bundled_market
from risk_engine.pricing.valuation import value_book

METHODS = ("normal", "historical", "filtered")
RATE = 0.03  # of every currency, so that the forward is the spot
VOLATILITIES = {
    "EUR/PLN": 0.07, "USD/PLN": 0.12, "CHF/PLN": 0.10,
    "EUR/USD": 0.09, "GBP/USD": 0.10, "USD/JPY": 0.11, "EUR/CHF": 0.06, "EUR/GBP": 0.08,
}  # fmt: skip


@dataclass(frozen=True)
class Strategy:
    """`legs` are a type, an amount in millions, and a strike in deviations from spot."""

    legs: tuple[tuple[str, float, float], ...]
    days: int = 30
    hedged: bool = False


STRATEGIES = {
    "sold straddle": Strategy((("call", -1, 0), ("put", -1, 0))),
    "bought call": Strategy((("call", 1, 0),), 90),
    "sold put": Strategy((("put", -1, -1),), 60),
    "sold call, delta-hedged": Strategy((("call", -1, 0),), hedged=True),
    "cash with a collar": Strategy((("cash", 1, 0), ("put", 1, -0.5), ("call", -1, 0.5)), 180),
    "sold strangle": Strategy((("call", -1, 1), ("put", -1, -1)), 14),
    "risk reversal": Strategy((("call", 1, 0.7), ("put", -1, -0.7)), 90),
    "call spread": Strategy((("call", 1, 0), ("call", -1, 1))),
}


def strategy_rows(pair: str, strategy: Strategy, market: Market) -> list[dict[str, object]]:
    spot, volatility = float(market.series(pair).iloc[-1]), VOLATILITIES[pair]
    terms = {"quote": pair[4:], "volatility": volatility, "rate": RATE, "yield": RATE}
    terms["maturity"] = market.prices.index[-1] + timedelta(strategy.days)
    deviation = volatility * math.sqrt(strategy.days / 365)
    rows: list[dict[str, object]] = [
        {"type": kind, "currency": pair[:3], "amount": 1e6 * amount}
        | ({} if kind == "cash" else terms | {"strike": spot * math.exp(away * deviation)})
        for kind, amount, away in strategy.legs
    ]
    if strategy.hedged:
        valuation = value_book(read_positions(pd.DataFrame(rows)), market, Settings())
        held = zip(valuation.history.names, valuation.delta / valuation.book.levels, strict=True)
        rows += [{"type": "cash", "currency": f[:3], "amount": round(-n)} for f, n in held]
    return rows


def books(market: Market) -> Iterator[tuple[str, Portfolio]]:
    """Each strategy on three pairs in turn, then four books that mix two pairs with cash."""
    pairs, names = list(VOLATILITIES), list(STRATEGIES)
    for number, name in enumerate(names):
        for pair in (pairs[(number + step) % len(pairs)] for step in (0, 3, 5)):
            rows = strategy_rows(pair, STRATEGIES[name], market)
            yield f"{pair} {name}", read_positions(pd.DataFrame(rows))
    for number in range(4):
        chosen = [(pairs[number], names[number + 4]), (pairs[number + 3], names[number])]
        rows = [
            row for pair, name in chosen for row in strategy_rows(pair, STRATEGIES[name], market)
        ]
        rows.append({"type": "cash", "currency": "SEK", "amount": -1e6})
        yield ", ".join(map(" ".join, chosen)) + ", short SEK", read_positions(pd.DataFrame(rows))


def main() -> None:
    market, settings = bundled_market("nbp"), Settings()
    start, scores = market.prices.index[PEER_RETURNS].date(), dict[str, list[Score]]()
    print("| Book | `filtered`: exception rate | Passes Kupiec |\n|---|---|---|")
    for title, positions in books(market):
        valuation = value_book(positions, market, settings)
        # The peer's series is the P&L of today's book, so ours is brought to today's size too.
        scales = valuation.book.scales(valuation.history.levels[PEER_RETURNS:-1])
        size = scales[:, valuation.book.underlyings.lead].mean(axis=1)
        rolling = rolling_var(positions, market, settings, METHODS, start)
        pnl, series = (
            rolling.pnl.to_numpy() / size,
            valuation.revaluer.pnl(valuation.history.changes()),
        )
        series[PEER_RETURNS:] = pnl
        forecasts = {
            m: (rolling.var[m].to_numpy() / size, rolling.es[m].to_numpy() / size) for m in METHODS
        }
        forecasts[PEER] = peer_var_and_es(*peer_forecasts(series), settings.alpha)
        for name, (var, es) in forecasts.items():
            scores.setdefault(name, []).append(score(var, es, pnl, settings.alpha))
        ours = scores["filtered"][-1]
        verdict = "yes" if ours.passes_kupiec else "**no**"
        print(f"| {title} | {ours.exception_rate:.2%} | {verdict} |", flush=True)
    print(f"\n{len(scores[PEER])} books at 99%, one day\n\n{table(scores)}")


if __name__ == "__main__":
    main()
