"""Prices that stand still for longer than rounding or a peg explains."""

import numpy as np

from risk_engine.sources.quality.finding import Finding
from risk_engine.sources.quality.official import Reference
from risk_engine.sources.quality.quotes import Quotes, runs, when
from risk_engine.types import Bools, Floats

_FEWEST_REPEATS = 4  # five equal prices: a week, so that holidays carried forward pass
_ALWAYS_STALE = 20
_MOST_DROPPED = 8
_CHANCE = 1e-3  # of so long a run anywhere in the window, by rounding alone
_COARSE_TICKS = 3
_STILL = 0.001  # an official rate within this range explains a repeat
_HOLIDAY_DAYS = 5  # an official rate any older says nothing about the day
_REPEATS_IN_A_FILLED_SERIES = 0.25  # weekends carried forward make two in seven
_FEWEST_MOVES_FOR_A_SHARE = 40

# Currencies held at a fixed rate or in a narrow band, by their anchor.
_PEGGED = {
    "EUR": "BAM BGN CVE DKK KMF MKD XAF XOF XPF",
    "USD": "AED AWG BBD BHD BMD BSD BZD DJF HKD JOD KYD MOP OMR PAB QAR SAR XCD",
    "GBP": "FKP GIP SHP",
    "ZAR": "LSL NAD SZL",
    "INR": "BTN NPR",
    "SGD": "BND",
}
_ANCHORS = {code: anchor for anchor, codes in _PEGGED.items() for code in codes.split()}


def check(quotes: Quotes, official: Reference | None) -> list[Finding]:
    repeats = quotes.prices[1:] == quotes.prices[:-1]
    if np.count_nonzero(repeats) < _FEWEST_REPEATS or _is_peg(quotes.name):
        return []
    long_runs = runs(repeats, _FEWEST_REPEATS)
    often = (
        len(repeats) >= _FEWEST_MOVES_FOR_A_SHARE and repeats.mean() > _REPEATS_IN_A_FILLED_SERIES
    )
    if not long_runs and not often:
        return []
    chance = _chance_of_a_repeat(quotes.prices, repeats)
    found = []
    for run in long_runs:
        count, equal = run.stop - run.start, slice(run.start, run.stop + 1)
        by_rounding = count < _ALWAYS_STALE and len(repeats) * chance**count > _CHANCE
        if not by_rounding and not (official and _stood_still(official, equal)):
            days = quotes.days[equal]
            what = (
                f"stays at {quotes.prices[run.start]:.6g} {when(days)}. Check that it was "
                "traded and that the source was updated."
            )
            # Dropping more would leave a gap that cuts off the history before it.
            brief = count <= _MOST_DROPPED or run.stop == len(repeats)
            repairs = quotes.repair("drop", [slice(run.start + 1, run.stop + 1)]) if brief else []
            found.append(quotes.finding("stale", days, what).mended_by(*repairs))
        repeats[run] = False
    if official:
        unmoved = np.abs(np.diff(np.log(official.rates))) < _STILL / 10
        repeats &= ~(unmoved & (official.ages[1:] == 0))
    if often and repeats.mean() > max(_REPEATS_IN_A_FILLED_SERIES, 3 * chance):
        days = quotes.days[1:][repeats]
        what = (
            f"repeats the previous price {when(days)}, {repeats.mean():.0%} of its days. "
            "Remove prices that were carried forward, such as those of weekends."
        )
        found.append(quotes.finding("stale", days, what))
    return found


def _is_peg(name: str) -> bool:
    priced, _, quote = name.partition("/")
    return _ANCHORS.get(priced, priced) == _ANCHORS.get(quote, quote)


def _chance_of_a_repeat(prices: Floats, repeats: Bools) -> float:
    """How often rounding alone would repeat a price, judged from its tick and its usual move."""
    levels = np.unique(prices)
    if len(levels) < 3:
        return 0.0
    tick = np.diff(levels).min()
    ticks_in_a_move = np.median(np.abs(np.diff(prices))[~repeats]) / tick
    # Calm spells repeat more than the average day, hence a whole tick rather than half of one.
    chance = 1 / (1 + ticks_in_a_move)
    return float(max(chance, repeats.mean()) if ticks_in_a_move < _COARSE_TICKS else chance)


def _stood_still(official: Reference, days: slice) -> bool:
    rates, is_current = official.rates[days], official.ages[days].max() <= _HOLIDAY_DAYS
    return bool(is_current and rates.max() / rates.min() - 1 < _STILL)
