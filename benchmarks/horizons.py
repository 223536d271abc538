"""Score forecasts over 10, 20 and 60 days on the panel, against GARCH-t simulated forward.

python -m benchmarks.horizons [--set panel|hold-out]
"""

import argparse
import math
from collections import defaultdict

import numpy as np
from scipy.interpolate import PchipInterpolator

from benchmarks.panel import (
    HALVES,
    PEER,
    PEER_RETURNS,
    Book,
    currency_books,
    panel_books,
    peer_fits,
)
from risk_engine import Market, Settings, read_positions
from risk_engine.backtest.rolling import rolling_var
from risk_engine.backtest.statistics.coverage import exceptions_of
from risk_engine.backtest.statistics.loss import quantile_loss
from risk_engine.types import Floats

HORIZONS = (10, 20, 60)
ALPHA = 0.01
EVERY = 2  # days
REFIT_DAYS = 50
PATHS = 20_000
_STARTS = 5


def peer_var(returns: Floats) -> Floats:
    """(horizons, days): the quantile of the sum of simulated days, from the 1,001st return on.

    Each fit is simulated from five starting variances that span its days', and interpolated.
    """
    random, blocks = np.random.default_rng(1), []
    for fit in peer_fits(returns, REFIT_DAYS):
        errors = random.standard_t(fit.dof, (max(HORIZONS), PATHS)) * math.sqrt(1 - 2 / fit.dof)
        growth = fit.alpha * errors**2 + fit.beta
        logs = np.log(fit.variances)
        starts = np.linspace(logs.min() - 0.01, logs.max() + 0.01, _STARTS)
        variance, total, quantiles = np.exp(starts)[:, None], np.zeros((_STARTS, PATHS)), []
        for day, error in enumerate(errors):
            total += np.sqrt(variance) * error
            variance = fit.omega + growth[day] * variance
            if day + 1 in HORIZONS:  # the law is symmetric, so both tails are read
                quantiles.append(np.quantile(np.abs(total), 1 - 2 * ALPHA, axis=1))
        blocks.append(np.exp(PchipInterpolator(starts, np.log(quantiles), axis=1)(logs)))
    return np.hstack(blocks)


def forecasts(book: Book, side: int, horizon: int) -> tuple[Floats, dict[str, Floats]]:
    """The P&L and each method's VaR, over that day's gross exposure."""
    positions = read_positions(
        book.positions.assign(amount=side * book.positions["amount"]), base=book.base
    )
    market, start = Market(book.prices), book.prices.index[PEER_RETURNS].date()
    settings = Settings(horizon=horizon, base=book.base)
    rolling = rolling_var(positions, market, settings, ["normal", "filtered"], start)
    daily = rolling_var(positions, market, Settings(base=book.base), start=start).var["filtered"]
    var = rolling.var.assign(**{"filtered, one day times √H": daily * math.sqrt(horizon)})
    shares = {name: (var[name] / rolling.gross).to_numpy() for name in var}
    return (rolling.pnl / rolling.gross).to_numpy(), shares


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.horizons")
    parser.add_argument("--set", choices=["panel", "hold-out"], default="panel")
    books = (
        panel_books() if parser.parse_args().set == "panel" else currency_books(HALVES["hold-out"])
    )
    scores: dict[str, dict[int, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
    for book in books:
        for horizon, peer in zip(HORIZONS, peer_var(book.returns()), strict=True):
            for side in (1, -1):
                pnl, var = forecasts(book, side, horizon)
                var[PEER] = peer[: len(pnl)]
                losses = {n: quantile_loss(v, pnl, ALPHA)[::EVERY].mean() for n, v in var.items()}
                for name, loss in losses.items():
                    rate = exceptions_of(var[name], pnl)[::EVERY].mean()
                    scores[name][horizon].append((loss / losses[PEER], rate))
    print(f"| Loss ratio, exception rate | {' | '.join(f'{h} days' for h in HORIZONS)} |")
    print("|---" * (1 + len(HORIZONS)) + "|")
    for name, by_horizon in scores.items():
        means = (np.mean(cases, axis=0) for cases in by_horizon.values())
        print(f"| {name} | {' | '.join(f'{ratio:.3f}, {rate:.2%}' for ratio, rate in means)} |")


if __name__ == "__main__":
    main()
