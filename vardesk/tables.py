"""A table with its headings and formats, defined once for pages, reports and downloads."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal, NamedTuple

import pandas as pd

from vardesk import formats
from vardesk.status import Status, unmark

Kind = Literal["money", "count", "percent", "ratio", "quote", "p", "decimal", "price", "date"]
Columns = Mapping[str, tuple[Iterable[Any], Kind | Literal["status"] | None]]
_DECIMALS = {"count": 0, "percent": 2, "ratio": 2, "quote": 4, "p": 3, "decimal": 4, "price": 6}
_MANY_COLUMNS, _LONGEST_AMONG_MANY = 11, 36
_WHOLE_FROM = 1_000
_WRITERS: dict[Kind | None, Callable[[Any], str]] = {
    None: str,
    "date": "{:%Y-%m-%d}".format,
    "quote": formats.quote,
    "p": formats.p_value,
}


class Card(NamedTuple):
    """One figure on its own, already formatted. Its `status` is that of the `detail`."""

    label: str
    value: str
    detail: str = ""
    help: str = ""
    status: Status | None = None

    @property
    def marked_detail(self) -> str:
        return self.status.mark(self.detail) if self.status else self.detail


@dataclass(frozen=True, eq=False)
class Table:
    """`frame` has users' headings and real numbers. A column without a kind is text.

    A percent is held as a fraction. A missing number shows as a dash.
    statuses: the columns whose cells come from `Status.mark`.
    message: what the table shows, in a sentence, for the title of a slide.
    cents: money keeps them however large it is.
    """

    title: str
    frame: pd.DataFrame
    kinds: Mapping[str, Kind] = field(default_factory=dict)
    note: str = ""
    statuses: tuple[str, ...] = ()
    message: str = ""
    cents: bool = False

    def decimals(self, column: str) -> int:
        if (kind := self.kinds[column]) != "money":
            return _DECIMALS[kind]
        money = [name for name, each in self.kinds.items() if each == "money"]
        return 0 if self.frame[money].abs().max(axis=None) >= _WHOLE_FROM and not self.cents else 2

    def writer(self, column: str) -> Callable[[Any], str]:
        if (kind := self.kinds.get(column)) in _WRITERS:
            return _WRITERS[kind]
        write = formats.percent if kind == "percent" else formats.number
        return partial(write, decimals=self.decimals(column))

    def status_of(self, column: str, cell: str) -> Status | None:
        return unmark(cell)[0] if column in self.statuses else None

    def as_text(self) -> pd.DataFrame:
        writers = {name: self.writer(name) for name in self.frame}
        return pd.DataFrame(
            {
                name: ["–" if pd.isna(value) else writers[name](value) for value in column]
                for name, column in self.frame.items()
            }
        )

    def as_printed(self, longest: int) -> pd.DataFrame:
        """As text that fits a page: the more columns there are, the shorter each may be."""
        room = longest if self.frame.shape[1] < _MANY_COLUMNS else _LONGEST_AMONG_MANY
        return self.as_text().map(lambda text: formats.shortened(text, room))

    def head(self, most: int) -> "Table":
        if len(self.frame) <= most:
            return self
        cut = f"These are the first {most} of {formats.count(len(self.frame), 'row')}."
        return replace(self, frame=self.frame.head(most), note=f"{cut} {self.note}".strip())


def table_of(title: str, columns: Columns, note: str = "") -> Table:
    """From each heading's values and kind."""
    frame = pd.DataFrame({heading: list(values) for heading, (values, _) in columns.items()})
    kinds = {name: kind for name, (_, kind) in columns.items() if kind and kind != "status"}
    numbers = {heading: float for heading, kind in kinds.items() if kind != "date"}
    statuses = tuple(heading for heading, (_, kind) in columns.items() if kind == "status")
    return Table(title, frame.astype(numbers), kinds, note, statuses)
