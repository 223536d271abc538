"""How a file was read, for showing to the user. It is filled in even where reading fails."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class ColumnUse:
    heading: str
    meaning: str
    example: str


@dataclass(frozen=True)
class RowUse:
    """What became of some lines. Every line that is not blank has exactly one."""

    status: Literal["used", "set aside", "asked about"]
    reason: str
    lines: tuple[int, ...]


@dataclass
class FileLog:
    """`meanings` gives a label for everything that a column of this kind of file can hold.

    `part` names the table, where a reading has several.
    """

    name: str
    notes: list[str] = field(default_factory=list)
    columns: list[ColumnUse] = field(default_factory=list)
    meanings: dict[str, str] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    part: str = ""
    rows: list[RowUse] = field(default_factory=list)

    def called(self, meaning: str) -> str:
        """A meaning's label within a sentence: amount, but VaR."""
        label = self.meanings[meaning]
        return label.lower() if label[1:].islower() else label

    def set_aside(self, lines: Iterable[int], reason: str) -> None:
        if listed := tuple(map(int, lines)):
            self.rows.append(RowUse("set aside", reason, listed))

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)


Log = list[FileLog]
