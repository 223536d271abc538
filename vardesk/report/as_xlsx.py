"""The report as a workbook: one sheet a section, with real numbers and its own charts."""

import io
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from vardesk.charts.base import Chart
from vardesk.export import write_tables, write_text
from vardesk.report.model import (
    SIGNATORIES,
    SIGNATURE_FIELDS,
    TITLE,
    Block,
    Comment,
    Points,
    Report,
    SignOff,
)
from vardesk.report.plots import Plot, Series, bar_range, date_step, plot_of, round_range, x_ends
from vardesk.tables import Table, table_of

_DATA = "Chart data"
_TYPES = {
    "bars": {"type": "bar"},
    "columns": {"type": "column"},
    "dates": {"type": "line"},
    "xy": {"type": "scatter", "subtype": "straight"},
}
_CHART_ROWS, _ROW_PIXELS, _CHART_PIXELS = 16, 20, 860
_A4 = 9


def render(report: Report) -> bytes:
    cards = table_of(
        "",
        {
            "Figure": ((card.label for card in report.cards), None),
            "Value": ((card.value for card in report.cards), None),
            "Detail": (
                (card.marked_detail for card in report.cards),
                "status",
            ),
        },
    )
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": TITLE, "comments": report.stamp})
        writer = _Writer(workbook, report.stamp)
        opening = [report.period, report.basis, report.stamp, report.message]
        blocks = [Points(tuple(opening)), cards, *report.first_page]
        writer.section("Summary", report.title, blocks)
        for section in (*report.sections, *report.appendix):
            writer.section(section.title.replace(":", ","), section.title, section.blocks)
        for name, table in report.data.items():
            sheet = writer.sheet(name)
            write_tables(workbook, sheet, [table], titled=False)
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
        writer.chart_data()
    return file.getvalue()


class _Writer:
    def __init__(self, workbook: xlsxwriter.Workbook, stamp: str) -> None:
        self._workbook, self._stamp = workbook, stamp
        self._charted: list[Series] = []
        self._bold = workbook.add_format({"bold": True, "font_size": 12})

    def sheet(self, name: str) -> Worksheet:
        sheet = self._workbook.add_worksheet(name)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L&8{self._stamp}&R&8&P")
        return sheet

    def section(self, name: str, title: str, blocks: list[Block]) -> None:
        workbook, sheet, row = self._workbook, self.sheet(name), 2
        widths = {0: 38}
        sheet.set_column(0, 0, widths[0])
        sheet.hide_gridlines(2)
        sheet.write_string(0, 0, title, workbook.add_format({"bold": True, "font_size": 16}))
        alert = workbook.add_format({"bold": True, "font_color": "#A33A00"})
        for block in blocks:
            if isinstance(block, Table):
                row = write_text(sheet, row, block.message)
                row = write_tables(workbook, sheet, [block], row, widths=widths)
            elif isinstance(block, Chart):
                row = write_text(
                    sheet, write_text(sheet, row, block.title, self._bold), block.sentence
                )
                plot = plot_of(block.figure)
                sheet.insert_chart(row, 0, self._chart(plot), {"description": block.sentence})
                row += _rows_of(plot) + 1
            elif isinstance(block, SignOff):
                row = self._sign_off(sheet, row)
            elif isinstance(block, Comment):
                row = (
                    write_text(sheet, write_text(sheet, row, block.title, self._bold), block.text)
                    + 1
                )
            else:
                points = block if isinstance(block, Points) else Points((block,))
                row = write_text(sheet, row, points.title, self._bold)
                text = "\n".join(points.sentences)
                row = write_text(sheet, row, text, alert if points.alert else None) + 1

    def _sign_off(self, sheet: Worksheet, row: int) -> int:
        boxed = self._workbook.add_format({"border": 1, "valign": "vcenter"})
        sheet.write_row(row, 1, SIGNATURE_FIELDS, self._bold)
        for offset, role in enumerate(SIGNATORIES, start=row + 1):
            sheet.write_row(offset, 0, [role, *[""] * len(SIGNATURE_FIELDS)], boxed)
            sheet.set_row(offset, 40)
        sheet.set_column(1, len(SIGNATURE_FIELDS), 26)
        return row + len(SIGNATORIES) + 2

    def _chart(self, plot: Plot) -> Any:
        chart = self._workbook.add_chart(_TYPES[plot.kind])
        for series in plot.series:
            column, last = 2 * len(self._charted), len(series.values)
            self._charted.append(series)
            cells = {"categories": column, "values": column + 1}
            ranges = {name: [_DATA, 1, at, last, at] for name, at in cells.items()}
            chart.add_series({"name": [_DATA, 0, column + 1], **ranges, **_look(plot, series)})
        across, values = _axes(plot)
        chart.set_x_axis(values if plot.kind == "bars" else across)
        chart.set_y_axis(across if plot.kind == "bars" else values)
        chart.set_title({"none": True})
        chart.set_legend({"none": True} if plot.kind == "bars" else {"position": "top"})
        chart.set_size({"width": _CHART_PIXELS, "height": _rows_of(plot) * _ROW_PIXELS})
        return chart

    def chart_data(self) -> None:
        sheet = self.sheet(_DATA)
        day = self._workbook.add_format({"num_format": "yyyy-mm-dd"})
        for place, series in enumerate(self._charted):
            sheet.write_string(0, 2 * place + 1, series.name)
            for row, (x, y) in enumerate(series.values.items(), start=1):
                if isinstance(x, pd.Timestamp):
                    sheet.write_datetime(row, 2 * place, x, day)
                else:
                    (sheet.write_string if isinstance(x, str) else sheet.write_number)(
                        row, 2 * place, x
                    )
                if pd.notna(y):
                    sheet.write_number(row, 2 * place + 1, y)
        sheet.set_column(0, 2 * len(self._charted), 12)


def _rows_of(plot: Plot) -> int:
    bars = len(plot.series[0].values) if plot.kind == "bars" else 0
    return max(_CHART_ROWS, round(1.3 * bars))


def _look(plot: Plot, series: Series) -> dict[str, Any]:
    colour = series.colours[0]
    if series.style == "bar":
        labels = {"value": plot.kind == "bars", "num_format": plot.value_format}
        points = [{"fill": {"color": each}} for each in series.colours] * (plot.kind == "bars")
        return {"fill": {"color": colour}, "points": points, "data_labels": labels, "gap": 45}
    if series.style == "markers":
        marker = {"type": "circle", "size": 7, "fill": {"color": colour}}
        return {"line": {"none": True}, "marker": marker}
    return {"line": {"color": colour, "width": series.width, "dash_type": series.style}}


def _axes(plot: Plot) -> tuple[dict[str, Any], dict[str, Any]]:
    shared = {"label_position": "low", "name_font": {"bold": False}}
    across: dict[str, Any] = shared | {"name": plot.x_title, "reverse": plot.kind == "bars"}
    values: dict[str, Any] = shared | {
        "name": plot.value_title,
        "num_format": plot.value_format,
        "major_gridlines": {"visible": True, "line": {"color": "#E4E8ED"}},
        "log_base": 10 if plot.is_log else None,
    }
    if plot.kind == "bars":  # each bar carries its value
        values |= {"visible": False, "major_gridlines": {"visible": False}}
        values["min"], values["max"] = bar_range(plot)
    elif plot.kind == "dates":
        step, unit = date_step(plot)
        across |= {"date_axis": True, "num_format": "yyyy-mm-dd"}
        across |= {"major_unit": step, "major_unit_type": unit}
    elif plot.kind == "xy":
        ends = x_ends(plot)
        across |= dict(zip(("min", "max", "major_unit"), round_range(*ends), strict=True))
        across["num_format"] = "#,##0.##" if max(map(abs, ends)) < 100 else "#,##0"
    return across, values
