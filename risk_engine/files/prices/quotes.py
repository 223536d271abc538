"""One series as one file gives it."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from risk_engine.files.cells.dates import Days
from risk_engine.files.prices.names import SeriesName
from risk_engine.types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Quotes:
    """In the file's order. `blanks` are the dates beside which its price was left empty."""

    series: SeriesName
    days: Days
    values: Floats
    lines: Ints
    file: str
    adjusted_until: date | None = None
    blanks: Days = field(default_factory=lambda: np.array([], "datetime64[D]"))
    from_bossa: bool = False
    pence_in_title: bool = False
