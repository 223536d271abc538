"""The report as slides: one message each, with charts and tables that can be edited."""

import io
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import pandas as pd
from pptx import Presentation
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Inches, Length, Pt

from vardesk import formats
from vardesk.charts.base import Chart
from vardesk.report.model import (
    SIGNATORIES,
    SIGNATURE_FIELDS,
    TITLE,
    Block,
    Comment,
    Points,
    Report,
    Section,
    SignOff,
)
from vardesk.report.plots import plot_of
from vardesk.report.slide_charts import add_chart, rgb
from vardesk.tables import Card, Table

_INK, _MUTED, _ACCENT, _SHADE = "#1B2430", "#56606D", "#0B6BA8", "#F1F4F8"
_LEFT, _WIDTH, _TOP, _HEIGHT = 0.6, 12.13, 1.95, 4.35  # inches
_TITLE_ONLY = 5
_LINES_OF_TEXT, _CHARACTERS_A_LINE = 14, 100
_LINES_OF_TABLE, _MOST_SLIDES_A_TABLE, _LONGEST_CELL = 16, 3, 170
_TABLE_CHARACTERS = 120
_CARD_POINTS = 118  # the size at which one bold character takes an inch
_LONGEST_TITLE, _LONGEST_NOTE = 260, 520


def render(report: Report) -> bytes:
    deck = _Deck(report.stamp)
    deck.cover(report)
    deck.cards(report.message, report.cards)
    for section in (Section("Summary", report.first_page), *report.sections, *report.appendix):
        for kind, blocks in groupby(section.blocks, _kind_of_text):
            if kind:
                deck.texts(section.title, [part for block in blocks for part in _paragraphs(block)])
            else:
                for block in blocks:
                    deck.add(section.title, block)
    file = io.BytesIO()
    deck.presentation.save(file)
    return file.getvalue()


def _kind_of_text(block: Block) -> str:
    """The comment has its slides to itself."""
    return "comment" if isinstance(block, Comment) else "text" * isinstance(block, str | Points)


def _paragraphs(block: Block) -> list[tuple[str, bool]]:
    """Each with whether it is a heading. Texts in a row share a slide."""
    if isinstance(block, Points):
        title, texts = block.title, [f"•  {sentence}" for sentence in block.sentences]
    elif isinstance(block, Comment):
        longest = _CHARACTERS_A_LINE * (_LINES_OF_TEXT - 3)
        title = block.title
        texts = [part for line in block.text.splitlines() for part in textwrap.wrap(line, longest)]
    else:
        title, texts = "", [str(block)]
    return [(title, True)] * bool(title and texts) + [(text, False) for text in texts]


def _box(
    left: float, top: float, width: float, height: float
) -> tuple[Length, Length, Length, Length]:
    return Inches(left), Inches(top), Inches(width), Inches(height)


def _write(frame: Any, lines: Iterable[str], size: float, ink: str = _INK, **style: Any) -> None:
    frame.word_wrap = True
    for place, line in enumerate(lines):
        paragraph = frame.add_paragraph() if place or frame.text else frame.paragraphs[0]
        paragraph.alignment = style.get("align", PP_ALIGN.LEFT)
        paragraph.space_after = Pt(style.get("after", 0))
        run = paragraph.add_run()
        run.text, run.font.size, run.font.bold = line, Pt(size), style.get("bold", False)
        run.font.color.rgb = rgb(ink)
        paragraph.font.size = Pt(size)  # or an empty line would be as tall as the default


def _pages(items: Sequence[Any], lines: Sequence[int], most: int) -> list[slice]:
    starts, used = [0], 0
    for place, count in enumerate(lines):
        if used and count and used + count > most:
            starts, used = [*starts, place], 0
        used += count
    return [slice(*ends) for ends in zip(starts, [*starts[1:], len(items)], strict=True)]


class _Deck:
    def __init__(self, stamp: str) -> None:
        self.presentation, self._stamp = Presentation(), stamp
        self._said: set[str] = set()
        self.presentation.slide_width, self.presentation.slide_height = Inches(13.333), Inches(7.5)
        properties = self.presentation.core_properties
        properties.title, properties.comments = TITLE, stamp
        properties.author = properties.last_modified_by = ""
        self._layout = self.presentation.slide_layouts[_TITLE_ONLY]
        title = self._layout.placeholders[0]
        title.left, title.top, title.width, title.height = _box(_LEFT, 0.55, _WIDTH, 1.05)

    def _slide(self, section: str, message: str, subject: str = "", note: str = "") -> Any:
        if subject and message in self._said:  # a message is the title of one slide only
            message, subject = subject, ""
        self._said.add(message)
        slide = self.presentation.slides.add_slide(self._layout)
        title = slide.shapes.title.text_frame
        title.vertical_anchor, shown = MSO_ANCHOR.TOP, formats.clipped(message, _LONGEST_TITLE)
        _write(
            title, [shown], 24 if len(shown) < 115 else 20 if len(shown) < 160 else 17, bold=True
        )
        self._text(slide, [section.upper()], (0.25, 0.3), 11, _ACCENT, bold=True)
        self._text(slide, [subject], (1.55, 0.35), 14, _MUTED)
        self._text(slide, [formats.clipped(note, _LONGEST_NOTE)], (6.4, 0.65), 10, _MUTED)
        footer = f"{len(self.presentation.slides)}   {self._stamp}"
        self._text(slide, [footer], (7.1, 0.3), 9, _MUTED)
        if len(message) > _LONGEST_TITLE or len(note) > _LONGEST_NOTE:
            slide.notes_slide.notes_text_frame.text = f"{message}\n{note}"
        return slide

    def _text(
        self, slide: Any, lines: Sequence[str], place: tuple[float, float], *look: Any, **style: Any
    ) -> None:
        if any(lines):
            box = slide.shapes.add_textbox(*_box(_LEFT, place[0], _WIDTH, place[1]))
            _write(box.text_frame, lines, *look, **style)

    def cover(self, report: Report) -> None:
        slide = self.presentation.slides.add_slide(self._layout)
        title = slide.shapes.title
        title.left, title.top, title.width, title.height = _box(_LEFT, 1.9, _WIDTH, 1.5)
        title.text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM
        _write(title.text_frame, [report.title], 40, _ACCENT, bold=True)
        self._text(slide, [report.period], (3.45, 0.6), 24)
        self._text(slide, [report.basis, report.stamp], (6.2, 0.9), 12, _MUTED)

    def cards(self, message: str, cards: Sequence[Card]) -> None:
        slide, width = self._slide("Summary", message), _WIDTH / len(cards)
        size = min(21, _CARD_POINTS * (width - 0.35) / max(len(card.value) for card in cards))
        for place, card in enumerate(cards):
            box = slide.shapes.add_textbox(
                *_box(_LEFT + 0.1 + place * width, 2.5, width - 0.15, 2.1)
            )
            box.fill.solid()
            box.fill.fore_color.rgb = rgb(_SHADE)
            frame, status = box.text_frame, card.status
            frame.vertical_anchor, frame.auto_size = MSO_ANCHOR.MIDDLE, MSO_AUTO_SIZE.NONE
            _write(frame, [card.label], 13, _MUTED, after=6)
            _write(frame, [card.value], int(size), bold=True, after=6)
            _write(frame, [card.marked_detail], 13, status.ink if status else _MUTED)

    def add(self, section: str, block: Block) -> None:
        if isinstance(block, Chart):
            plot = plot_of(block.figure)
            subject = f"{block.title}. {plot.value_title}" if plot.kind == "bars" else block.title
            slide = self._slide(section, block.sentence, subject)
            add_chart(slide, plot, _box(_LEFT, _TOP, _WIDTH, _HEIGHT + 0.7))
        elif isinstance(block, Table):
            self._table(section, block)
        elif isinstance(block, SignOff):
            blank = {"Role": SIGNATORIES, **dict.fromkeys(SIGNATURE_FIELDS, "")}
            self._table(section, Table(section, pd.DataFrame(blank)), row_height=0.9)

    def texts(self, section: str, paragraphs: list[tuple[str, bool]]) -> None:
        lines = [len(text) // _CHARACTERS_A_LINE + 1 for text, _ in paragraphs]
        for place in (place for place, (_, is_heading) in enumerate(paragraphs) if is_heading):
            lines[place : place + 2] = sum(lines[place : place + 2]), 0  # it stays with its text
        for page in _pages(paragraphs, lines, _LINES_OF_TEXT) if paragraphs else ():
            (first, is_heading), *rest = shown = paragraphs[page]
            slide = self._slide(section, first if is_heading else section)
            frame = slide.shapes.add_textbox(*_box(_LEFT, 1.25, _WIDTH, 5.6)).text_frame
            for text, bold in rest if is_heading else shown:
                _write(frame, [text], 17, _ACCENT if bold else _INK, bold=bold, after=9)

    def _table(self, section: str, table: Table, row_height: float = 0.45) -> None:
        cells = table.as_printed(_LONGEST_CELL)
        widths = _widths(table, cells)
        size = min(
            14.0 if len(cells) < 11 else 11.0, max(9.0, 12 * _TABLE_CHARACTERS / sum(widths))
        )
        room = [width / sum(widths) * _TABLE_CHARACTERS * 12 / size for width in widths]
        rows = cells.to_numpy().tolist()
        lines = [max(int(len(c) // r) + 1 for c, r in zip(row, room, strict=True)) for row in rows]
        pages = _pages(rows, lines, round(_LINES_OF_TABLE * 11 / max(size, 11)))
        if len(pages) > _MOST_SLIDES_A_TABLE:
            pages = pages[:_MOST_SLIDES_A_TABLE]
            table = replace(table, note=table.head(pages[-1].stop).note)
        for number, page in enumerate(pages, start=1):
            part = f" ({number} of {len(pages)})" * (len(pages) > 1)
            titles = (
                (table.message, table.title + part) if table.message else (table.title + part, "")
            )
            slide = self._slide(section, *titles, table.note)
            shown = [list(cells.columns), *rows[page]]
            box = _box(
                _LEFT + 0.1,
                _TOP - 0.5 * (not table.message),
                _WIDTH - 0.2,
                min(row_height * len(shown), _HEIGHT - 0.15),
            )
            grid = slide.shapes.add_table(len(shown), len(widths), *box).table
            for column, width in zip(grid.columns, widths, strict=True):
                column.width = int(box[2] * width / sum(widths))
            _fill(grid, table, shown, size)


def _widths(table: Table, cells: pd.DataFrame) -> list[float]:
    """In characters. A number never wraps, and a heading only between words."""
    widths = []
    for name, column in cells.items():
        longest = max(map(len, column), default=0)
        content = longest if name in table.kinds else min(longest or 20, 48)
        widths.append(3.0 + max(content, *(1.1 * len(word) for word in str(name).split())))
    return widths


def _fill(grid: Any, table: Table, rows: list[list[str]], size: float) -> None:
    for row, texts in enumerate(rows):
        for place, (name, text) in enumerate(zip(table.frame, texts, strict=True)):
            cell, status = grid.cell(row, place), table.status_of(name, text)
            cell.vertical_anchor, cell.margin_top, cell.margin_bottom = MSO_ANCHOR.MIDDLE, 0, 0
            cell.fill.solid()
            cell.fill.fore_color.rgb = rgb((_SHADE if row % 2 else "#FFFFFF") if row else _ACCENT)
            ink = status.ink if status else _INK if row else "#FFFFFF"
            align = PP_ALIGN.RIGHT if name in table.kinds else PP_ALIGN.LEFT
            _write(cell.text_frame, [text], size, ink, bold=not row, align=align)
