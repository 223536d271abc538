"""The Basel Committee's traffic light."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from risk_engine.backtest.statistics.coverage import binomial_probabilities
from risk_engine.digits import grouped
from risk_engine.types import Bools, Floats, Ints

Zone = Literal["green", "yellow", "red"]

ZONES: tuple[Zone, ...] = ("green", "yellow", "red")
BASEL_DAYS = 250
FEWEST_DAYS_FOR_GREEN = 100
BASEL_ALPHA = 0.01
_YELLOW_AND_RED_FROM = (0.95, 0.9999)  # cumulative probability of the count
# By number of exceptions, the last for ten or more (CRR article 366).
_PLUS_FACTORS = (0.0, 0.0, 0.0, 0.0, 0.0, 0.40, 0.50, 0.65, 0.75, 0.85, 1.00)


@dataclass(frozen=True)
class TrafficLight:
    """`cumulative_probability` is a right model's chance of this many exceptions or fewer."""

    zone: Zone
    exceptions: int
    days: int
    cumulative_probability: float
    plus_factor: float | None  # defined only for 250 observations at 99%
    note: str = ""


class RollingLight(NamedTuple):
    """One entry for each full window; entry i ends on observation i + 249."""

    exceptions: Ints
    zones: NDArray[np.str_]


def traffic_light(hits: Bools, alpha: float) -> TrafficLight:
    """The light on the last 250 observations, or on all of them where there are fewer."""
    recent = hits[-BASEL_DAYS:]
    days, count = len(recent), int(np.count_nonzero(recent))
    cumulative, zones = _zones_by_count(days, alpha)
    plus_factor, note = None, ""
    if days == BASEL_DAYS and abs(alpha - BASEL_ALPHA) < 1e-12:
        plus_factor = _PLUS_FACTORS[min(count, len(_PLUS_FACTORS) - 1)]
    else:
        note = (
            f"Basel's table is for {BASEL_DAYS} observations at 99%. These zones apply its "
            f"probabilities to {grouped(days)} at {100 * (1 - alpha):.6g}%, and carry no plus "
            "factor."
        )
    return TrafficLight(
        ZONES[zones[count]], count, days, float(cumulative[count]), plus_factor, note
    )


def rolling_traffic_light(hits: Bools, alpha: float) -> RollingLight:
    """The count and zone of every run of 250 observations; empty where there are fewer."""
    running = np.concatenate([[0], np.cumsum(hits, dtype=np.intp)])
    counts = running[BASEL_DAYS:] - running[:-BASEL_DAYS]
    _, zones = _zones_by_count(BASEL_DAYS, alpha)
    return RollingLight(counts, np.array(ZONES)[zones[counts]])


def _zones_by_count(days: int, alpha: float) -> tuple[Floats, Ints]:
    cumulative = np.minimum(np.cumsum(binomial_probabilities(days, alpha)), 1.0)
    zones = np.searchsorted(_YELLOW_AND_RED_FROM, cumulative, side="right")
    # In a tiny sample even no exception has a cumulative probability above 95%.
    zones[0] = 0
    return cumulative, zones
