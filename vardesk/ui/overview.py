"""The committee's view, on one screen."""

import streamlit as st

from vardesk.charts.var import contributions_chart, methods_chart
from vardesk.ui.shell import show
from vardesk.ui.shell.desk import Desk
from vardesk.views import summary

_CHART_HEIGHT, _CONTRIBUTORS = 235, 6


def draw(desk: Desk) -> None:
    desk.introduce()
    pack = desk.pack
    cards, sentences = st.container(), st.container()
    left, right = st.columns(2)
    # What is quick is drawn first, wherever it stands on the page.
    with left:
        show.chart(
            contributions_chart(pack.contributions("position"), _CONTRIBUTORS, _CHART_HEIGHT)
        )
    with cards:
        show.figures(summary.cards(pack, desk.standing))
    with sentences:
        for breach in summary.breaches(pack):
            show.message("error", breach)
        show.bullets(summary.sentences(pack, desk.standing))
        show.warnings(pack.warnings, in_full=1)
    with right, show.section():
        show.chart(methods_chart(pack.comparison, _CHART_HEIGHT))
