"""Find where the prices start, and make one heading for each column from the rows above."""

import re
from dataclasses import dataclass

from risk_engine.errors import RiskError
from risk_engine.files import vocabulary
from risk_engine.files.cells.dates import is_date
from risk_engine.files.cells.numbers import is_blank, is_number
from risk_engine.files.cells.text import fold, has_digit, phrases, squeeze
from risk_engine.files.formats.grid import Grid
from risk_engine.files.options import ReadOptions
from risk_engine.files.prices.names import OTHER_FIELD, field_rank, series_name
from risk_engine.files.tables.headings import DATE_HEADINGS, Meaning, name_columns, recognise
from risk_engine.files.tables.layout import HEADING_WITHIN_ROWS
from risk_engine.inputs.market import is_pair

DATE = Meaning("date", "Date", (f"{DATE_HEADINGS}|{vocabulary.headings('prices', 'date')[0]}",))
_NAME_ROW, _CURRENCY_ROW, _DETAIL_ROW, _UNITS_ROW = (
    phrases(vocabulary.pattern("prices", f"{row}_row"))
    for row in ("name", "currency", "detail", "units")
)
_ROWS_OF_HEADINGS = 12
_BOSSA_HEADINGS = ("ticker", "date", "open", "high", "low", "close", "volume", "open interest")
_BOSSA_ROW = phrases("ticker dtyyyymmdd open high low close vol (openint)?")


@dataclass(frozen=True)
class Headings:
    """owners: the series named above each field, where headings take two rows.

    units: how many units each column prices, where a row says so; else 0.
    currencies: each column's cell in a row that gives the currency or unit; else empty.
    """

    first_row: int
    date_column: int
    names: list[str]
    cells: list[str]
    owners: list[str]
    units: list[int]
    width: int
    currencies: list[str]
    from_bossa: bool


def is_date_heading(cell: str) -> bool:
    return recognise(cell, [DATE]) is not None


def holds_prices(grid: Grid, options: ReadOptions) -> bool:
    return _start(grid, options) is not None


def find_headings(grid: Grid, options: ReadOptions) -> Headings:
    if (start := _start(grid, options)) is None:
        raise RiskError(_why_no_prices(grid))
    first, date_column, dated_row = start
    labels = [squeeze(cell) for cell in grid.cells[:first, date_column]]
    details = {
        at
        for at, label in enumerate(labels)
        if at != dated_row and (_DETAIL_ROW.fullmatch(label) or _CURRENCY_ROW.fullmatch(label))
    }
    top = max(0, min(first - 4, (first if dated_row is None else dated_row) - 8) - len(details))
    rows = {at: grid.row(at) for at in range(top, first)}
    headed = {at: _without(row, date_column) for at, row in rows.items()}
    counted = (row for at, row in headed.items() if names_units(rows[at][date_column]))
    units = next(filter(None, map(units_in, counted)), [])
    headed = {at: row for at, row in headed.items() if any(row) and not units_in(row)}
    blank = [""] * grid.cells.shape[1]
    currencies, named = blank, None
    if details & set(headed) and set(headed) - details:
        marked = (
            headed[at] for at in headed if at in details and _CURRENCY_ROW.fullmatch(labels[at])
        )
        currencies = next(marked, blank)
        headed = {at: row for at, row in headed.items() if at not in details}
        # In a block of details, the names are in the row that says so, or else in the first.
        full = [at for at in headed if _filled(headed[at]) == max(map(_filled, headed.values()))]
        said = [at for at in full if _NAME_ROW.fullmatch(labels[at])]
        named = next(iter(said or [at for at in full if not labels[at]]), None)
    main = _main_row(headed, dated_row, named)
    if main is None:
        cells, owners = _without_headings(grid.row(first), date_column), blank
    else:
        under = rows[main if dated_row is None else dated_row]
        cells = [cell or other for cell, other in zip(rows[main], under, strict=True)]
        cells[date_column] = under[date_column]
        others = {at: rows[at] for at in headed if at != main}
        owners = _owners(headed[main], others, date_column) or blank
    names = name_columns([f"{o} {cell}".strip() for o, cell in zip(owners, cells, strict=True)])
    width = int(grid.widths[top:first].max()) if main is not None else len(blank)
    from_bossa = any(cells) if main is None else bool(_BOSSA_ROW.fullmatch(squeeze("".join(cells))))
    units = units or [0] * len(blank)
    return Headings(first, date_column, names, cells, owners, units, width, currencies, from_bossa)


def names_units(label: str) -> bool:
    """Whether a row with this in the date column could give the units, and not a page number."""
    return not label or is_date_heading(label) or bool(_UNITS_ROW.search(fold(label)))


def units_in(row: list[str]) -> list[int]:
    """The numbers of a row that holds only 1, 10, 100 and so on; else an empty list."""
    filled = [cell for cell in row if cell]
    if not filled or not all(re.fullmatch(r"10{0,5}([.,]0{1,2})?", cell) for cell in filled):
        return []
    return [int(re.split(r"[.,]", cell)[0] or 0) for cell in row]


def _without(row: list[str], place: int) -> list[str]:
    return [*row[:place], "", *row[place + 1 :]]


def _start(grid: Grid, options: ReadOptions) -> tuple[int, int, int | None] | None:
    """The first row of prices, the date column, and the row of its heading if it has one."""
    stated = {heading.casefold(): meaning for heading, meaning in options.columns}
    count = min(len(grid.cells), HEADING_WITHIN_ROWS)
    for at in range(count):
        row = grid.row(at)
        said = [place for place, cell in enumerate(row) if stated.get(cell.casefold()) == "date"]
        known = [p for p, c in enumerate(row) if is_date_heading(c) and c.casefold() not in stated]
        for place in said or known:
            if (first := _first_under(grid, at, place)) is not None:
                return first, place, at
    for at in range(count):
        row = grid.row(at)
        for place, cell in enumerate(row):
            above = grid.cells[at - 1, place] if at else "-"
            if is_date(cell, place == 0 and not above) and _starts_prices(grid, at, place):
                return at, place, None
    return None


def _starts_prices(grid: Grid, at: int, place: int) -> bool:
    """Whether a date begins the table, perhaps without a price, and is no detail above it."""
    row = grid.row(at)
    if place and _DETAIL_ROW.fullmatch(squeeze(row[0])):
        return False
    if any(map(is_number, _without(row, place))):
        return True
    goes_on = at + 1 < len(grid.cells) and is_date(grid.cells[at + 1, place])
    unpriced = place + 1 < len(row) and is_blank(row[place + 1]) and not any(row[:place])
    return goes_on and unpriced


def _first_under(grid: Grid, at: int, place: int) -> int | None:
    """The first row of prices under a date heading, even if its own date is faulty."""
    if any(is_date(cell) and not cell.isdigit() for cell in grid.row(at)):
        return None
    first = None
    for below in range(at + 1, min(at + _ROWS_OF_HEADINGS, len(grid.cells))):
        row = grid.row(below)
        if is_date(row[place], numbers_too=True):
            return below if first is None else first
        if is_date_heading(row[place]):
            return None
        others = _without(row, place)
        priced = any(map(is_number, others)) and (has_digit(row[place]) or not units_in(others))
        labelled = row[place][:1].isalpha() and not has_digit(row[place])
        if first is None and priced and not labelled:
            first = below
    return None


def _main_row(rows: dict[int, list[str]], dated_row: int | None, named: int | None) -> int | None:
    """The row that names the fields if one does; else the row that names the series."""
    if not rows:
        return None
    for at in sorted(rows, key=lambda at: (at != dated_row, -at)):
        ranks = [field_rank(cell) for cell in rows[at] if cell]
        fields = [rank for rank in ranks if rank is not None]
        beside = at == dated_row or len(ranks) >= _filled(rows.get(dated_row or -1, []))
        beside = beside and (at == dated_row or len(ranks) == max(map(_filled, rows.values())))
        if beside and 2 * len(fields) > len(ranks) and min(fields) < OTHER_FIELD:
            return at
    if named is not None and dated_row not in rows:
        return named
    plain = dated_row if dated_row in rows else max(rows, key=lambda at: (_filled(rows[at]), at))
    assert plain is not None
    # NBP heads its columns twice: with 100 HUF, and with forint (Węgry).
    coded = max(rows, key=lambda at: (_currency_marks(rows[at]), at == plain))
    described = 2 * sum(" " in cell for cell in rows[plain]) > _filled(rows[plain])
    with_units = any(series_name(cell).units for cell in rows[coded])
    enough = 2 * _currency_marks(rows[coded]) > _filled(rows[plain])
    return coded if enough and (with_units or (described and coded < plain)) else plain


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _currency_marks(row: list[str]) -> int:
    named = map(series_name, set(row))
    return sum(1 + bool(name.units) for name in named if name.bare or is_pair(name.name))


def _owners(fields: list[str], others: dict[int, list[str]], date_column: int) -> list[str]:
    """The series that each field belongs to, as yfinance and terminals put it on another row."""
    prices = [squeeze(cell) for cell in fields if field_rank(cell) not in (None, OTHER_FIELD)]
    series_count = max(map(prices.count, prices), default=0)
    for _, row in sorted(others.items(), reverse=True):
        names = _without(row, date_column)
        different = {name for name in names if not is_blank(name)}
        labelled = bool(_NAME_ROW.fullmatch(squeeze(row[date_column])))
        repeated = len(different) == 1 and _filled(names) == _filled(fields) > 1
        pair = len(different) == 1 and is_pair(series_name(min(different)).name)
        if series_count and (labelled or repeated or pair or len(different) == series_count > 1):
            owner, owners = "", []
            for place, name in enumerate(row if series_count > 1 else names):
                # A merged cell holds its text in the first of its columns only.
                owner = name if name and not (labelled and place == date_column) else owner
                owners.append(owner if fields[place] and not is_date_heading(fields[place]) else "")
            return owners
    return []


def _without_headings(row: list[str], date_column: int) -> list[str]:
    """Bossa's daily files have no headings, but always the same columns."""
    if date_column == 1 and len(row) in (7, 8) and not is_number(row[0]) and row[1].isdigit():
        return list(_BOSSA_HEADINGS[: len(row)])
    return [""] * len(row)


def _why_no_prices(grid: Grid) -> str:
    rows = [grid.row(at) for at in range(min(len(grid.cells), 5))]
    if any(sum(map(is_date, row)) > 2 for row in rows):
        return f"{grid.name} has its dates across the top. Transpose it, to one row for each date."
    if any(map(is_date_heading, rows[-1])) and len(rows) == len(grid.cells):
        return f"{grid.name} has headings but no rows under them."
    return (
        f"{grid.name} has no column of dates with prices beside it. A price file has a column "
        "headed date, with days such as 2026-03-31, and a column for each series."
    )
