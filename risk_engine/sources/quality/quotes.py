"""One series as plain arrays, which keeps a survey of hundreds of series quick."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from risk_engine.digits import grouped
from risk_engine.inputs.repairs import Repair
from risk_engine.sources.quality.finding import Finding
from risk_engine.types import Bools, Floats

Days = NDArray[np.datetime64]
MOST_SPANS = 12


@dataclass(frozen=True, eq=False)
class Quotes:
    """The days on which a series has a positive price, ascending, and those prices."""

    name: str
    days: Days
    prices: Floats

    def finding(self, kind: str, days: Days, what: str) -> Finding:
        """`what` completes a sentence that starts with the series' name."""
        return Finding(self.name, kind, tuple(days.tolist()), f"{self.name} {what}")

    def repair(self, action: str, stretches: Sequence[slice], factor: float = 1.0) -> list[Repair]:
        """Of these stretches of its days; none where they are too many for one flag."""
        spans = tuple((self.days[s][0].item(), self.days[s][-1].item()) for s in stretches)
        return [Repair(self.name, action, spans, factor)] if 0 < len(spans) <= MOST_SPANS else []


def runs(flags: Bools, shortest: int = 1) -> list[slice]:
    """The unbroken stretches of true flags that are at least `shortest` long."""
    if np.count_nonzero(flags) < shortest:
        return []
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return [slice(*edge) for edge in edges[edges[:, 1] - edges[:, 0] >= shortest].tolist()]


def when(days: Days) -> str:
    if len(days) == 1:
        return f"on {days[0]}"
    return f"on {grouped(len(days))} days between {days[0]} and {days[-1]}"
