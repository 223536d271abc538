"""Which way an amount goes where no side column says: by its label, its section, title or sheet."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from risk_engine.errors import Question, list_some
from risk_engine.files.cells.currencies import WIDELY_QUOTED
from risk_engine.files.cells.text import Cells, each, fold, has_digit, quoted, where
from risk_engine.files.options import answer_to
from risk_engine.files.positions.evidence import (
    ASIDE,
    is_own_layout,
    label_columns,
    name_of,
    surroundings,
)
from risk_engine.files.positions.kinds import Kinds
from risk_engine.files.positions.sides import SIDES, SIGNS
from risk_engine.files.positions.words import INVOICE, known, phrase, words_of
from risk_engine.files.tables.table import Table
from risk_engine.inputs.portfolio import CONTRACT_TYPES
from risk_engine.types import Bools, Floats

_OURS, _OWED = known("owned", "incoming"), known("owed", "outgoing")
_EITHER_WAY, _HELD = known("either_way"), known("held")
_LONG, _SHORT = frozenset({"long", "dlugie", "dluga"}), frozenset({"short", "krotkie", "krotka"})
_TELLING = (
    _OURS | _OWED | known("either_way", "trade", "long", "short", "invoice_buy", "invoice_sell")
)
_ANSWERS = SIDES | {ASIDE: "Neither: leave it out, and say so in every result"}
_MOST_LABELS_ASKED = 12
_NOTHING_SAYS = "Nothing says whether we own these amounts or owe them."


def way_of(text: str, invoices: bool = False) -> int:
    """For money: 1 if the words say that it is ours, −1 if owed, else 0."""
    words = words_of(text)
    if words & (_LONG | _SHORT) and words <= _LONG | _SHORT | known("about_a_side") | {
        "positions",
        "pozycje",
    }:
        return bool(words & _LONG) - bool(words & _SHORT)
    ours, owed = words & _OURS, words & _OWED
    if ours and phrase("lessens").search(fold(text)):
        return 0
    if not (ours or owed) and (invoices or INVOICE.search(fold(text))):
        ours, owed = words & known("invoice_sell"), words & known("invoice_buy")
    return bool(ours) - bool(owed)


def implied_sides(table: Table, kinds: Kinds, values: Floats, open_: Bools) -> Floats:
    """What to multiply each amount by. The nearest evidence counts; a doubt is a question."""
    signs = np.ones(len(table))
    if is_own_layout(table):
        return signs
    unusable = [problem.line for problem in table.problems if not problem.column]
    open_ = open_ & (np.nan_to_num(values) != 0) & ~np.isin(table.lines, unusable)
    cash, held = open_ & kinds.are("cash"), open_ & ~kinds.are("cash")
    reading = _Reading(table, values, signs)
    reading.of_contracts_and_shares(held, kinds.are(*CONTRACT_TYPES))
    reading.of_cash(cash & ~reading.of_rows_under_a_debt(cash, kinds))
    return signs


class _Reading:
    def __init__(self, table: Table, values: Floats, signs: Floats) -> None:
        self._table, self._values, self._signs = table, values, signs
        self._invoices = any(INVOICE.search(fold(heading)) for heading in table.headings)

    def _texts(self, rows: Bools, with_labels: bool) -> Iterator[tuple[str, Bools, bool]]:
        """Each text that bears on some of `rows`, nearest first, and whether it is a row's label.

        `rows` may shrink meanwhile.
        """
        table = self._table
        for column in (*(label_columns(table) if with_labels else ()), "section"):
            cells: Cells = table.raw(column)
            telling = where(cells, _tells) & rows
            for text in dict.fromkeys(cells[telling]):
                yield text, rows & (cells == text), column != "section"
        for text in surroundings(table, with_labels):
            yield text, rows.copy(), False

    def of_contracts_and_shares(self, rows: Bools, contracts: Bools) -> None:
        for text, under, _ in self._texts(rows, with_labels=False):
            words = words_of(text) - known("owned", "owed")
            way = bool(words & known("long")) - bool(words & known("short"))
            if way and len(words) <= 4 and "term" not in words and under.any():
                rows &= ~under
                self._apply(text, under, way)
        if (unsigned := rows & contracts).any() and (self._values[contracts] >= 0).all():
            self._by_default(unsigned, "bought")

    def of_rows_under_a_debt(self, rows: Bools, kinds: Kinds) -> Bools:
        """A pivot table writes each label once. Gives the blank rows that follow a debt's."""
        written = self._table.text("type")
        if not (rows.any() and kinds.sign.any()):
            return np.zeros_like(rows)
        above = np.maximum.accumulate(np.where(written != "", np.arange(len(rows)), 0))
        rows = rows & (written == "") & (self._values > 0) & (self._labels == "")
        rows &= ((kinds.sign < 0) & kinds.are("cash"))[above]
        for label in dict.fromkeys(written[above][rows]):
            under = rows & (written[above] == label)
            self._ask(f"rows under {_plain_label(label)}", under, "Their label is blank.")
        return rows

    def of_cash(self, rows: Bools) -> None:
        values, signed = self._values, bool((self._values[rows] < 0).any())
        doubts: list[tuple[str, Bools, bool]] = []
        past_total = np.isin(self._table.lines, list(self._table.past_total))
        by_section = by_label = False
        for text, under, is_label in self._texts(rows, with_labels=True):
            way, words = way_of(text, self._invoices), words_of(text)
            if not under.any():
                continue
            if not way:
                if vague := _doubt_in(text, is_label, signed):
                    doubts.append((vague, under, is_label))
                continue
            if way < 0 and not is_label and (under & past_total).any():
                doubts.append(("rows after the total", under & past_total, True))
                under = under & ~past_total
            rows &= ~under
            by_section |= not is_label
            word = min(words & (_OWED | known("invoice_buy") | _SHORT), default="")
            # A label that only mentions a debt, or stands among signed amounts, proves less.
            weak = signed or (len(words) > 3 and fold(text).split()[0] != word)
            if way < 0 and is_label and weak:
                if not self._debts_have_a_minus():
                    self._ask(word, under & (values > 0))
            else:
                self._apply(text, under, way)
                by_label |= is_label and way < 0
        asked: dict[tuple[str, bool], Bools] = {}
        for word, under, is_label in doubts:
            asked[word, is_label] = asked.get((word, is_label), False) | (under & rows)
            rows &= ~under
        for (word, is_label), under in asked.items() if not self._debts_have_a_minus() else ():
            (self._ask_by_label if is_label else self._ask)(word, under & (values > 0))
            by_label |= is_label and bool((self._signs[under] < 0).any())
        if "group" in self._table or (by_label and not signed):
            # The file leaves the sign to its words, so one that is not known may be a debt too.
            unknown = rows & (values > 0) & ~where(self._labels, lambda c: words_of(c) & _HELD)
            self._ask_by_label("other rows", unknown, _NOTHING_SAYS)
            rows &= ~unknown
        if rows.any() and not signed:
            self._without_evidence(rows, by_section)

    @cached_property
    def _labels(self) -> Cells:
        """What each row is called, without the digits and codes that change from day to day."""
        labels = np.full(len(self._table), "", dtype=object)
        for column in label_columns(self._table):
            labels = np.where(labels == "", each(self._table.raw(column), _plain_label), labels)
        return labels

    def _ask_by_label(self, word: str, rows: Bools, why: str = "") -> None:
        """A loan from the parent and one to it differ. An answer for `word` covers both."""
        labels = dict.fromkeys(self._labels[rows]) if rows.any() else {}
        if len(labels) > _MOST_LABELS_ASKED:
            self._ask(word, rows, why)
            return
        for label in labels:
            self._ask(label or word, rows & (self._labels == label), why, otherwise=word)

    def _debts_have_a_minus(self) -> bool:
        """Then the file signs its amounts, and its words add nothing."""
        negative = self._values < 0
        return any(
            where(
                self._table.raw(column)[negative], lambda c: words_of(c) & (_OWED | _EITHER_WAY)
            ).any()
            for column in label_columns(self._table)
        )

    def _apply(self, text: str, rows: Bools, way: int) -> None:
        table, values = self._table, self._values[rows]
        if way > 0 or (values <= 0).all():
            return
        if (values < 0).any():
            question = Question(
                f"signs:{fold(text)}",
                f"{table.name}: the amounts under {quoted(text)} have both signs. Is a positive "
                "one short, and a negative one a correction of that, or are they signed already?",
                {"reversed": "Positive is short", "as-written": "Negative is short"},
            )
            if table.ask(question, rows, "amount", "Say which sign is short here.") != "reversed":
                return
        self._signs[rows] = -1
        table.assume(
            f"In {table.name}, {quoted(text)} makes line "
            f"{list_some(dict.fromkeys(table.lines[rows]))} short."
        )

    def _ask(self, word: str, rows: Bools, why: str = "", otherwise: str = "") -> None:
        table = self._table
        why = why or "That may be an asset or a debt."
        question = Question(
            f"side:{word}",
            f"{table.name}, line {list_some(dict.fromkeys(table.lines[rows]), 4)}: "
            f"{'the amounts have' if word == 'table' else f'“{word}” has'} no sign. {why} "
            "Which is it for you?",
            _ANSWERS,
        )
        general = replace(question, key=f"side:{otherwise or word}")
        if not answer_to(question, table.options) and answer_to(general, table.options):
            question = general
        answer = table.ask(question, rows, "amount", "Say whether this is long or short.")
        self._signs[rows] = SIGNS.get(answer, 1)
        if answer == ASIDE:
            table.unwanted.update(np.flatnonzero(rows).tolist())

    def _without_evidence(self, rows: Bools, by_section: bool) -> None:
        """Long, unless the file tells its directions by titles, or these are invoices."""
        table, sections = self._table, self._table.raw("section")
        names = " ".join([*surroundings(table, headings=False), name_of(table)])
        for section in dict.fromkeys(sections[rows]):
            under, name = rows & (sections == section), section or name_of(table)
            unclear = (by_section and section) or table.among_unsigned or self._invoices
            if unclear and not words_of(section or names) & _HELD:
                ask = self._ask_by_label if section or self._invoices else self._ask
                ask(fold(name), under, _NOTHING_SAYS)
            else:
                self._by_default(under, "long")

    def _by_default(self, rows: Bools, way: str) -> None:
        table = self._table
        if way == "bought" and table.among_unsigned:
            self._ask(name_of(table), rows, "Nothing says whether these were bought or sold.")
        else:
            what = "amounts" if way == "long" else "contracts"
            table.assume(f"In {table.name}, {what} with no side or sign count as {way}.")


def _doubt_in(text: str, is_label: bool, signed: bool) -> str:
    """The word for which a text that gives no direction may still stand over a debt."""
    words = words_of(text)
    if words & _EITHER_WAY:
        return min(words & _EITHER_WAY)
    lessens = phrase("lessens").search(fold(text)) if is_label else None
    if is_label and (signed or (words & _HELD and not lessens)):
        return ""
    if not signed and words & _OURS and words & _OWED:
        return _plain_label(text)
    return lessens[0] if lessens else min(words & known("trade"), default="")


def _plain_label(cell: str) -> str:
    words = fold(cell).split()
    return " ".join(w for w in words if not has_digit(w) and w.upper() not in WIDELY_QUOTED)


def _tells(cell: str) -> bool:
    text = fold(cell) if len(cell) > 3 else ""
    return not _TELLING.isdisjoint(text.split()) or bool(phrase("lessens").search(text))
