"""The tables of an import, each with a name of its own and a first look at what it holds."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from risk_engine.files.cells.numbers import is_number
from risk_engine.files.cells.text import fold, has_digit
from risk_engine.files.formats.grid import Grid
from risk_engine.files.options import ReadOptions
from risk_engine.files.positions.columns import FIGURES, LAYOUT
from risk_engine.files.positions.facts import title_date
from risk_engine.files.positions.rows import could_be_position
from risk_engine.files.positions.words import words_of
from risk_engine.files.tables.across import periods_across
from risk_engine.files.tables.layout import find_headings, titles_of
from risk_engine.files.tables.splitting import tables_of

_ROWS_SAMPLED = 200


@dataclass(eq=False)
class Part:
    """One table of the import. `name` is its sheet's, title's or file's, and unique."""

    grid: Grid
    name: str
    headings: list[str]
    meanings: set[str]
    titles: list[str]
    as_of: date | None
    body: list[list[str]]  # its first rows under the headings
    stray: list[int]  # lines above the headings that look like positions

    @property
    def words(self) -> set[str]:
        """Of its name and its nearest title."""
        return words_of(" ".join([self.grid.sheet, *self.titles[-1:]]))

    @property
    def fits(self) -> bool:
        across = (
            len(periods_across(self.headings)) > 1
            or sum(len(h) == 3 and h.isupper() for h in self.headings) > 1
        )
        has_figures = any(map(is_number, (cell for row in self.body for cell in row)))
        return has_figures and (LAYOUT.is_complete(self.meanings) or across)

    @property
    def could_hold_positions(self) -> bool:
        has_figures = any(map(is_number, (cell for row in self.body for cell in row)))
        return (
            self.fits
            or bool(self.stray)
            or any(map(could_be_position, self.body))
            or (has_figures and bool(self.meanings & set(FIGURES)))
        )


def parts_of(files: Sequence[list[Grid]], options: ReadOptions) -> list[Part]:
    """`files` has each file's sheets."""
    parts, seen = [], Counter[str]()
    for grids in files:
        sheets = tuple(grid.part for grid in grids if not grid.hidden) if len(grids) > 1 else ()
        for grid in grids:
            tables = tables_of(grid, LAYOUT, options)
            for number, table in enumerate(tables, start=1):
                part, table.log.sheets = _part(table, options), sheets
                name = _name_of(part, number * (len(tables) > 1), len(files) > 1, len(grids) > 1)
                seen[fold(name)] += 1
                part.name = f"{name} ({seen[fold(name)]})" if seen[fold(name)] > 1 else name
                parts.append(part)
    for part in parts if len(parts) > 1 else ():
        part.grid.log.part = part.name
    return parts


def _part(grid: Grid, options: ReadOptions) -> Part:
    at, headings, meanings = find_headings(grid, LAYOUT, options)
    for row in range(min(len(grid.cells), max(at + 1, 8))):
        if not LAYOUT.is_complete(meanings) and len(periods_across(grid.row(row))) > 1:
            at, headings = row, grid.row(row)
            break
    body = [grid.row(row) for row in range(at + 1, min(len(grid.cells), at + _ROWS_SAMPLED))]
    stray = [int(grid.lines[row]) for row in range(max(at, 0)) if could_be_position(grid.row(row))]
    titles, as_of = titles_of(grid, at), title_date(grid, at, options)
    return Part(grid, "", headings, meanings, titles, as_of, body, stray)


def _name_of(part: Part, number: int, several_files: bool, several_sheets: bool) -> str:
    """`number` counts the tables of its sheet, and is 0 for the only one."""
    grid = part.grid
    sheet = grid.part if several_sheets else ""
    if number:
        undated = [line for line in part.titles if not has_digit(line)]
        section = grid.part if grid.separator and grid.part != grid.name else ""
        title = section or (undated[-1][:40] if undated else "")
        sheet = title or ", ".join(filter(None, [sheet, f"table {number}"]))
    return (
        ", ".join(dict.fromkeys(filter(None, [grid.name if several_files else "", sheet])))
        or grid.name
    )
