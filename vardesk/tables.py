"""A table with its headings and formats, defined once for pages, reports and downloads."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import pandas as pd

from vardesk import formats

Kind = Literal["money", "count", "percent", "ratio", "quote", "decimal", "price", "date"]
Columns = Mapping[str, tuple[Iterable[Any], Kind | None]]
DECIMALS: dict[Kind, int] = {
    "money": 2,
    "count": 0,
    "percent": 2,
    "ratio": 2,
    "quote": 4,
    "decimal": 4,
    "price": 6,
}


class Card(NamedTuple):
    """One figure on its own, already formatted."""

    label: str
    value: str
    detail: str = ""
    help: str = ""
    alert: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """`frame` has users' headings and real numbers. A column without a kind is text.

    A percent is held as a fraction. A missing number shows as a dash.
    """

    title: str
    frame: pd.DataFrame
    kinds: Mapping[str, Kind] = field(default_factory=dict)
    note: str = ""

    def as_text(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                name: [_cell(value, self.kinds.get(name)) for value in column]
                for name, column in self.frame.items()
            }
        )


def table_of(title: str, columns: Columns, note: str = "") -> Table:
    """From each heading's values and kind."""
    frame = pd.DataFrame({heading: list(values) for heading, (values, _) in columns.items()})
    kinds = {heading: kind for heading, (_, kind) in columns.items() if kind}
    numbers = {heading: float for heading, kind in kinds.items() if kind != "date"}
    return Table(title, frame.astype(numbers), kinds, note)


def _cell(value: Any, kind: Kind | None) -> str:
    if pd.isna(value):
        return "–"
    if kind is None:
        return str(value)
    if kind == "date":
        return f"{value:%Y-%m-%d}"
    if kind == "quote":
        return formats.quote(value)
    if kind == "percent":
        return formats.percent(value, DECIMALS[kind])
    return formats.number(value, DECIMALS[kind])
