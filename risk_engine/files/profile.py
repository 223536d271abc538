"""A profile: the answers about a layout, saved so that tomorrow's file needs no questions.

The file is JSON that a person can read and edit. A table is known by its name, without digits, and
by its headings, so that dates in names do no harm and a changed layout asks only about the change.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from risk_engine.errors import RiskError
from risk_engine.files.cells.text import fold
from risk_engine.files.options import FIELDS, ReadOptions

FORMAT, FORMAT_VERSION = "vardesk-profile", 1
# These act before there is any table to know.
FILE_OPTIONS = ("encoding", "separator", "sheet")
_LEAST_HEADINGS_SHARED = 0.5

Answers = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class TableAnswers:
    name: str
    headings: tuple[str, ...]
    answers: Answers


@dataclass(frozen=True)
class Profile:
    of_file: Answers = ()
    tables: tuple[TableAnswers, ...] = ()

    def answers_for(self, name: str, headings: Sequence[str]) -> Answers:
        """Of the saved table with that name and much the same headings, or of the only one."""
        found = {_without_digits(heading) for heading in headings} - {""}

        def likeness(table: TableAnswers) -> float:
            saved = {_without_digits(heading) for heading in table.headings} - {""}
            return len(saved & found) / max(1, len(saved), len(found))

        alike = [table for table in self.tables if likeness(table) >= _LEAST_HEADINGS_SHARED]
        exact = [table for table in alike if fold(table.name) == fold(name)]
        named = exact or [t for t in alike if _without_digits(t.name) == _without_digits(name)]
        if named:
            return max(named, key=likeness).answers
        return alike[0].answers if len(self.tables) == len(alike) == 1 else ()

    def updated(self, newer: "Profile") -> "Profile":
        """With the tables of a later reading in place of their namesakes."""
        if not newer.answers and not any(
            self.answers_for(table.name, table.headings) for table in newer.tables
        ):
            return self
        names = {_without_digits(table.name) for table in newer.tables}
        kept = [table for table in self.tables if _without_digits(table.name) not in names]
        known = {_layout(table) for table in self.tables}
        # A file that was only renamed is the table that `answers_for` took it for.
        renamed = len(self.tables) == len(newer.tables) == 1 and _layout(newer.tables[0]) in known
        if renamed and kept and kept[0].answers == newer.tables[0].answers:
            return replace(self, of_file=newer.of_file)
        fresh = [
            next((old for old in self.tables if _same(old, table)), table) for table in newer.tables
        ]
        return Profile(newer.of_file, (*kept, *fresh))

    @property
    def answers(self) -> Answers:
        """Each of them once, for showing."""
        of_tables = (answer for table in self.tables for answer in table.answers)
        return tuple(dict.fromkeys([*self.of_file, *of_tables]))

    def to_bytes(self) -> bytes:
        tables = [
            {"name": table.name, "headings": table.headings, "answers": _lines(table.answers)}
            for table in self.tables
        ]
        document = {"format": FORMAT, "version": FORMAT_VERSION, "file": _lines(self.of_file)}
        return json.dumps(document | {"tables": tables}, ensure_ascii=False, indent=2).encode()


def open_profile(data: bytes, name: str) -> Profile:
    try:
        document = json.loads(data)
        if document["format"] == FORMAT and document["version"] == FORMAT_VERSION:
            tables = tuple(
                TableAnswers(str(t["name"]), tuple(map(str, t["headings"])), _pairs(t["answers"]))
                for t in document["tables"]
            )
            return Profile(_pairs(document["file"]), tables)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        pass
    raise RiskError(
        f"{name} is not an import profile that this release reads. Answer the questions again "
        "and save a new one."
    )


def under(options: ReadOptions, saved: Answers) -> ReadOptions:
    """`options`, with the `saved` answers wherever they leave a question open."""
    filled = replace(options, answers=(), columns=())
    for key, answer in saved:
        if key == "columns" or key not in FIELDS or getattr(options, key) is None:
            filled = filled.answering(key, answer)
    for heading, meaning in options.columns:
        filled = filled.answering("columns", f"{heading}={meaning}")
    return replace(filled, answers=(*filled.answers, *options.answers))


def _without_digits(text: str) -> str:
    return " ".join(re.sub(r"\d", "", fold(text)).split())


def _layout(table: TableAnswers) -> tuple[str, ...]:
    return tuple(map(_without_digits, table.headings))


def _same(one: TableAnswers, other: TableAnswers) -> bool:
    """But for the dates in their names and headings."""
    first, second = (
        (_without_digits(each.name), _layout(each), set(each.answers)) for each in (one, other)
    )
    return first == second


def _lines(answers: Answers) -> list[str]:
    return [f"{key}={answer}" for key, answer in answers]


def _pairs(lines: list[str]) -> Answers:
    return tuple((key, answer) for key, answer in (line.split("=", 1) for line in lines))
