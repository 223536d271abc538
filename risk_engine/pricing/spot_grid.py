"""Price many options on one underlying at a few spots, and interpolate between them."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from risk_engine.types import Floats

if TYPE_CHECKING:
    from scipy.interpolate import CubicSpline

TOLERANCE = 1e-6  # of the spread of values over the scenarios
_NODE_COUNTS = (65, 129, 257, 513, 1025, 2049)
WORTHWHILE_PRICES = 2_000_000


def interpolated(
    exact: Callable[[Floats], Floats], spots: Floats, options: int, narrowest: float
) -> Floats:
    """`exact(spots)`, by a cubic spline in log spot where that is cheaper and passes a check.

    The check is at every midpoint, where a spline errs most. It could miss a bend narrower than
    the step, so the step must be under the `narrowest` σ√τ among the options.
    """
    logs = np.log(spots)
    worthwhile = len(spots) * options >= WORTHWHILE_PRICES
    spline = _spline(exact, logs, narrowest) if worthwhile else None
    return exact(spots) if spline is None else spline(logs)


def each_interpolated(exact: Callable[[Floats], Floats], spots: Floats, narrowest: float) -> Floats:
    """Where `exact` gives (spots, parts): each part at its own row of `spots`, on one grid."""
    logs = np.log(spots)
    if (spline := _spline(exact, logs, narrowest)) is None:
        return np.array([exact(own)[:, part] for part, own in enumerate(spots)])
    # The nodes are evenly spaced, so a division finds what the spline itself would search for.
    step = spline.x[1] - spline.x[0]
    place = np.minimum(((logs - spline.x[0]) / step).astype(np.intp), len(spline.x) - 2)
    offset, values = logs - spline.x[0] - step * place, np.zeros(spots.shape)
    place += (len(spline.x) - 1) * np.arange(len(spots))[:, None]
    for coefficients in spline.c:
        values *= offset
        values += coefficients.T.ravel()[place]
    return values


def _spline(
    exact: Callable[[Floats], Floats], logs: Floats, narrowest: float
) -> "CubicSpline | None":
    low, high = logs.min(), logs.max()
    if low == high:
        return None
    from scipy.interpolate import CubicSpline

    values = None
    for count in _NODE_COUNTS:
        if 4 * count > logs.shape[-1]:
            break
        nodes = np.linspace(low, high, count)
        if nodes[1] - nodes[0] > narrowest:
            continue
        if values is None:
            values = exact(np.exp(nodes))
        midpoints = (nodes[:-1] + nodes[1:]) / 2
        between = exact(np.exp(midpoints))
        spline = CubicSpline(nodes, values)
        if np.abs(spline(midpoints) - between).max() <= TOLERANCE * np.ptp(values):
            return spline
        values = np.insert(values, np.arange(1, count), between, axis=0)
    return None
