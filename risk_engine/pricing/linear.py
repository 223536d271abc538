"""First-order P&L, which methods and revaluation both use."""

import numpy as np

from risk_engine.types import Floats


def linear_pnl(changes: Floats, delta: Floats) -> Floats:
    """(days, scenarios) from changes (days, scenarios, factors) and delta (days, factors)."""
    if changes.shape[2] == 1:  # matmul leaves BLAS for a slow loop at this shape
        return changes[:, :, 0] * delta
    return np.matmul(changes, delta[:, :, None])[:, :, 0]
