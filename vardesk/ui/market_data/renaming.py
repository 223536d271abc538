"""Name a vendor's series as a pair, or as one of the book's symbols."""

from functools import partial

import streamlit as st

from risk_engine.sources.quality.review import lacking_series, needed_series
from risk_engine.sources.renaming import likely_names, name_meant, renamed
from vardesk.ui.market_data.entries import entry
from vardesk.ui.shell import show, state
from vardesk.ui.shell.desk import Desk


def draw(desk: Desk) -> None:
    series = dict.fromkeys(name for added in state.prices().added.values() for name in added.prices)
    if not (series or state.prices().names):
        return
    book = desk.portfolio, desk.market, desk.settings.base
    lacking = lacking_series(*book)
    likely = likely_names(desk.market, needed_series(*book), lacking)
    with st.expander("Rename a series", expanded=bool(likely), icon=":material/link:"):
        show.caption(
            "Where your prices call a series something else than the book does: FXUSDCAD for "
            "USD/CAD, the price of one USD in CAD, or CDR.WA for CDR."
        )
        if names := [
            name for name in {**likely, **series} if name in series.keys() - state.prices().names
        ]:
            _form(desk, names, lacking, likely)
        _list_renamed(desk)


def _form(desk: Desk, names: list[str], lacking: tuple[str, ...], likely: dict[str, str]) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        old = st.selectbox("Series in your prices", names, help="As its file calls it.", width=220)
        new = st.selectbox(
            "Use it as",
            list(dict.fromkeys(filter(None, [likely.get(old), *lacking]))),
            0 if old in likely else None,
            accept_new_options=True,
            placeholder="A pair or a symbol",
            help="Choose what the book lacks, or type a pair such as USD/CAD.",
            width=220,
        )
        wanted = st.button("Rename", disabled=not new, help="The workspace keeps the name.")
    if wanted and new:
        with show.section():
            chosen = {**state.prices().names, old: name_meant(new, desk.portfolio.symbols)}
            for added in state.prices().added.values():
                renamed(added, chosen)  # refuses a name that cannot be given
            state.change_prices(names=chosen)
            st.rerun()


def _list_renamed(desk: Desk) -> None:
    for old, new in state.prices().names.items():
        in_use = desk.market.names.get(old) == new
        waiting = "" if in_use else f" Not in use: {old} is not loaded, or its file has {new}."
        entry(
            f"{old} is used as {new}.{waiting}",
            "Undo",
            f"market.rename.{old}",
            "Go back to the name in the file.",
            partial(_undo, old),
        )


def _undo(old: str) -> None:
    state.change_prices(names={k: v for k, v in state.prices().names.items() if k != old})
