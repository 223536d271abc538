"""Which rows are bonds or floaters, and their terms."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from risk_engine.errors import AmbiguityError, Question, list_some
from risk_engine.files.cells.dates import is_date
from risk_engine.files.cells.numbers import is_number, spell
from risk_engine.files.cells.text import Cells, each, fold, has_digit, quoted, where
from risk_engine.files.positions import evidence
from risk_engine.files.positions.amounts import Amounts
from risk_engine.files.positions.kinds import Kinds
from risk_engine.files.positions.words import INFERRED, kind_of, known, phrase, words_of
from risk_engine.files.tables.table import Table
from risk_engine.inputs.bonds import FREQUENCIES, Series, series_in
from risk_engine.inputs.portfolio import BOND_TYPES
from risk_engine.types import Bools, Floats

_NOT_MODELLED = {
    "inflation_linked": "An inflation-linked bond is not modelled. Leave the row out.",
    "callable": "A callable, convertible or perpetual bond is not modelled. Leave the row out, or "
    "enter it as a plain bond to the date on which you expect it to be repaid.",
    "amortising": "An amortising bond or loan is not modelled. Enter each instalment as a bond or "
    "a floater of its own.",
    "rate_swap": "A swap of interest rates is not modelled. Two rows can stand for it: a bond for "
    "the fixed leg and a floater for the other, the one that you pay with a minus.",
}
_FREQUENCY_WORDS = {
    1: "annual(ly)?|yearly|roczn[aey]|rocznie|1 ?y|12 ?m|a",
    2: "semi ?(annual(ly)?)?|half ?yearly|polroczn[aey]|polrocznie|6 ?m|sa?",
    4: "quarterly|kwartaln[aey]|kwartalnie|3 ?m|q",
    12: "monthly|miesieczn[aey]|miesiecznie|1 ?m|m",
}
_COUPON_IN_NAME = re.compile(r"(?<![\d.,+])(\d\d?(?:[.,]\d{1,4})?) ?%")
_MOST_COUPONS_ASKED = 12
HIGHEST_FRACTION, _LOWEST_PERCENT = 0.2, 0.3
_PRICES = (5, 400)


def find_bonds(table: Table) -> None:
    """Type the rows that show themselves to be bonds, and refuse the kinds not modelled."""
    written, labels = table.text("type"), _labels(table)
    typed = each(written, lambda cell: kind_of(cell).type)
    _refuse_by_name(table, written, where(typed, ("not modelled", "unknown").__contains__))
    series = each(labels, lambda label: series_in(label) or "")
    free = where(typed, ("", "cash").__contains__)
    free &= (typed == "") | (not evidence.is_own_layout(table))
    dated = where(table.raw("maturity"), lambda cell: is_date(cell, numbers_too=True))
    named = where(labels, evidence.opens_as_bond) | _is_titled(table)
    has_coupon = where(table.raw("coupon"), is_number)
    inferred = free & (
        where(series, bool) | (dated & (has_coupon | (named & (table.raw("symbol") == ""))))
    )
    bonds = inferred | where(typed, BOND_TYPES.__contains__)
    if not bonds.any():
        return
    _refuse_by_name(table, written + " " + labels, bonds)
    table.flag(
        bonds & where(series, _is_kind("inflation-linked")),
        "type",
        _NOT_MODELLED["inflation_linked"],
    )
    for meaning in ("price", "frequency"):
        _claim(table, meaning, f"{meaning}_heading", bonds)
    floats = where(series, _is_kind("floating")) | where(
        labels, lambda text: words_of(text) & known("floater")
    )
    floats |= where(table.raw("reset"), has_digit)
    kinds = np.where(floats & bonds, " floater", np.where(inferred, " bond", ""))
    table.derive("type", written + kinds + np.where(inferred, f" {INFERRED}", ""))
    if inferred.any():
        table.assume(
            f"By their names or coupons, {table.name} holds bonds on line "
            f"{list_some(table.lines[inferred])}. Their amounts are taken as face values."
        )
    _fill_in_from_series(table, np.where(bonds, series, ""))
    _face_column(table, bonds)
    _ask_for_coupons(table, bonds, labels, series, inferred)


def _is_kind(kind: str) -> Callable[[Any], bool]:
    return lambda series: bool(series) and series.kind == kind


def _labels(table: Table) -> Cells:
    cells = table.text("symbol") + " " + table.text("id")
    for place in evidence.label_columns(table):
        if place in table.unread():
            cells = cells + " " + table.text(place)
    return each(cells, str.strip)


def _is_titled(table: Table) -> Bools:
    """Under a title such as Bonds, or with a date under a heading such as Redemption."""
    titles = any(map(evidence.opens_as_bond, evidence.surroundings(table, headings=False)))
    headed = bool(phrase("bond_heading").fullmatch(fold(table.heading("maturity"))))
    sections = where(table.raw("section"), evidence.opens_as_bond)
    return sections | (
        (table.raw("section") == "") & (table.raw("type") == "") & (titles or headed)
    )


def _refuse_by_name(table: Table, texts: Cells, rows: Bools) -> None:
    for name, advice in _NOT_MODELLED.items() if rows.any() else ():
        # The two legs of a swap may well be named after it.
        among = table.text("type") if name == "rate_swap" else texts
        table.flag(rows & where(each(among, fold), phrase(name).search), "type", advice)


def _unread_headed(table: Table, pattern: str, rows: Bools) -> Iterator[int]:
    for place in table.unread():
        if phrase(pattern).fullmatch(fold(table.headings[place])) and any(table.raw(place)[rows]):
            yield place


def _claim(table: Table, meaning: str, pattern: str, bonds: Bools) -> None:
    """A heading such as Price means something else beside shares, and Kurs beside currencies."""
    for place in () if meaning in table else _unread_headed(table, pattern, bonds):
        figures = [number.point for cell in table.raw(place)[bonds] if (number := spell(cell))]
        is_rate = "kurs" in fold(table.headings[place]) and figures and max(figures) < 20
        if not is_rate:
            table.derive(meaning, np.where(bonds, table.raw(place), ""), table.headings[place])
            table.count_as(place, meaning)
            return


def _fill_in_from_series(table: Table, series: Cells) -> None:
    def fill(meaning: str, cell_for: Callable[[Any], str]) -> None:
        blank = where(series, bool) & (table.text(meaning) == "")
        if blank.any():
            table.derive(
                meaning,
                np.where(blank, each(series, lambda s: s and cell_for(s)), table.raw(meaning)),
            )

    fill("maturity", lambda each: str(each.maturity))
    fill("currency", lambda each: "PLN")
    fill("frequency", lambda each: "2" if each.kind == "floating" else "1")


def _face_column(table: Table, bonds: Bools) -> None:
    """Beside a book value, the face values count. Beside a count, they may be each bond's."""
    amounts = table.raw("amount")
    if table.place("amount") not in table.stated:
        for place in _unread_headed(table, "face_heading", bonds):
            amounts = np.where(bonds & (table.raw(place) != ""), table.raw(place), amounts)
            table.derive("amount", amounts)
            table.count_as(place, "amount")
            break
    counted = bonds & where(table.raw("quantity"), is_number)
    figures = {number.point for cell in amounts[counted] if (number := spell(cell))}
    if figures and figures <= {100, 1_000, 10_000, 100_000}:
        table.derive("amount", np.where(counted, "", amounts))
    elif figures and "quantity" not in table.stated.values():
        table.derive("quantity", np.where(counted & (amounts != ""), "", table.raw("quantity")))


def _ask_for_coupons(
    table: Table, bonds: Bools, labels: Cells, series: Cells, inferred: Bools
) -> None:
    if "coupon" not in table:
        if "rate" in table and where(table.raw("rate")[bonds], is_number).any():
            table.derive("coupon", np.where(bonds, table.raw("rate"), ""), table.heading("rate"))
            table.derive("rate", np.where(bonds, "", table.raw("rate")))
        _claim(table, "coupon", "interest_heading", bonds)
        if "coupon" in table:
            table.assume(f"In {table.name}, {table.heading('coupon')} is the bonds' coupon.")
    cells, types = table.raw("coupon").copy(), table.text("type").copy()
    faulty = np.isin(table.lines, [problem.line for problem in table.problems])
    blank = (
        bonds & ~faulty & where(cells, lambda cell: not has_digit(cell) and len(cell.strip()) < 4)
    )
    bills = where(series, _is_kind("zero")) | where(
        types + " " + labels, lambda text: words_of(text) & known("bill")
    )
    cells[blank & bills] = "0%"
    stated = each(labels, lambda text: "".join(_COUPON_IN_NAME.findall(text)[:1]).replace(",", "."))
    from_name = (
        blank & ~bills & (stated != "") & where(types, lambda cell: kind_of(cell).type == "bond")
    )
    cells[from_name] = stated[from_name] + "%"
    if from_name.any():
        table.assume(
            f"In {table.name}, the name gives the coupon on line "
            f"{list_some(table.lines[from_name])}."
        )
    open_, aside = blank & ~bills & ~from_name, np.zeros(len(table), dtype=bool)
    names = np.array(
        [_name(each, label) for each, label in zip(series, labels, strict=True)], dtype=object
    )
    asked = [name for name in dict.fromkeys(names[open_]) if name]
    for name in asked if len(asked) <= _MOST_COUPONS_ASKED else ():
        rows = open_ & (names == name)
        answer = _coupon_of(
            table, name, rows, listed=bool((inferred & (table.raw("symbol") != ""))[rows].all())
        )
        aside |= rows & (answer == evidence.ASIDE)
        types[rows & (answer == "share")] = "share"
        cells[rows] = answer.rstrip("% ").replace(",", ".") + "%" if has_digit(answer) else ""
    table.derive("coupon", cells)
    table.derive("type", types)
    evidence.leave_out(table, aside)


def _name(series: Series | str, label: str) -> str:
    return series.name if isinstance(series, Series) else label


def _coupon_of(table: Table, name: str, rows: Bools, listed: bool) -> str:
    choices = {evidence.ASIDE: "Leave it out, and say so in every result"}
    if listed:
        choices["share"] = "Measure it like a share, on a file of its prices"
    text = (
        f"{table.name}: what is the coupon of {quoted(name)}, in percent a year? For a floater, "
        "give that of the running period; for a zero-coupon bond, 0."
    )
    question = Question(f"coupon:{fold(name)}", text, choices, typed="5.25")
    return table.ask(question, rows, "coupon", "The coupon is missing. Give it, or 0.")


def to_face_values(table: Table, kinds: Kinds, amounts: Amounts) -> None:
    """A count of bonds needs the face value of one, and a market value is no face value."""
    bonds = kinds.are(*BOND_TYPES)
    table.flag(
        bonds & (amounts.columns == "value"),
        "value",
        "This is a market value. Give the bond's face value.",
    )
    counted = bonds & (amounts.columns == "quantity")
    question = Question(
        f"face value:{fold(table.heading('quantity'))}",
        f"{table.name}: for a bond, what face value is one unit of {table.heading('quantity')}?",
        {"1": "One: it is the face value itself", "1000": "1,000, as for Polish Treasury bonds"},
        typed="100",
    )
    if answer := table.ask(question, counted, "quantity", "Say what face value one unit is."):
        if not re.fullmatch(r"[1-9]\d*", answer):
            raise AmbiguityError.of([question])
        amounts.values = np.where(counted, amounts.values * int(answer), amounts.values)


def bond_terms(table: Table, kinds: Kinds) -> dict[str, np.ndarray]:
    bonds, floaters = kinds.are(*BOND_TYPES), kinds.are("floater")
    table.flag(
        ~bonds
        & kinds.are("cash")
        & where(table.raw("coupon"), lambda cell: set(cell) & set("123456789")),
        "coupon",
        "Only a bond or a floater has a coupon. Give the row that type and a maturity, or remove "
        "it.",
    )
    prices = table.numbers("price", bonds)
    price = np.where(prices.percent, 100 * prices.values, prices.values).round(10)
    advice = "A price is clean and per 100 of face value, as 98.75."
    table.flag((price < _PRICES[0]) | (price > _PRICES[1]), "price", advice)
    return {
        "coupon": _coupons(table, bonds),
        "frequency": _frequencies(table, kinds, bonds),
        "price": price,
        "reset": table.dates("reset", floaters),
    }


def _coupons(table: Table, bonds: Bools) -> Floats:
    """Without a % sign, 6 can only be 6%, and 0.06 is read so too."""
    parsed = table.numbers("coupon", bonds)
    bare, values = ~parsed.percent & (np.abs(parsed.values) > 0), parsed.values
    highest = np.abs(values[bare]).max(initial=0)
    in_percent = table.options.rates_in == "percent" or highest > _LOWEST_PERCENT
    headed = table.units_of("coupon").percent
    if (
        highest
        and not (in_percent or table.options.rates_in)
        and (headed or highest > HIGHEST_FRACTION)
    ):
        doubt = (
            f"{table.name}: a coupon of {highest:g} could be {highest:g}% or {100 * highest:g}%."
        )
        raise AmbiguityError(doubt, "rates_in", ("fractions", "percent"))
    values = np.where(bare & in_percent, np.round(values / 100, 14), values)
    if (tiny := bare & in_percent & (values < 0.001)).any():
        table.warnings.append(
            f"In {table.name}, line {list_some(table.lines[tiny])}, the coupon is read as under "
            "0.1% a year, since the others are in percent. If it is a fraction, add the % sign."
        )
    table.flag(bonds & np.isnan(values), "coupon", "The coupon is missing. Give it, or 0 for none.")
    table.flag((values < 0) | (values > 1), "coupon", "A coupon is from 0% to 100% a year.")
    return values


def _frequencies(table: Table, kinds: Kinds, bonds: Bools) -> Floats:
    def count(cell: str) -> float:
        worded = (n for n, words in _FREQUENCY_WORDS.items() if re.fullmatch(words, fold(cell)))
        number = spell(cell)
        return float(next(worded, number.point if number else np.nan))

    cells = table.text("frequency")
    counts = np.where(cells == "", 1.0, each(cells, count, float))
    table.flag(
        bonds & ~np.isin(counts, FREQUENCIES),
        "frequency",
        "The frequency is 1, 2, 3, 4, 6 or 12 payments a year. For a deposit that pays at its end, "
        "give 12 over its term in months.",
    )
    assumed = (
        bonds
        & (cells == "")
        & where(table.raw("coupon"), lambda cell: set(cell) & set("123456789"))
    )
    placed = assumed & where(
        table.text("type") + " " + table.text("id"), lambda t: words_of(t) & known("either_way")
    )
    if assumed.any():
        table.assume(
            f"In {table.name}, coupons are annual on line {list_some(table.lines[assumed])}."
        )
    if placed.any():
        table.warnings.append(
            f"In {table.name}, line {list_some(table.lines[placed])}, a deposit or a loan has no "
            "frequency, so it pays a whole year's interest at maturity. For a term of three "
            "months, give a frequency of 4."
        )
    return np.where(bonds, counts, np.nan)
