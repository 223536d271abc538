"""The parameters of the capital estimates."""

import math
from dataclasses import dataclass

from risk_engine.errors import RiskError


@dataclass(frozen=True, kw_only=True)
class CapitalRules:
    """The defaults are those of CRR article 351, in the text of January 2024."""

    own_funds: float | None = None
    currency: str | None = None  # of own funds; None: the base
    threshold: float = 0.02
    rate: float = 0.08
    scaling: float = 1.0

    def __post_init__(self) -> None:
        if self.own_funds is not None and not 0 < self.own_funds < math.inf:
            raise RiskError(f"Own funds must be above zero, not {self.own_funds:g}.")
        if not (0 <= self.threshold <= 1 and 0 <= self.rate <= 1 and 0 < self.scaling < math.inf):
            raise RiskError(
                "The threshold and the rate are shares from 0 to 1, such as 0.08 for 8%, and the "
                "scaling is above zero."
            )
