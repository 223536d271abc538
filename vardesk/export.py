"""CSV and xlsx in which users' text stays text and numbers stay numbers."""

import io
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from risk_engine.files.positions import written_out
from risk_engine.inputs.portfolio import Portfolio
from vardesk.tables import Kind, Table

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_CELL_FORMATS: dict[Kind, str] = {
    "money": "#,##0.00",
    "count": "#,##0",
    "percent": "0.00%",
    "ratio": "#,##0.00",
    "quote": "0.0000####",
    "decimal": "#,##0.0000",
    "price": "#,##0.000000",
    "date": "yyyy-mm-dd",
}


def to_csv(frame: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, as it would there."""
    guarded = frame.rename(columns=_guard)
    for name in guarded.select_dtypes(exclude=["number", "datetime", "bool"]):
        guarded[name] = guarded[name].map(_guard)
    return guarded.to_csv(index=False, lineterminator="\n", date_format="%Y-%m-%d")


def trades_csv(trades: pd.DataFrame) -> str:
    """A portfolio's table as a file of positions, to be loaded beside the book."""
    terms = {
        name: trades[name].map(lambda x: float(f"{x:.7g}")) for name in ("strike", "volatility")
    }
    return to_csv(written_out(Portfolio(trades.assign(**terms))))


def _guard(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA_START.match(cell) else cell


def to_xlsx(table: Table) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        write_tables(workbook, sheet, [table], titled=False)
        sheet.freeze_panes(1, 0)
    return file.getvalue()


def write_tables(
    workbook: "Workbook",
    sheet: "Worksheet",
    tables: Sequence[Table],
    row: int = 0,
    titled: bool = True,
) -> int:
    """Write tables one under another from `row`, and return the next free row."""
    title_style = workbook.add_format({"bold": True, "font_size": 12})
    heading_style = workbook.add_format({"bold": True, "bottom": 1, "text_wrap": True})
    styles = {kind: workbook.add_format({"num_format": f}) for kind, f in _CELL_FORMATS.items()}
    widths: dict[int, int] = {}
    for table in tables:
        if titled:
            sheet.write_string(row, 0, table.title, title_style)
            row += 1
        for place, (name, column) in enumerate(table.frame.items()):
            kind = table.kinds.get(name)
            sheet.write_string(row, place, str(name), heading_style)
            longest = 0 if kind else max((len(str(value)) for value in column), default=0)
            widths[place] = max(widths.get(place, 18), min(longest + 2, 60))
            for offset, value in enumerate(column, start=row + 1):
                if pd.isna(value):
                    continue
                if kind is None:
                    sheet.write_string(offset, place, str(value))
                elif kind == "date":
                    sheet.write_datetime(offset, place, value, styles[kind])
                else:
                    sheet.write_number(offset, place, value, styles[kind])
        row += len(table.frame) + 1
        if titled and table.note:
            sheet.write_string(row, 0, table.note)
            row += 1
        row += 1
    for place, width in widths.items():
        sheet.set_column(place, place, width)
    return row
