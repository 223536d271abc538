"""Moves that look like a split, a change of unit or a misprint rather than the market."""

import math
from datetime import date

import numpy as np

from risk_engine.digits import grouped
from risk_engine.inputs.market import is_pair
from risk_engine.inputs.repairs import Repair
from risk_engine.sources.quality.finding import Finding
from risk_engine.sources.quality.official import Reference
from risk_engine.sources.quality.quotes import Quotes
from risk_engine.types import Floats

# 5-for-4 and 4-for-3 are left out: shares often move that much on news.
_SPLITS = ((3, 2), (5, 2), *((new, 1) for new in (*range(2, 11), 12, 15, 20, 25, 30, 40, 50)))
# Sizes are those of log returns.
_SMALLEST_SPIKE = {"pair": math.log(1.1), "symbol": math.log(1.25)}
_IMPLAUSIBLE = math.log(1.8)
_DEEP_FALL = math.log(1.4)  # a split on a wild day is near no ratio, but must not pass unseen
_TYPICAL_MOVES_IN_A_JUMP = 10
_NEIGHBOURS = 30
_LEEWAY = (0.06, 0.1)  # the least and most allowed for the market's own move on the day


def check(quotes: Quotes, official: Reference | None) -> list[Finding]:
    moves = np.diff(np.log(quotes.prices))
    smallest = _SMALLEST_SPIKE["pair" if is_pair(quotes.name) else "symbol"]
    found = []
    undone = -1
    for at in np.flatnonzero(np.abs(moves) > smallest).tolist():
        size, typical = abs(moves[at]), _typical_move(moves, at)
        if at == undone or size < min(_TYPICAL_MOVES_IN_A_JUMP * typical, 2 * _IMPLAUSIBLE):
            continue
        if official and _official_rate_moved_alike(official, at, moves[at]):
            continue
        returns = at + 1 < len(moves) and abs(moves[at] + moves[at + 1]) < size / 5
        if returns:
            undone = at + 1
        leeway = float(np.clip(4 * typical, *_LEEWAY))
        if reading := _reading(quotes.name, moves[at], leeway, returns):
            kind, explanation, factor = reading
            what = (
                f"goes from {quotes.prices[at]:.6g} to {quotes.prices[at + 1]:.6g} on "
                f"{quotes.days[at + 1]}{explanation}"
            )
            finding = quotes.finding(kind, quotes.days[at + 1 : at + 2], what)
            found.append(finding.mended_by(*_repairs(quotes, at + 1, kind, factor, returns)))
    return found


def _repairs(quotes: Quotes, at: int, kind: str, factor: float, returns: bool) -> list[Repair]:
    """For the jump to the price at `at`."""
    before, day = quotes.days[at - 1 : at + 1].tolist()
    if kind == "split":
        return [Repair(quotes.name, "split", ((day, day),), factor)]
    if kind == "unit":
        # The jump does not show which of the two units is the right one.
        return [
            Repair(quotes.name, "multiply", ((date.min, before),), factor),
            Repair(quotes.name, "multiply", ((day, date.max),), 1 / factor),
        ]
    lone = returns or at == len(quotes.days) - 1
    return quotes.repair("drop", [slice(at, at + 1)]) if lone else []


def _typical_move(moves: Floats, at: int) -> float:
    """The median size of the moves nearby. Unchanged days are left out: a penny share has many."""
    nearby = np.abs(np.r_[moves[max(at - _NEIGHBOURS, 0) : at], moves[at + 1 : at + _NEIGHBOURS]])
    nearby = nearby[nearby > 0]
    return float(np.median(nearby)) if len(nearby) else 0.0


def _official_rate_moved_alike(official: Reference, at: int, move: float) -> bool:
    return bool(abs(move - np.log(official.rates[at + 1] / official.rates[at])) < abs(move) / 3)


def _reading(name: str, move: float, leeway: float, returns: bool) -> tuple[str, str, float] | None:
    """The fault that a move resembles, the words for it and its factor. None if it may be real."""
    size = abs(move)
    if returns:
        return "jump", " and back the next day, which looks like a misprint. Check that price.", 1
    power = round(size / math.log(10))
    if power >= (1 if is_pair(name) else 2) and abs(size - power * math.log(10)) < 2 * leeway:
        advice = f", a factor of {grouped(10**power)}. Put the whole series in one unit."
        return "unit", advice, 10**power if move > 0 else 1 / 10**power
    # Reverse splits come in whole ratios; a rise by half is news.
    splits = [split for split in _SPLITS if move < 0 or split[1] == 1]
    new, old = min(splits, key=lambda split: abs(size - math.log(split[0] / split[1])))
    if not is_pair(name) and abs(size - math.log(new / old)) < leeway:
        split = f"{new}-for-{old} split" if move < 0 else f"{old}-for-{new} reverse split"
        advice = f", as in a {split}. If it was one, use adjusted prices."
        return "split", advice, new / old if move < 0 else old / new
    if size > _IMPLAUSIBLE or (move < -_DEEP_FALL and not is_pair(name)):
        return "jump", ". Check for a split, a new currency or a misprint.", 1
    return None
