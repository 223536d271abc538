"""Download the report; save and open a workspace."""

from copy import copy
from dataclasses import replace
from datetime import date
from functools import partial

import streamlit as st

from risk_engine.inputs.workspace import Workspace
from risk_engine.store.workspace_file import SUFFIX, open_workspace, workspace_bytes
from risk_engine.types import no_progress
from vardesk.report.content import all_warnings, compose, stamp
from vardesk.report.render import render
from vardesk.ui.shell import recording, show, state, visit
from vardesk.ui.shell.desk import Desk
from vardesk.ui.shell.header import guarded
from vardesk.views import summary

_FORMATS = {
    ".pdf": ("PDF", "Typeset on A4, to print and table."),
    ".html": ("HTML", "One file with live charts; it needs no network."),
    ".xlsx": ("Workbook", "Every table with real numbers, and the positions."),
}


def downloads(desk: Desk) -> None:
    pack, standing = desk.pack, desk.standing
    show.heading("Report")
    show.bullets([*summary.breaches(pack), *summary.sentences(pack, standing)])
    comment = recording.comment(pack.valuation.as_of)
    with st.container(border=True):
        show.text(comment or "The report has no analyst's comment yet, and leaves room for one.")
        if st.button(
            "Edit the comment" if comment else "Write a comment",
            help="Printed at the end of the report.",
        ):
            _edit_comment(pack.valuation.as_of, comment)
    warnings = all_warnings(pack)
    # A download is made later, on another thread, where this page's progress bar is gone.
    quiet = copy(pack)
    quiet.progress = no_progress

    def made(suffix: str) -> bytes:
        return render(compose(quiet, comment, standing), suffix)

    with st.container(horizontal=True):
        for suffix, (label, meaning) in _FORMATS.items():
            name = f"market-risk-{pack.valuation.as_of}{suffix}"
            show.download(label, partial(made, suffix), name, meaning)
    show.caption(
        "A one-page summary, then contributions, backtest, stress, limits and capital, data "
        f"warnings, methods and assumptions. A download takes a few seconds. {stamp(pack)}."
    )
    show.warnings(warnings)


@st.dialog("Analyst's comment", width="medium")
def _edit_comment(day: date, comment: str) -> None:
    """In a dialog, because a download next to a text box would miss what was just typed."""
    with st.form("report.comment", border=False):
        typed = st.text_area(
            "Comment", comment, height=220, help="It is kept in the workspace too."
        )
        if st.form_submit_button(
            "Keep the comment", help="Add it to the report and the workspace."
        ):
            recording.keep_comment(day, typed)
            st.rerun()


def workspace(desk: Desk) -> None:
    show.heading("Workspace")
    show.text(
        "One file with the positions, limits, shocks, settings, seed and the prices used. "
        "Opened later, here or by a command, it gives the same figures."
    )
    saved: Workspace = replace(
        desk.pack.workspace, comment=recording.comment(desk.pack.valuation.as_of)
    )
    show.download(
        "Save the workspace",
        lambda: workspace_bytes(saved),
        f"workspace{SUFFIX}",
        "It holds your positions: keep it private.",
    )
    st.file_uploader(
        "Open a workspace",
        key=state.widget_key("report.workspace"),
        help="It opens as a desk of its own, with the prices that it was saved with.",
        on_change=guarded(_open),
    )


def _open() -> None:
    if file := st.session_state[state.widget_key("report.workspace")]:
        visit.open_workspace(open_workspace(file.getvalue(), file.name), file.name)
