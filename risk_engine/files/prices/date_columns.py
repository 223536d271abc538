"""Series pasted side by side each bring their own dates. Find those columns, and whose they are."""

from collections.abc import Mapping
from itertools import pairwise

from risk_engine.errors import AmbiguityError, RiskError
from risk_engine.files import vocabulary
from risk_engine.files.cells.dates import is_date
from risk_engine.files.cells.numbers import is_blank, is_number
from risk_engine.files.cells.text import fold
from risk_engine.files.prices.headings import Headings, is_date_heading
from risk_engine.files.tables.table import Table

_SAMPLE = 12
_ANSWERS = {
    "yes": "It dates the prices on its right",
    "no": "It is some other date: leave it unread",
}


def date_columns(table: Table, headings: Headings) -> list[int]:
    found = [headings.date_column]
    for place, cell in enumerate(headings.cells):
        if place == headings.date_column:
            continue
        if place in table.stated or is_date_heading(cell):
            said = table.stated.get(place, "date") == "date"
            if said and any(is_date(day, numbers_too=True) for day in table.sample(place, 5)):
                found.append(place)
        elif _is_calendar(table, place, headings.date_column) and _dates_prices(
            table, headings, place
        ):
            found.append(place)
    return sorted(found)


def dated_by(headings: Headings, dates: list[int], prices: Mapping[int, str]) -> dict[int, int]:
    """For each column of `prices`, by its series' name: the column of its dates."""
    owned = {_owner(headings.cells[place]): place for place in dates}
    dates_follow = min(prices) < dates[0] and max(prices) < dates[-1]

    def nearest(place: int) -> int:
        if dates_follow:
            return min(date for date in dates if date > place)
        return max((date for date in dates if date < place), default=dates[0])

    return {
        place: owned[fold(name)] if name and fold(name) in owned else nearest(place)
        for place, name in prices.items()
    }


def _owner(heading: str) -> str:
    """`Date KGHM` gives kghm."""
    words = vocabulary.words("prices", "date")
    return " ".join(word for word in fold(heading).split() if word not in words)


def _is_calendar(table: Table, place: int, main: int) -> bool:
    """Dates that never repeat, unlike those of a maturity or of the last update."""
    if not any(map(is_date, table.sample(place, 3))) and not _is_serial(table, place, main):
        return False
    cells = [cell for cell in table.sample(place, _SAMPLE) if not is_blank(cell)]
    dated = [cell for cell in cells if is_date(cell, numbers_too=True)]
    filled = [cell for cell in table.raw(place).tolist() if not is_blank(cell)]
    return len(dated) > 0.8 * len(cells) and len(set(filled)) > 0.9 * len(filled)


def _is_serial(table: Table, place: int, main: int) -> bool:
    """Day numbers could be prices, unless they step through the week as the first dates do."""
    if not all(cell.isdigit() and len(cell) == 5 for cell in table.sample(place, 3)):
        return False
    if not all(map(str.isdigit, table.sample(main, 3))):
        return False
    days = [int(cell) for cell in table.raw(place)[:30].tolist() if cell.isdigit()]
    steps = [after - before for before, after in pairwise(days)]
    return len(steps) > 1 and (set(steps) <= {1, 2, 3, 4, 5} or set(steps) <= {-1, -2, -3, -4, -5})


def _dates_prices(table: Table, headings: Headings, place: int) -> bool:
    def has_figures(other: int) -> bool:
        return any(is_number(cell) and not is_date(cell) for cell in table.sample(other, 5))

    heading, width = headings.cells[place], len(headings.cells)
    if not heading or _owner(heading) in {fold(c) for c in headings.cells if c != heading} - {""}:
        return True
    if not (any(map(has_figures, range(place))) and any(map(has_figures, range(place + 1, width)))):
        return False
    if not table.sample(place - 1, 1):
        return True
    if (table.raw(place) == table.raw(headings.date_column)).all():
        return False
    key = f"dated-by:{fold(heading)}"
    if (answer := table.options.answer(key)) is None:
        raise AmbiguityError(
            f"{table.name}: the column {heading} holds dates, and there are prices on both sides "
            "of it. Say whether those on its right belong to these dates.",
            key,
            _ANSWERS,
        )
    if answer not in _ANSWERS:
        raise RiskError(f"{table.name}: for {key}, answer yes or no, not “{answer}”.")
    return answer == "yes"
