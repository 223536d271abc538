"""Native PowerPoint charts, whose data can be edited."""

import io
from typing import Any

import pandas as pd
import xlsxwriter
from pptx.chart.data import CategoryChartData, XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
)
from pptx.enum.dml import MSO_LINE
from pptx.oxml.ns import qn
from pptx.util import Pt

from risk_engine.digits import THOUSANDS
from vardesk.report.plots import Plot, Series, bar_range, date_step, round_range, x_ends

_TYPES = {
    "bars": XL_CHART_TYPE.BAR_CLUSTERED,
    "columns": XL_CHART_TYPE.COLUMN_CLUSTERED,
    "dates": XL_CHART_TYPE.LINE_MARKERS,
    "xy": XL_CHART_TYPE.XY_SCATTER_LINES,
}


def rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour.removeprefix("#"))


def add_chart(slide: Any, plot: Plot, box: tuple[int, int, int, int]) -> None:
    chart = slide.shapes.add_chart(_TYPES[plot.kind], *box, _data(plot)).chart
    if plot.kind != "xy":
        chart.part.chart_workbook.update_from_xlsx_blob(_workbook(plot))
    chart.font.size, chart.has_title = Pt(13), False
    chart.has_legend = plot.kind != "bars"
    if chart.has_legend:
        chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
    for drawn, series in zip(chart.plots[0].series, plot.series, strict=True):
        (_style_bars if series.style == "bar" else _style_line)(drawn, series)
    _axes(chart, plot)


def _categories(plot: Plot) -> list[Any]:
    index = plot.series[0].values.index
    return list(index.date if plot.kind == "dates" else index)


def _data(plot: Plot) -> Any:
    if plot.kind == "xy":
        points = XyChartData()
        for series in plot.series:
            added = points.add_series(series.name)
            for x, y in series.values.items():
                added.add_data_point(float(x), float(y))
        return points
    data = CategoryChartData()
    data.categories = _categories(plot)
    for series in plot.series:
        data.add_series(series.name, [None if pd.isna(y) else y for y in series.values])
    return data


def _workbook(plot: Plot) -> bytes:
    """In place of the library's own, in which a position named =1+1 would be a formula."""
    file = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(file, options | {"default_date_format": "yyyy-mm-dd"}) as workbook:
        sheet = workbook.add_worksheet()
        for row, category in enumerate(_categories(plot), start=1):
            (sheet.write_datetime if plot.kind == "dates" else sheet.write_string)(row, 0, category)
        for column, series in enumerate(plot.series, start=1):
            sheet.write_string(0, column, series.name)
            sheet.write_column(1, column, [None if pd.isna(y) else y for y in series.values])
    return file.getvalue()


def _style_bars(drawn: Any, series: Series) -> None:
    drawn.invert_if_negative = False
    points = [drawn.points[place] for place in range(len(series.colours))] * (
        len(series.colours) > 1
    )
    for part, colour in zip([drawn, *points], series.colours[:1] + series.colours, strict=False):
        part.format.fill.solid()
        part.format.fill.fore_color.rgb = rgb(colour)
    # PowerPoint would otherwise draw a negative point with its own colour in white.
    for point in drawn._element.findall(qn("c:dPt")):
        point.insert(1, point.makeelement(qn("c:invertIfNegative"), {"val": "0"}))


def _style_line(drawn: Any, series: Series) -> None:
    drawn.smooth, colour = False, rgb(series.colours[0])
    if series.style == "markers":
        drawn.format.line.fill.background()
        drawn.marker.style, drawn.marker.size = XL_MARKER_STYLE.CIRCLE, 9
        drawn.marker.format.fill.solid()
        drawn.marker.format.fill.fore_color.rgb = colour
        return
    drawn.marker.style, line = XL_MARKER_STYLE.NONE, drawn.format.line
    line.color.rgb, line.width = colour, Pt(series.width)
    line.dash_style = MSO_LINE.DASH if series.style == "dash" else MSO_LINE.SOLID


def _axes(chart: Any, plot: Plot) -> None:
    across, values = chart.category_axis, chart.value_axis
    largest = max(series.values.abs().max() for series in plot.series)
    form = (
        _spaced(largest) if plot.value_format == "#,##0" else plot.value_format.replace("#,##", "")
    )
    _label(values, plot.value_title, form)
    values.major_gridlines.format.line.color.rgb = rgb("#E4E8ED")
    values.format.line.fill.background()
    across.has_major_gridlines = False
    across.tick_label_position = values.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    if plot.is_log:
        scaling = values._element.find(qn("c:scaling"))
        scaling.insert(0, scaling.makeelement(qn("c:logBase"), {"val": "10"}))
    if plot.kind == "bars":
        across.reverse_order, values.visible, values.has_major_gridlines = True, False, False
        values.minimum_scale, values.maximum_scale = bar_range(plot)
        chart.plots[0].gap_width, labels = 45, chart.plots[0].series[0].data_labels
        labels.show_value, labels.position = True, XL_LABEL_POSITION.OUTSIDE_END
        labels.number_format, labels.number_format_is_linked = form, False
    elif plot.kind == "dates":
        _label(across, "", "yyyy-mm-dd")
        _space_dates(across._element, *date_step(plot))
    elif plot.kind == "xy":
        low, high = x_ends(plot)
        _label(across, plot.x_title, _spaced(max(-low, high)) if max(-low, high) >= 100 else "0.##")
        across.minimum_scale, across.maximum_scale, across.major_unit = round_range(low, high)


def _spaced(largest: float) -> str:
    """With the spaces written out: the comma of a format would follow the presenter's locale."""
    digits = f"###\\{THOUSANDS}" * ((len(f"{largest:.0f}") - 1) // 3) + "##0"
    return f"{digits};\\−{digits};0"


def _space_dates(axis: Any, step: int, unit: str) -> None:
    for tag, value in (("c:majorUnit", str(step)), ("c:majorTimeUnit", unit)):
        axis.append(axis.makeelement(qn(tag), {"val": value}))


def _label(axis: Any, title: str, form: str) -> None:
    axis.tick_labels.number_format, axis.tick_labels.number_format_is_linked = form, False
    if title:
        axis.axis_title.text_frame.text = title
        font = axis.axis_title.text_frame.paragraphs[0].runs[0].font
        font.size, font.bold = Pt(13), False
