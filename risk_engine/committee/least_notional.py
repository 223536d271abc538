"""The cheapest set of hedges, by notional, that brings a measure of risk under a figure."""

from collections.abc import Callable

import numpy as np

from risk_engine.types import Floats

_HALVINGS = 16
_WEAKEST_PRICE = 1e-7
_RIDGE = 1e-4  # shares a hedge out among those that would do equally well


def least_notional(
    pnl: Floats, gains: Floats, notionals: Floats, is_enough: Callable[[Floats], bool]
) -> tuple[Floats, bool]:
    """The share to take of each hedge, from 0 to 1, and whether that is enough.

    pnl: (scenarios,) and gains: (hedges, scenarios), those of each hedge in full, less their means.

    For a price of notional, the variance plus that price is least at one point, which SciPy finds
    for all hedges jointly. The price is then raised as far as the measure itself allows. If nothing
    is enough, the shares are those of the least variance.
    """
    from scipy.optimize import minimize

    shares = np.zeros(len(gains))
    if is_enough(shares) or not (len(gains) and pnl.any() and gains.any()):
        return shares, is_enough(shares)
    # In these units every hedge has a deviation of one, which keeps the problem well scaled.
    unit = np.linalg.norm(pnl)
    sizes = np.maximum(np.linalg.norm(gains, axis=1) / unit, 1e-12)
    scaled = gains / (sizes * unit)[:, None]
    curvature = scaled @ scaled.T + np.diag(_RIDGE * sizes.sum() / sizes / len(sizes) ** 0.5)
    slope, cost = scaled @ pnl / unit, notionals / sizes

    def at(price: float, start: Floats) -> Floats:
        def objective(point: Floats) -> tuple[float, Floats]:
            pull = slope + price * cost
            return point @ (0.5 * curvature @ point + pull), curvature @ point + pull

        bounds, limits = [(0, size) for size in sizes], {"ftol": 1e-13, "gtol": 1e-9}
        found = minimize(objective, start * sizes, jac=True, bounds=bounds, options=limits)
        return np.clip(found.x / sizes, 0, 1)

    best = at(0.0, shares)
    if not is_enough(best):
        whole = np.ones(len(gains))
        if not is_enough(whole):
            return best, False
        best = whole
    # At the highest price no hedge is worth taking.
    high = float(np.max(-slope / cost, initial=0))
    low, short = _WEAKEST_PRICE * high, shares
    for _ in range(_HALVINGS):
        price = np.sqrt(low * high)
        if is_enough(tried := at(price, best)):
            low, best = price, tried
        else:
            high, short = price, tried
    # Between two prices that close, one hedge may still go from none to all.
    for _ in range(_HALVINGS // 2):
        tried = (best + short) / 2
        best, short = (tried, short) if is_enough(tried) else (best, tried)
    return best, True


def round_lots(shares: Floats, room: Floats) -> Floats:
    """Amounts to three digits of the `room`, rounded up but never beyond it."""
    lot = 10.0 ** np.floor(np.log10(np.maximum(np.abs(room), 1)) - 2)
    lots = np.ceil(shares * np.abs(room) / lot - 0.01)
    return np.sign(room) * np.minimum(np.maximum(lots, 0) * lot, np.abs(room))
