"""The desk's small table of rates and volatilities, offered wherever one is missed."""

from collections.abc import Iterable

import streamlit as st

from risk_engine.files.curves.typed import read_typed_curves, typed_lines
from risk_engine.inputs.curves import find_curve
from vardesk.ui.shell import show, state

_KINDS = {"rate": "interest rate", "yield": "dividend yield", "volatility": "volatility"}


def offer(wanted: Iterable[tuple[str, str]], label: str = "Type the missing rates") -> None:
    """`wanted` are names and kinds of curves. A button, which opens the table."""
    if st.button(
        label,
        type="tertiary",
        icon=":material/percent:",
        help="Interest rates and volatilities, where neither a row nor a file has them.",
    ):
        _table(list(wanted))


@st.dialog("Rates and volatilities", width="medium")
def _table(wanted: list[tuple[str, str]]) -> None:
    prices = state.prices()
    lines = dict.fromkeys(wanted, "") | typed_lines(prices.typed)
    show.caption(
        "In percent a year, compounded continuously. Type one figure, as 4.1, or one for each "
        "tenor, as 3M 4.0; 1Y 3.85. A contract's own row comes first, and so does a file of yours."
    )
    with st.form("typed_rates", border=False):
        columns, typed = st.columns(2), {}
        for place, ((name, kind), line) in enumerate(lines.items()):
            given = any(find_curve(market, name, kind) for market in prices.added.values())
            label = f"{name} {_KINDS[kind]}, %" + " (not in use: a file gives it)" * given
            typed[name, kind] = columns[place % 2].text_input(
                show.plain(label), line, help="Leave it empty if it is not known."
            )
        submitted = st.form_submit_button("Keep the rates", help="They are saved with the desk.")
    if submitted:
        with show.section():
            state.change_prices(typed=read_typed_curves(typed))
            st.rerun()
