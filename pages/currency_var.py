"""VaR by method, its distribution and its parts, and how the factors have behaved."""

import streamlit as st

from vardesk.ui import currency_var
from vardesk.ui.shell import frame, header, show
from vardesk.views import var

with frame.page("Currency VaR") as desk:
    with st.container(
        horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"
    ):
        introduction = st.container()
        st.button(
            "Load the 2007-2011 study",
            icon=":material/history_edu:",
            help="Ludwiczak's portfolio and settings, as a desk of its own.",
            on_click=header.guarded(currency_var.load_study),
        )
    with introduction:
        desk.introduce()
    result = desk.pack.headline
    show.figures(
        [card(result) for card in (var.var_card, var.es_card, var.value_card, var.chebyshev_card)]
    )
    show.warnings(result.warnings)
    show.views(currency_var.VIEWS, currency_var.VIEW_KEY, desk)
