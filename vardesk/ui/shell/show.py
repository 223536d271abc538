"""Draw charts, tables, figures and messages so that users' text stays text."""

import mimetypes
import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal, TypeVar

import pandas as pd
import streamlit as st

from risk_engine.errors import BadRowsError, Problem, RiskError
from risk_engine.types import Progress
from vardesk import export
from vardesk.charts.base import CHART_CONFIG, Chart
from vardesk.tables import DECIMALS, Card, Kind, Table
from vardesk.ui.shell.controls import kept

T = TypeVar("T")
# Inside a number, a date or a word, a point or a hyphen means nothing to Markdown.
_PUNCTUATION = re.compile(r"([!#$&()*+:<=>@\[-`{-~]|\.(?!\d)|(?<!\w)-|-(?!\w))")
_QUIET_SECONDS = 0.3
_STATIC_ROWS = 16


def plain(text: str) -> str:
    """Escape text for anything that Streamlit reads as Markdown."""
    return _PUNCTUATION.sub(r"\\\1", text).replace("\n", "  \n")


def text(sentence: str) -> None:
    st.markdown(plain(sentence))


def caption(sentence: str) -> None:
    st.caption(plain(sentence))


def heading(title: str) -> None:
    st.subheader(plain(title), anchor=False)


def figure(label: str, value: str, detail: str = "", help: str = "", alert: bool = False) -> None:
    """One number on a card, with a line under it."""
    st.metric(
        plain(label),
        plain(value),
        delta=plain(detail) or None,
        delta_color="red" if alert else "off",
        delta_arrow="off",
        help=plain(help) or None,
        border=True,
        height="stretch",
    )


def figures(cards: Sequence[Card]) -> None:
    for column, card in zip(st.columns(len(cards), gap="xsmall"), cards, strict=True):
        with column:
            figure(*card)


def bullets(sentences: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))


def chart(drawn: Chart) -> None:
    with st.container(gap="xxsmall"):
        heading(drawn.title)
        st.plotly_chart(drawn.figure, config=CHART_CONFIG, alt=drawn.sentence)
        caption(drawn.sentence)


def table(shown: Table, workbook: str = "") -> None:
    """A short table is set in full, a long one scrolls. `workbook` names an xlsx to offer."""
    with st.container(gap="xsmall"):
        if shown.title:
            heading(shown.title)
        if len(shown.frame) <= _STATIC_ROWS:
            _static_table(shown)
        else:
            _grid(shown)
        if shown.note:
            caption(shown.note)
        if workbook:
            meaning = "This table as an xlsx file, with every digit."
            download(
                "Download as a workbook", lambda: export.to_xlsx(shown), f"{workbook}.xlsx", meaning
            )


def download(label: str, make: Callable[[], bytes | str], file_name: str, help: str) -> None:
    """The file is made only when the button is pressed."""
    st.download_button(
        label,
        make,
        file_name,
        export.XLSX_TYPE if file_name.endswith(".xlsx") else mimetypes.guess_type(file_name)[0],
        key=f"download.{label}.{file_name}",
        icon=":material/download:",
        help=help,
        on_click="ignore",
    )


def _static_table(shown: Table) -> None:
    cells = shown.as_text()
    marks = ["--:" if name in shown.kinds else ":--" for name in cells]
    rows = [[_table_cell(str(name)) for name in cells], marks]
    rows += [[_table_cell(cell) for cell in row] for row in cells.itertuples(index=False)]
    st.markdown("\n".join(f"| {' | '.join(row)} |" for row in rows))


def _table_cell(cell: str) -> str:
    return plain(" ".join(cell.splitlines()))


def _grid(shown: Table) -> None:
    frame = shown.frame.assign(
        **{name: shown.frame[name] * 100 for name, kind in shown.kinds.items() if kind == "percent"}
    )
    columns = {name: _column(kind) for name, kind in shown.kinds.items()}
    st.dataframe(frame, column_config=columns, hide_index=True, placeholder="–")


def _column(kind: Kind) -> Any:
    if kind == "date":
        return st.column_config.DateColumn(format="YYYY-MM-DD")
    if kind == "quote":
        return st.column_config.NumberColumn(format="%.5g")
    return st.column_config.NumberColumn(
        format=f"%,.{DECIMALS[kind]}f" + ("%%" if kind == "percent" else "")
    )


def message(kind: Literal["info", "success", "warning", "error"], sentence: str) -> None:
    """A boxed message. Its icon, not only its colour, tells the kind."""
    icon = {"info": "info", "success": "check_circle", "warning": "warning", "error": "error"}[kind]
    getattr(st, kind)(plain(sentence), icon=f":material/{icon}:")


def warnings(sentences: Iterable[str], in_full: int = 2) -> None:
    """The first warnings in full; any more behind their count."""
    unique = list(dict.fromkeys(sentences))
    for sentence in unique[:in_full]:
        message("warning", sentence)
    if rest := unique[in_full:]:
        notes(rest, f"{len(rest)} more {'warning' if len(rest) == 1 else 'warnings'}", "warning")


def notes(sentences: Iterable[str], label: str, icon: str = "info") -> None:
    with st.expander(plain(label), icon=f":material/{icon}:"):
        bullets(sentences)


def error(failure: RiskError) -> None:
    if isinstance(failure, BadRowsError):
        message("error", failure.summary)
        problems(failure.problems)
    else:
        message("error", str(failure))


def problems(found: Iterable[Problem]) -> None:
    rows = [(problem.place, problem.column, problem.message) for problem in found]
    table(Table("", pd.DataFrame(rows, columns=["Line", "Column", "Problem"]), {}))


@contextmanager
def section() -> Iterator[None]:
    """Show a refusal in place of this part of the page, and go on with the rest."""
    try:
        yield
    except RiskError as failure:
        error(failure)


@contextmanager
def progress() -> Iterator[Progress]:
    """A progress bar that appears only once the work turns out to be long."""
    slot, drawn_at = st.empty(), time.monotonic()

    def report(share: float, task: str) -> None:
        nonlocal drawn_at
        if time.monotonic() - drawn_at > _QUIET_SECONDS:
            slot.progress(min(share, 1.0), plain(task))
            drawn_at = time.monotonic()

    try:
        yield report
    finally:
        slot.empty()


def choice(label: str, options: dict[str, str], key: str, help: str, hidden: bool = False) -> str:
    """One of a few options, kept across pages. Pages draw only the view that is chosen."""
    if st.session_state.get(key) not in options:
        st.session_state[key] = next(iter(options))
    chosen = st.segmented_control(
        label,
        list(options),
        format_func=lambda option: plain(options[option]),
        required=True,
        label_visibility="collapsed" if hidden else "visible",
        **kept(key, help),
    )
    return str(chosen)


def views(drawers: Mapping[str, Callable[[T], None]], key: str, subject: T) -> None:
    """Offer the views of a page, and work out only the one that is chosen."""
    names = {name: name for name in drawers}
    drawers[choice("View", names, key, "What to show below.", hidden=True)](subject)
