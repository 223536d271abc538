"""The committee's report, and the workspace file that reproduces it."""

import streamlit as st

from vardesk.ui import report
from vardesk.ui.shell import frame

with frame.page("Report and workspace") as desk:
    introduction = st.container()
    left, right = st.columns([3, 2], gap="large")
    # A workspace can be opened even when the loaded book cannot be measured.
    with right:
        report.workspace(desk)
    with introduction:
        desk.introduce()
    with left:
        report.downloads(desk)
