"""A risk factor: a series whose changes make the scenarios."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Factor:
    """A rate moves by differences; the other kinds move by simple returns.

    A rate `of_bonds` is a main risk of what is held, as a price is, and not a contract's input.
    """

    name: str
    kind: Literal["currency", "price", "rate", "volatility"]
    of_bonds: bool = field(default=False, compare=False)

    @property
    def is_price(self) -> bool:
        return self.kind in ("currency", "price")

    @property
    def is_held(self) -> bool:
        return self.is_price or self.of_bonds
