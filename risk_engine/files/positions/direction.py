"""Which way an amount goes where no side column says: by its label, its section, title or sheet."""

from collections.abc import Iterator

import numpy as np

from risk_engine.errors import Question, list_some
from risk_engine.files.cells.text import Cells, fold, quoted, where
from risk_engine.files.positions.evidence import is_own_layout, label_columns, name_of, surroundings
from risk_engine.files.positions.kinds import Kinds
from risk_engine.files.positions.sides import SIDES, SIGNS
from risk_engine.files.positions.words import INVOICE, known, words_of
from risk_engine.files.tables.table import Table
from risk_engine.inputs.portfolio import CONTRACT_TYPES
from risk_engine.types import Bools, Floats

_OURS, _OWED = known("owned", "incoming"), known("owed", "outgoing")
_EITHER_WAY = known("either_way")
_LONG, _SHORT = frozenset({"long", "dlugie", "dluga"}), frozenset({"short", "krotkie", "krotka"})
_TELLING = (
    _OURS | _OWED | known("either_way", "trade", "long", "short", "invoice_buy", "invoice_sell")
)


def way_of(text: str, invoices: bool = False) -> int:
    """For money: 1 if the words say that it is ours, −1 if owed, else 0."""
    words = words_of(text)
    if words & (_LONG | _SHORT) and words <= _LONG | _SHORT | known("about_a_side") | {
        "positions",
        "pozycje",
    }:
        return bool(words & _LONG) - bool(words & _SHORT)
    ours, owed = words & _OURS, words & _OWED
    if not (ours or owed) and (invoices or INVOICE.search(fold(text))):
        ours, owed = words & known("invoice_sell"), words & known("invoice_buy")
    return bool(ours) - bool(owed)


def implied_sides(table: Table, kinds: Kinds, values: Floats, open_: Bools) -> Floats:
    """What to multiply each amount by. The nearest evidence counts; a doubt is a question."""
    signs = np.ones(len(table))
    if is_own_layout(table):
        return signs
    open_ = open_ & (np.nan_to_num(values) != 0)
    cash, held = open_ & kinds.are("cash"), open_ & ~kinds.are("cash")
    reading = _Reading(table, values, signs)
    reading.of_contracts_and_shares(held, kinds.are(*CONTRACT_TYPES))
    reading.of_cash(cash)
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

    def of_cash(self, rows: Bools) -> None:
        values, signed = self._values, bool((self._values[rows] < 0).any())
        doubts: list[tuple[str, Bools]] = []
        by_section = False
        for text, under, is_label in self._texts(rows, with_labels=True):
            way, words = way_of(text, self._invoices), words_of(text)
            if not under.any():
                continue
            if not way:
                vague = words & _EITHER_WAY or (set() if is_label else words & known("trade"))
                doubts += [(min(vague), under)] if vague else []
                continue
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
        for word, under in doubts:
            if not self._debts_have_a_minus():
                self._ask(word, under & rows & (values > 0))
            rows &= ~under
        if rows.any() and not signed:
            self._without_evidence(rows, by_section)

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

    def _ask(self, word: str, rows: Bools, why: str = "") -> None:
        why = why or "That is an asset for one party and a debt for the other."
        question = Question(
            f"side:{word}",
            f"{self._table.name} lists “{word}” without a sign. {why} Which is it for you?",
            SIDES,
        )
        answer = self._table.ask(
            question, rows, "amount", f"Say whether “{word}” is long or short."
        )
        self._signs[rows] = SIGNS.get(answer, 1)

    def _without_evidence(self, rows: Bools, by_section: bool) -> None:
        """Long, unless the file tells its directions by titles, or these are invoices."""
        table, sections = self._table, self._table.raw("section")
        names = " ".join([*surroundings(table, headings=False), name_of(table)])
        for section in dict.fromkeys(sections[rows]):
            under, name = rows & (sections == section), section or name_of(table)
            unclear = (by_section and section) or table.among_unsigned or self._invoices
            if unclear and not words_of(section or names) & known("held"):
                self._ask(
                    fold(name), under, "Nothing says whether we own these amounts or owe them."
                )
            else:
                self._by_default(under, "long")

    def _by_default(self, rows: Bools, way: str) -> None:
        table = self._table
        if way == "bought" and table.among_unsigned:
            self._ask(name_of(table), rows, "Nothing says whether these were bought or sold.")
        elif (self._signs > 0).all():
            what = "amounts" if way == "long" else "contracts"
            table.assume(f"In {table.name}, {what} with no side or sign count as {way}.")


def _tells(cell: str) -> bool:
    return len(cell) > 3 and not words_of(cell).isdisjoint(_TELLING)
