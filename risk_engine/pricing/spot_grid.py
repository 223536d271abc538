"""Price many options on one underlying at a few spots, and interpolate between them."""

from collections.abc import Callable

import numpy as np

from risk_engine.types import Floats

TOLERANCE = 1e-6  # of the spread of values over the scenarios
_NODE_COUNTS = (65, 129, 257, 513, 1025, 2049)
_WORTHWHILE_PRICES = 2_000_000


def interpolated(
    exact: Callable[[Floats], Floats], spots: Floats, options: int, narrowest: float
) -> Floats:
    """`exact(spots)`, by a cubic spline in log spot where that is cheaper and passes a check.

    The check is at every midpoint, where a spline errs most. It could miss a bend narrower than
    the step, so the step must be under the `narrowest` σ√τ among the options.
    """
    logs = np.log(spots)
    low, high = logs.min(), logs.max()
    if len(spots) * options < _WORTHWHILE_PRICES or low == high:
        return exact(spots)
    from scipy.interpolate import CubicSpline

    values = None
    for count in _NODE_COUNTS:
        if 4 * count > len(spots):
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
            return spline(logs)
        values = np.insert(values, np.arange(1, count), between)
    return exact(spots)
