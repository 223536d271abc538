"""What the surroundings of a table of rates say, and the questions where they say nothing."""

from dataclasses import replace
from pathlib import PurePath

from risk_engine.errors import Question
from risk_engine.files.cells.text import fold
from risk_engine.files.curves.labels import Label, label_of
from risk_engine.files.tables.table import Table
from risk_engine.inputs.bootstrap import BASES


def stem_of(file: str) -> str:
    return PurePath(file).stem


def context_of(table: Table) -> Label:
    """By its titles, else its sheet's name, else its file's."""
    label = Label()
    for text in (*table.titles, table.grid.sheet, stem_of(table.name)):
        label = label.within(replace(label_of(text), plain=True))
    return label


def _subject(table: Table) -> str:
    """Without digits, so that an answer serves for tomorrow's file too."""
    words = fold(stem_of(table.name)).split()
    return " ".join(word for word in words if not word.isdigit()) or "curve"


def basis_question(table: Table) -> Question:
    labels = {name: text.capitalize() for name, text in BASES.items()}
    labels["par"] += " of bonds, or swap rates"
    return Question(
        f"basis:{_subject(table)}", f"{table.name}: what kind of rates are these?", labels
    )


def currency_question(table: Table) -> Question:
    return Question(
        f"curve currency:{_subject(table)}",
        f"{table.name}: which currency's interest rates are these?",
        {code: code for code in ("PLN", "EUR", "USD")},
        typed="CHF",
    )
