"""Score each method's forecasts through the product's backtest, against arch's GARCH-t.

python -m benchmarks.panel [--set panel|development|hold-out] [--confidence 0.975] [--garch]
"""

import argparse
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from arch import arch_model
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

from risk_engine.backtest.rolling import rolling_var
from risk_engine.backtest.statistics.battery import assess
from risk_engine.backtest.statistics.coverage import exceptions_of
from risk_engine.backtest.statistics.traffic_light import rolling_traffic_light
from risk_engine.files.positions import read_positions
from risk_engine.files.prices import read_prices
from risk_engine.inputs.bundled import bundled_market
from risk_engine.inputs.market import Market
from risk_engine.measures.quantiles import var_and_es
from risk_engine.methods.volatility_filter import scenario_scales
from risk_engine.pricing.history import LONGEST_GAP_DAYS
from risk_engine.settings import Settings
from risk_engine.types import Floats

PANEL = Path(__file__).with_name("panel.csv")
SHARES = Path(__file__).resolve().parents[2] / "shared" / "data" / "wse"

METHODS = ("normal", "historical", "ewma", "filtered")
PEER = "peer"
PEER_RETURNS = 1_000
PEER_REFIT_DAYS = 25
SHORT_RETURNS = 250

# The ECB's currencies that are still quoted and have 4,000 days without a long gap.
CURRENCIES = (
    "AUD", "BRL", "CAD", "CHF", "CNY", "CZK", "DKK", "GBP", "HKD", "HUF", "IDR", "ILS", "INR",
    "JPY", "KRW", "MXN", "MYR", "NOK", "NZD", "PHP", "PLN", "RON", "SEK", "SGD", "THB", "TRY",
    "ZAR",
)  # fmt: skip
FEWEST_SHARE_RETURNS = 3_000
LIKELY_SPLIT = 0.5  # a daily log change; the Warsaw files are not adjusted
# Alternate names in alphabetical order. The filter's parameters never saw the second half.
HALVES = {"development": slice(0, None, 2), "hold-out": slice(1, None, 2)}


@dataclass(frozen=True, eq=False)
class Book:
    """`prices` has a column in the base currency for each row of `positions`, and no gaps."""

    positions: pd.DataFrame
    prices: pd.DataFrame
    base: str = "PLN"

    def returns(self) -> Floats:
        """Each day's P&L over the gross exposure of the day before."""
        values = self.prices.to_numpy() * self.positions["amount"].to_numpy()
        return np.diff(values, axis=0).sum(axis=1) / np.abs(values[:-1]).sum(axis=1)


class Score(NamedTuple):
    """One method on one case."""

    exception_rate: float
    passes_kupiec: bool
    passes_conditional_coverage: bool
    passes_shortfall: bool
    red_share: float
    loss: float


def panel_books() -> Iterator[Book]:
    prices = bundled_market("nbp").prices
    for _, rows in pd.read_csv(PANEL).groupby("book", sort=False):
        yield Book(rows, prices[[f"{currency}/PLN" for currency in rows["currency"]]])


def currency_books(half: slice) -> Iterator[Book]:
    ecb = bundled_market("ecb")
    for currency in CURRENCIES[half]:
        for base in ("EUR", "USD"):
            positions = pd.DataFrame({"currency": [currency], "amount": [1e6]})
            yield Book(positions, ecb.series(f"{currency}/{base}").dropna().to_frame(), base)


def share_books(half: slice) -> Iterator[Book]:
    histories = (read_prices([file]).prices.dropna() for file in sorted(SHARES.glob("*.mst")))
    usable = [
        prices
        for prices in histories
        if len(prices) > FEWEST_SHARE_RETURNS
        and np.abs(np.diff(np.log(prices.to_numpy()), axis=0)).max() < LIKELY_SPLIT
    ]
    for prices in usable[half]:
        yield Book(pd.DataFrame({"symbol": prices.columns, "amount": [1e3]}), _unbroken(prices))


def _unbroken(prices: pd.DataFrame) -> pd.DataFrame:
    """The prices since the last long suspension: the product uses none from before it."""
    restarts = np.flatnonzero(prices.index.diff().days > LONGEST_GAP_DAYS)
    return prices.iloc[restarts.max(initial=0) :]


class PeerFit(NamedTuple):
    """GARCH(1,1)-t, and its `variances` for each day until the next fit."""

    omega: float
    alpha: float
    beta: float
    dof: float
    variances: Floats


def peer_fits(returns: Floats, refit_days: int = PEER_REFIT_DAYS) -> Iterator[PeerFit]:
    """From the 1,001st return on."""
    for first in range(PEER_RETURNS, len(returns), refit_days):
        unit = returns[first - PEER_RETURNS : first].std()  # the optimiser wants figures near one
        scaled = returns[first - PEER_RETURNS : first + refit_days] / unit
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            model = arch_model(scaled[:PEER_RETURNS], mean="zero", dist="t", rescale=False)
            fit = model.fit(disp="off", show_warning=False)
        omega, alpha, beta, dof = fit.params
        variance, variances = np.asarray(fit.conditional_volatility)[-1] ** 2, []
        for yesterday in scaled[PEER_RETURNS - 1 : -1]:
            variance = omega + alpha * yesterday**2 + beta * variance
            variances.append(variance)
        yield PeerFit(omega * unit**2, alpha, beta, dof, np.array(variances) * unit**2)


def peer_forecasts(returns: Floats) -> tuple[Floats, Floats]:
    """Each day's deviation and degrees of freedom, from the 1,001st return on."""
    fits = list(peer_fits(returns))
    dofs = [np.full(len(fit.variances), fit.dof) for fit in fits]
    return np.sqrt(np.concatenate([fit.variances for fit in fits])), np.concatenate(dofs)


def peer_var_and_es(deviations: Floats, dofs: Floats, alpha: float) -> tuple[Floats, Floats]:
    t, scale = stats.t.isf(alpha, dofs), deviations * np.sqrt(1 - 2 / dofs)
    return scale * t, scale * stats.t.pdf(t, dofs) / alpha * (dofs + t * t) / (dofs - 1)


def product_forecasts(
    book: Book, side: int, settings: Settings, methods: Sequence[str]
) -> dict[str, tuple[Floats, Floats]]:
    """Each method's VaR and ES over that day's gross exposure, on the peer's days."""
    positions = book.positions.assign(amount=side * book.positions["amount"])
    rolling = rolling_var(
        read_positions(positions, base=book.base),
        Market(book.prices),
        settings,
        methods,
        start=book.prices.index[PEER_RETURNS].date(),
    )
    np.testing.assert_allclose(
        rolling.pnl / rolling.gross,
        side * book.returns()[PEER_RETURNS:],
        atol=1e-12,
        err_msg="The backtest and the peer must be scored on the same P&L.",
    )
    gross = rolling.gross.to_numpy()
    return {
        m: (rolling.var[m].to_numpy() / gross, rolling.es[m].to_numpy() / gross) for m in methods
    }


def short_history_forecasts(returns: Floats, alpha: float) -> tuple[Floats, Floats]:
    """The filter held to 250 returns. The backtest would use all it has, so this bypasses it."""
    windows = sliding_window_view(returns[PEER_RETURNS - SHORT_RETURNS : -1], SHORT_RETURNS)
    return var_and_es(windows * scenario_scales(windows), alpha)


def score(var: Floats, es: Floats, pnl: Floats, alpha: float) -> Score:
    result = assess(var, pnl, alpha, es)
    zones = rolling_traffic_light(exceptions_of(var, pnl), alpha).zones
    return Score(
        result.exceptions / result.days,
        not result.tests["kupiec"].rejects,
        not result.tests["conditional_coverage"].rejects,
        not result.tests["acerbi_szekely"].rejects,
        float(np.mean(zones == "red")),
        result.quantile_loss,
    )


def scores_of(
    books: Sequence[Book], confidences: Sequence[float], methods: Sequence[str]
) -> dict[float, dict[str, list[Score]]]:
    """By confidence and method, a score for each book as given and reversed."""
    scores: dict[float, dict[str, list[Score]]] = defaultdict(lambda: defaultdict(list))
    for number, book in enumerate(books, start=1):
        if sys.stderr.isatty():
            print(f"Book {number} of {len(books)}", end="\r", file=sys.stderr)
        returns = book.returns()
        deviations, dofs = peer_forecasts(returns)  # symmetric, so one fit serves both sides
        for confidence in confidences:
            settings = Settings(confidence=confidence, base=book.base)
            alpha = settings.alpha
            peer = peer_var_and_es(deviations, dofs, alpha)
            for side in (1, -1):
                forecasts = product_forecasts(book, side, settings, methods)
                forecasts["filtered, 250 returns"] = short_history_forecasts(side * returns, alpha)
                forecasts[PEER] = peer
                pnl = side * returns[PEER_RETURNS:]
                for name, (var, es) in forecasts.items():
                    scores[confidence][name].append(score(var, es, pnl, alpha))
    return scores


def table(scores: dict[str, list[Score]]) -> str:
    lines = [
        "| Method | Exception rate | Pass Kupiec | Pass conditional coverage | Pass "
        "Acerbi-Székely | Days in the red zone | Loss ratio |",
        "|---|---|---|---|---|---|---|",
    ]
    peer = pd.DataFrame(scores[PEER])
    for name, rows in scores.items():
        cases = pd.DataFrame(rows)
        lines.append(
            f"| {name} | {cases['exception_rate'].mean():.2%} | {cases['passes_kupiec'].sum()} "
            f"| {cases['passes_conditional_coverage'].sum()} | {cases['passes_shortfall'].sum()} "
            f"| {cases['red_share'].mean():.2%} | {(cases['loss'] / peer['loss']).mean():.3f} |"
        )
    return "\n".join(lines)


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.panel")
    parser.add_argument("--set", choices=["panel", *HALVES], default="panel")
    parser.add_argument("--confidence", type=float, action="append", help="repeatable")
    parser.add_argument("--garch", action="store_true", help="add the product's garch (slow)")
    options = parser.parse_args(arguments)
    if options.set == "panel":
        groups = {"Panel": list(panel_books())}
    else:
        groups = {
            f"Currencies, {options.set}": list(currency_books(HALVES[options.set])),
            f"Shares, {options.set}": list(share_books(HALVES[options.set])),
        }
    methods = [*METHODS, "garch"] if options.garch else METHODS
    for title, books in groups.items():
        if not books:
            print(f"{title}: skipped. They need ../shared/data/wse, which is not redistributed.")
        for confidence, scores in scores_of(books, options.confidence or [0.99], methods).items():
            print(f"{title}: {2 * len(books)} cases at {confidence:.1%}, one day\n")
            print(table(scores), end="\n\n", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
