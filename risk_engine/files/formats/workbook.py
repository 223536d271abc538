"""The cells of every visible sheet of a workbook: xlsx, xls, ods, or a web table saved as one."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from html.parser import HTMLParser
from itertools import product
from xml.etree import ElementTree

from risk_engine.errors import RiskError
from risk_engine.files.cells.dates import is_date
from risk_engine.files.cells.numbers import is_number
from risk_engine.files.cells.text import Money, Percentage, Typed
from risk_engine.files.sizes import check_size

Rows = list[list[str]]
HIDDEN: Rows = [["#hidden sheet"]]  # stands for the rows of a hidden sheet that is not empty
UNCALCULATED = "#uncalculated formula"
_CELL = rb'<(?:\w+:)?c\s(?=[^>]*?\br="([A-Z]+)(\d+)")'
_FORMULA = rb"<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)"
_FILLED_CELL = re.compile(_CELL + rb"[^>]*(?<!/)>")
_ERROR_CELL = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*>(?:' + _FORMULA + rb")?<(?:\w+:)?v>([^<]*)")
_UNCALCULATED_CELL = re.compile(
    _CELL + rb'(?![^>]*\bt="str")[^>]*>' + _FORMULA + rb"(?!<(?:\w+:)?v>[^<])"
)
_ZERO_FORMULA = re.compile(_CELL + rb"[^>]*>" + _FORMULA + rb"<(?:\w+:)?v>0<")
_OTHER_FORMULA = re.compile(_FORMULA + rb"<(?:\w+:)?v>(?!0?<)")


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        whole = value.is_integer() and abs(value) < 1e16
        return "" if value != value else Typed(int(value) if whole else repr(float(value)))
    if isinstance(value, datetime) and (value.hour or value.minute):
        return Typed(value.isoformat(" ", "minutes"))
    if isinstance(value, date):
        return Typed((value.date() if isinstance(value, datetime) else value).isoformat())
    return "" if value is None else str(value)


def zipped_sheets(name: str, data: bytes, archive: zipfile.ZipFile) -> dict[str, Rows]:
    """xlsx and ods. Calamine reads error cells as blank, so they are found in the XML."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    paths = dict(_sheet_paths(archive))
    # Such a writer stores 0 for every formula, and leaves the work to whoever opens the file.
    stale = bool(paths) and re.search(
        rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")
    )
    faults = {
        sheet: _faults(name, archive.read(path), bool(stale)) for sheet, path in paths.items()
    }
    if "content.xml" in archive.namelist() and b'value-type="error"' in archive.read("content.xml"):
        raise RiskError(f"{name} has cells that show errors. Mend them, or save it as xlsx.")
    formatted = _formatted(archive)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {}
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        if about.visible != SheetVisibleEnum.Visible:
            sheets[about.name] = HIDDEN if sheet.height else []
            continue
        rows = [list(map(cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
        for row, column, text in faults.get(about.name, ()):
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = text
        for row, column, sign in formatted.get(about.name, ()):
            if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) is Typed:
                rows[row][column] = _shown_with(rows[row][column], sign)
        merged = sheet.merged_cell_ranges or ()
        _repeat_merged(rows, ((top, bottom + 1, left) for (top, left), (bottom, _) in merged))
        sheets[about.name] = rows
    return sheets


def _sheet_paths(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    if "xl/workbook.xml" not in archive.namelist():
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        if target:
            yield sheet.get("name", ""), target[1:] if target[0] == "/" else f"xl/{target}"


def _shows_percent(number_format: str) -> bool:
    """A % sign in quotation marks or after a backslash is only text, and multiplies nothing."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*\]', "", number_format)


def _sign_in(number_format: str) -> str:
    if _shows_percent(number_format):
        return "%"
    found = re.search(
        r'\[\$([^]-]+)|"\s*(zł|[A-Z]{3}|[€£$])\s*"|(zł|[€£])', number_format.replace("\\", "")
    )
    return (found[1] or found[2] or found[3]) if found else ""


def _shown_with(cell: str, sign: str) -> Typed:
    if sign == "%":
        return Percentage(cell)
    money = Money(cell)
    money.sign = sign
    return money


def _formatted(archive: zipfile.ZipFile) -> dict[str, list[tuple[int, int, str]]]:
    """Each sheet's cells shown with % or a currency's sign, which calamine does not report."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {"9": "0%", "10": "0.00%"} | {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    signs = {
        b"%d" % number: sign
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if (sign := _sign_in(formats.get(style.get("numFmtId", ""), "")))
    }
    if not signs:
        return {}
    cell = re.compile(_CELL + rb'[^>]*\bs="(' + b"|".join(signs) + rb')"')
    return {
        sheet: [
            (int(row) - 1, _column_index(at), signs[style])
            for at, row, style in cell.findall(archive.read(path))
        ]
        for sheet, path in _sheet_paths(archive)
    }


def _faults(name: str, xml: bytes, stale: bool) -> list[tuple[int, int, str]]:
    """Row, column and text of the cells without a usable value, once the sheet's size is safe."""
    if filled := _FILLED_CELL.findall(xml):
        columns = max(map(_column_index, {letters for letters, _ in filled})) + 1
        check_size(name, columns * int(filled[-1][1]), "cells")
    found = _ERROR_CELL.findall(xml) if b't="e"' in xml else []
    if re.search(rb"[<:]f[ >]", xml):
        found += [(*cell, UNCALCULATED.encode()) for cell in _UNCALCULATED_CELL.findall(xml)]
        if stale and not _OTHER_FORMULA.search(xml):
            found += [(*cell, UNCALCULATED.encode()) for cell in _ZERO_FORMULA.findall(xml)]
    return [(int(row) - 1, _column_index(letters), text.decode()) for letters, row, text in found]


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _repeat_merged(rows: Rows, merged: Iterable[tuple[int, int, int]]) -> None:
    """A label or date merged down several rows belongs to each. An amount must count once."""
    for top, end, column in merged:
        cell = rows[top][column] if top < len(rows) and column < len(rows[top]) else ""
        if _belongs_to_each(cell):
            for row in rows[top + 1 : end]:
                row.extend([""] * (column - len(row)))
                row[column : column + 1] = [cell]


def _belongs_to_each(cell: str) -> bool:
    return is_date(cell) or not (is_number(cell) or re.match(r"[-−(]?\d", cell))


def xls_sheets(data: bytes) -> dict[str, Rows]:
    """Excel 97-2003, by xlrd: it opens NBP's archives that calamine cannot, and keeps errors."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    forms = book.format_map.items()
    percent = {key for key, form in forms if _shows_percent(form.format_str or "")}
    styles = {style.xf_index for style in book.xf_list if style.format_key in percent}

    def text(cell: xlrd.sheet.Cell) -> str:
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in styles:
            return Percentage(cell_text(cell.value))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 100_000:
            return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        return cell_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    sheets = {}
    for sheet in book.sheets():
        if sheet.visibility:
            sheets[sheet.name] = HIDDEN if sheet.nrows else []
        else:
            sheets[sheet.name] = [list(map(text, row)) for row in sheet.get_rows()]
            _repeat_merged(sheets[sheet.name], (area[:3] for area in sheet.merged_cells))
    return sheets


def web_tables(text: str) -> dict[str, Rows]:
    """Many banking systems export a web page under the name .xls."""
    parser = _TableParser()
    parser.feed(text)
    for rows, merged in zip(parser.tables, parser.merged, strict=True):
        _repeat_merged(rows, merged)
    return {f"table {number}": rows for number, rows in enumerate(parser.tables, start=1)}


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[Rows] = []
        self.merged: list[list[tuple[int, int, int]]] = []  # top, end and column, by table
        self._open_cell: int | None = None
        self._covered: set[tuple[int, int]] = set()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append([])
            self.merged.append([])
            self._covered = set()
            self._open_cell = None
        elif tag == "tr" and self.tables:
            self.tables[-1].append([])
            self._open_cell = None
        elif tag in ("td", "th") and self.tables and self.tables[-1]:
            self._start_cell(*(_span(dict(attrs).get(name)) for name in ("rowspan", "colspan")))

    def _start_cell(self, down: int, across: int) -> None:
        row, top = self.tables[-1][-1], len(self.tables[-1]) - 1
        while (top, len(row)) in self._covered:
            row.append("")
        self._open_cell = left = len(row)
        row.extend([""] * across)
        if down > 1:
            self.merged[-1].append((top, top + down, left))
            self._covered.update(product(range(top + 1, top + down), range(left, left + across)))

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._open_cell = None

    def handle_data(self, data: str) -> None:
        if self._open_cell is not None:
            self.tables[-1][-1][self._open_cell] += re.sub(r"[ \t\r\n]+", " ", data)


def _span(written: str | None) -> int:
    return int(written) if written and re.fullmatch(r"[1-9]\d{0,2}", written) else 1
