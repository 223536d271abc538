"""A risk factor: a series whose changes make the scenarios."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Factor:
    """A rate moves by differences; the other kinds move by simple returns."""

    name: str
    kind: Literal["currency", "price", "rate", "volatility"]

    @property
    def is_price(self) -> bool:
        return self.kind in ("currency", "price")
