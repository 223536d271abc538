"""Seeded quasi-random draws, in independent batches whose spread shows the simulation error."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from risk_engine.digits import grouped
from risk_engine.errors import RiskError
from risk_engine.methods.laws import student_density
from risk_engine.settings import Settings, fewest_outcomes
from risk_engine.types import Floats

BATCHES = 10
MOST_DRAWS = 100_000_000  # paths × factors
_MOST_DRAWS_KEPT = 6_000_000
_EDGE = 1e-15  # zero and one have no normal value


def fewest_paths(settings: Settings) -> int:
    """Each batch must reach the quantile on its own."""
    return BATCHES * fewest_outcomes(settings.alpha)


def check_paths(settings: Settings, factors: int) -> None:
    if settings.paths * factors > MOST_DRAWS:
        raise RiskError(
            f"{grouped(settings.paths)} paths on {grouped(factors)} risk factors are more than "
            f"the limit of {grouped(MOST_DRAWS)} draws. Use at most "
            f"{grouped(MOST_DRAWS // factors)} paths."
        )
    needed = fewest_paths(settings)
    if settings.paths < needed:
        raise RiskError(
            f"{grouped(settings.paths)} paths are too few for this confidence. Use at least "
            f"{grouped(needed)}."
        )


def _prime_roots(count: int) -> Floats:
    is_prime = np.arange(15 * count + 15) >= 2
    for number in range(2, math.isqrt(len(is_prime)) + 1):
        is_prime[number * number :: number] = False
    return np.sqrt(np.flatnonzero(is_prime)[:count])


def _draw(paths: int, dimensions: int, seed: int) -> Floats:
    """Point i of n has its first coordinate in the i-th of n strata, and the others at
    frac(i·√prime + shift), Richtmyer's sequence. Random shifts make each point exactly uniform.

    For VaR this errs about as little as SciPy's scrambled Sobol points, and spares an import that
    takes longer than the rest of the first page.
    """
    random, steps = np.random.default_rng(seed), _prime_roots(dimensions - 1)[:, None] % 1
    draws = np.empty((dimensions, paths))
    for batch in np.array_split(draws, BATCHES, axis=1):
        places = np.arange(batch.shape[1])
        batch[0] = (places + random.random(len(places))) / len(places)
        batch[1:] = (steps * places + random.random(steps.shape)) % 1
    ndtri(draws.clip(_EDGE, 1 - _EDGE, out=draws), out=draws).setflags(write=False)
    return draws


_draw_and_keep = lru_cache(maxsize=6)(_draw)


def normals(paths: int, dimensions: int, seed: int) -> Floats:
    """(dimensions, paths) standard normal values, evenly spread; read-only."""
    keep = paths * dimensions <= _MOST_DRAWS_KEPT
    return (_draw_and_keep if keep else _draw)(paths, dimensions, seed)


@lru_cache(maxsize=16)
def _student_parts(paths: int, dimensions: int, seed: int, dof: float) -> tuple[Floats, Floats]:
    """The first Student-t coordinate, and the multiple that makes the others Student-t given it.

    Dividing every coordinate by one random χ would undo the evenness of the first.
    """
    first = stdtrit(dof, ndtr(normals(paths, dimensions, seed)[0]))
    chi_square = np.random.default_rng([seed, 1]).chisquare(dof + 1, paths)
    return first, np.sqrt((dof + first**2) / chi_square)


@lru_cache(maxsize=32)
def _stratum_means(paths: int, dof: float | None) -> Floats:
    """The mean of each of so many equally likely slices, so that the tail's mean is exact."""
    edges = np.arange(1, paths) / paths
    if dof is None:
        below = -np.exp(-0.5 * ndtri(edges) ** 2) / math.sqrt(2 * math.pi)
    else:
        t = stdtrit(dof, edges)
        below = -student_density(t, dof) * (dof + t * t) / (dof - 1)
    return paths * np.diff(below, prepend=0, append=0)


def in_order_of(drawn: Floats, dof: float | None = None) -> Floats:
    """Evenly spread normal values, or Student-t ones, that are ranked like `drawn`."""
    values = np.empty(len(drawn))
    values[np.argsort(drawn)] = _stratum_means(len(drawn), dof)
    return values


def _principal_axes(root: Floats) -> tuple[Floats, Floats]:
    """Deviations, largest first, and their directions, by whichever way is cheaper."""
    if root.shape[1] > len(root):
        return np.linalg.svd(root, full_matrices=False)[1:]
    variances, axes = np.linalg.eigh(root.T @ root)
    return np.sqrt(np.maximum(variances[::-1], 0)), axes.T[::-1]


def correlated(root: Floats, delta: Floats, settings: Settings, dof: float | None = None) -> Floats:
    """(factors, paths) normal draws with covariance rootᵀ·root, or Student-t with that scale.

    The axes are turned so that the first coordinate, which is the most even, runs along the book's
    `delta`. That leaves the law as it is, and removes most of the simulation error.
    """
    if root.shape[1] == 0:
        return np.zeros((0, settings.paths))
    sizes, axes = _principal_axes(root)
    # An axis's sign is arbitrary; fixing it keeps the draws the same on every machine.
    signs = np.sign(axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1)])
    compact = (signs * sizes)[:, None] * axes
    mirror = compact @ delta
    if length := math.sqrt(mirror @ mirror):
        mirror[0] += math.copysign(length, mirror[0])
        compact -= np.outer(mirror, mirror @ compact) * (2 / (mirror @ mirror))
    standard = normals(settings.paths, len(compact), settings.seed)
    if dof is not None:
        first, multiple = _student_parts(settings.paths, len(compact), settings.seed, dof)
        standard = standard * multiple
        standard[0] = first
    return compact.T @ standard
