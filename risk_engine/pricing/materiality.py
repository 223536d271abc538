"""How much of a book's risk each factor carries, roughly: enough to tell which ones matter."""

from dataclasses import replace

import numpy as np

from risk_engine.pricing.book import Book
from risk_engine.pricing.history import History
from risk_engine.pricing.positions import BASE
from risk_engine.pricing.revaluation import Revaluer
from risk_engine.types import Bools, Floats

MINOR_SHARE = 0.001
_NEGLIGIBLE_SHARE = 1e-5
_RETURNS = 250
_DEVIATIONS_MOVED = 5.0  # far enough to reach an option that has no delta today
_LARGEST_MOVE = 0.9
_FEWEST_RETURNS = 10
_ASSUMED_DEVIATION = 0.02  # a day, for a price too young to show its own


def risk_shares(revaluer: Revaluer, history: History, day: int) -> tuple[Floats, Bools]:
    """Each factor's share of the risk, and which factors are minor.

    Each kind of factor gets its net risk, on which the base has no bearing, and splits it by
    stand-alone risk. The minor factors are the smallest, as many as together have a thousandth of
    the book's net risk. `revaluer` must not age the book.
    """
    changes = history.between(0, day).changes()
    own = (history.observed & ~history.filled)[: day + 1]
    deviations = [
        _deviation(changes[:, column][own[1:, column] & history.observed[:day, column]], relative)
        for column, relative in enumerate(history.relative)
    ]
    moves = np.diag(np.minimum(_DEVIATIONS_MOVED * np.array(deviations), _LARGEST_MOVE))
    recent = changes[-_RETURNS:]
    pnl = np.abs(revaluer.pnl(np.vstack([moves, -moves, recent])))
    count = len(moves)
    risk = np.maximum(pnl[:count], pnl[count : 2 * count]) / _DEVIATIONS_MOVED
    if not (risk.any() and len(recent)):
        return np.full(count, 1 / max(1, count)), np.zeros(count, dtype=bool)
    net = min(risk.sum(), np.linalg.norm(pnl[2 * count :]) / np.sqrt(len(recent)))
    minor = _smallest(risk, MINOR_SHARE * net)
    kinds = np.array([factor.kind for factor in history.factors])
    for kind in (kinds == each for each in set(kinds)):
        if (risk[kind & ~minor] > 0).sum() > 1:
            # One day in eighty moves by 2.5 deviations, so doubled it matches `moves`.
            doubled = np.maximum(2 * recent * kind, -_LARGEST_MOVE)
            together = np.quantile(np.abs(revaluer.pnl(doubled)), 79 / 80) / _DEVIATIONS_MOVED
            risk[kind] *= np.clip(together / risk[kind].sum(), MINOR_SHARE, 1)
    return risk / risk.sum(), minor


def without_negligible(book: Book, history: History, day: int) -> Floats:
    """`book.exposures` without the smallest positions, up to a hundred-thousandth of its risk."""
    changes = history.between(max(0, day - _RETURNS), day).changes()
    slopes, deviations = book.slopes, np.linalg.norm(changes, axis=0)
    risk = np.bincount(slopes.position, np.abs(slopes.amount) * deviations[slopes.factor])
    net = np.linalg.norm(changes @ book.exposures.sum(axis=0))
    kept = ~_smallest(risk.astype(float), _NEGLIGIBLE_SHARE * net)[slopes.position]
    kept |= deviations[slopes.factor] == 0  # still now, but perhaps not earlier
    # A forward's leg in the base grows with its other leg here, as released fits had it.
    holding = np.where(slopes.holding == BASE, book.positions.lead[slopes.position], slopes.holding)
    return replace(slopes, holding=holding, amount=slopes.amount * kept).by_holding(len(deviations))


def _smallest(sizes: Floats, most: float) -> Bools:
    """As many of the smallest as add up to at most that."""
    order, chosen = np.argsort(sizes, kind="stable"), np.empty(len(sizes), dtype=bool)
    chosen[order] = np.cumsum(sizes[order]) <= most
    return chosen


def _deviation(changes: Floats, relative: bool) -> float:
    found = float(np.sqrt(np.mean(changes[-_RETURNS:] ** 2))) if len(changes) else 0.0
    return max(found, _ASSUMED_DEVIATION) if relative and len(changes) < _FEWEST_RETURNS else found


def holds_base(book: Book, history: History) -> bool:
    """Whether the P&L changes when the base moves against all the other currencies."""
    delta = book.exposures.sum(axis=0)[[factor.kind == "currency" for factor in history.factors]]
    return bool(abs(delta.sum()) >= MINOR_SHARE * np.abs(delta).sum())
