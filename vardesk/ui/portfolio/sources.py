"""The ways to get positions in and out: a file, pasted cells, an example, downloads."""

from datetime import date, timedelta

import streamlit as st

from risk_engine.files.positions import no_positions, written_out
from risk_engine.files.profile import open_profile
from risk_engine.inputs.portfolio import Portfolio
from vardesk import export
from vardesk.tables import Kind, Table
from vardesk.ui.portfolio import check
from vardesk.ui.shell import reading, show, state, upload
from vardesk.worked_examples import EXAMPLES

_WAYS = {"upload": "Upload a file", "paste": "Paste cells", "example": "Pick an example"}
_TEMPLATE = """id,book,type,currency,symbol,amount,quote,strike,maturity,volatility,rate,yield
Euro receivables,Trade,cash,EUR,,1000000,,,,,,
Dollar payables,Trade,cash,USD,,-250000,,,,,,
Sold forward,Hedges,forward,EUR,,-400000,PLN,4.40,{maturity},,4%,2%
Bought put,Hedges,put,EUR,,300000,PLN,4.30,{maturity},6%,4%,2%
"""
_KINDS: dict[str, Kind] = {
    "amount": "money",
    "strike": "price",
    **dict.fromkeys(("maturity", "date"), "date"),
    **dict.fromkeys(("volatility", "rate", "yield"), "percent"),
}


def load(base: str) -> None:
    """Nothing changes until the user has seen the check and loads what was read."""
    with st.container(horizontal=True, vertical_alignment="center"):
        way = show.choice("Source", _WAYS, "positions.way", "Where the positions come from.", True)
        st.space("stretch")
        _starters()
    if way == "example":
        _examples()
        return
    key = _key(way)
    read = upload.upload_positions if way == "upload" else upload.paste_positions
    name, profile = st.session_state.get("positions.profile") or ("", None)
    if found := read(key, base, profile):
        check.before_loading(key, found, base, _clear_inputs)
    if st.session_state.get(key):
        show.caption("Nothing new is loaded yet. The positions below are still the ones in use.")
    _profile(name)


def _profile(name: str) -> None:
    """It stays in use for the session, since tomorrow's file is what it is for."""
    if name:
        st.button(
            f"Stop using the profile {show.plain(name)}",
            type="tertiary",
            icon=":material/bookmark_remove:",
            help="Ask every question again.",
            on_click=state.keep,
            kwargs={"positions.profile": None},
        )
    elif st.toggle("Use saved answers", help="A profile from an earlier file of the same layout."):
        file = st.file_uploader("Import profile", help="The file from Save the answers.")
        with show.section():
            if file:
                opened = file.name, open_profile(file.getvalue(), file.name)
                st.session_state["positions.profile"] = opened
                st.rerun()


def _key(way: str) -> str:
    return f"positions.{way}.{st.session_state.get('positions.round', 0)}"


def _clear_inputs() -> None:
    """An uploader is emptied by giving it a new key."""
    for way in _WAYS:
        reading.forget(_key(way))
    st.session_state["positions.round"] = st.session_state.get("positions.round", 0) + 1


def template() -> str:
    return _TEMPLATE.format(maturity=date.today() + timedelta(days=180))


def _starters() -> None:
    meaning = "A CSV with every column and a few rows to overwrite."
    show.download("Template", template, "positions.csv", meaning)
    st.button(
        "Start empty",
        icon=":material/note_add:",
        help="Clear the positions, and type your own into the grid.",
        on_click=_start_empty,
    )


def _start_empty() -> None:
    _clear_inputs()
    state.set_portfolio(no_positions("Typed positions"))


def _examples() -> None:
    with st.container(horizontal=True):
        for key, example in EXAMPLES.items():
            st.button(
                show.plain(example.title),
                key=f"positions.example.{key}",
                type="primary" if example is state.example() else "secondary",
                help=show.plain(example.description),
                on_click=state.load_example,
                args=(key,),
            )


def downloads(portfolio: Portfolio) -> None:
    help = "These positions, in a file that loads again as they are."
    show.download(
        "CSV",
        # Without the byte-order mark, Excel garbles Polish letters.
        lambda: export.to_csv(written_out(portfolio)).encode("utf-8-sig"),
        "positions.csv",
        help,
    )
    show.download("Workbook", lambda: export.to_xlsx(as_sheet(portfolio)), "positions.xlsx", help)


def as_sheet(portfolio: Portfolio) -> Table:
    frame = written_out(portfolio)
    kinds = {name: kind for name, kind in _KINDS.items() if frame[name].dtype != object}
    return Table("Positions", frame, kinds)
