"""Many maturities between two tenors of a curve, stood for by a few."""

import numpy as np

from risk_engine.types import Floats, Ints


def stretches_of(years: Floats, links: Ints, weights: Floats, elapsed: float) -> list[Ints]:
    """The rows in groups, within each of which a curve's move is one straight line in time."""
    count = len(years)
    is_flat = weights.reshape(count, -1, 2)[:, :, 1] == 0
    keys = np.column_stack([links.reshape(count, -1), is_flat, years > elapsed])
    group = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(group, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(group[order])) + 1)


def time_nodes(years: Floats, most: int) -> tuple[Floats, Floats]:
    """Nodes, and (years, nodes) shares with which a smooth f(year) is Σ share·f(node).

    The nodes are the `years` themselves if they are few, else Chebyshev's.
    """
    distinct = np.unique(years)
    if len(distinct) <= most:
        return distinct, (years[:, None] == distinct).astype(float)
    middle, reach = (distinct[0] + distinct[-1]) / 2, (distinct[-1] - distinct[0]) / 2
    nodes, basis = np.polynomial.chebyshev.chebpts1(most), np.polynomial.chebyshev.chebvander
    shares = basis((years - middle) / reach, most - 1) @ np.linalg.inv(basis(nodes, most - 1))
    return middle + reach * nodes, shares


def weights_at(nodes: Floats, years: Floats, weights: Floats) -> Floats:
    """The `weights` of the tenors, which are known at `years` of one stretch, at other times."""
    first, last = years.argmin(), years.argmax()
    along = (nodes - years[first]) / ((years[last] - years[first]) or 1.0)
    return weights[first] + np.multiply.outer(along, weights[last] - weights[first])
