"""Offer each finding's repair, and list those that were made."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from risk_engine.digits import grouped
from risk_engine.inputs.market import Market
from risk_engine.inputs.repairs import Repair
from risk_engine.sources.quality import KINDS, Finding
from vardesk.ui.market_data.entries import entry
from vardesk.ui.shell import show, state

_MOST_OFFERED = 8


def offer(market: Market, found: Sequence[Finding]) -> None:
    """`found` are the findings of the series on show."""
    offered = {repair: finding for finding in found for repair in finding.repairs}
    for repair, finding in list(offered.items())[:_MOST_OFFERED]:
        with st.container(horizontal=True, vertical_alignment="center"):
            wanted = st.button(
                "Repair",
                key=f"market.repair.{repair}",
                icon=":material/build:",
                help="Your file is not changed. Every result and report will list the repair.",
            )
            show.text(f"{KINDS[finding.kind].label}: {repair.description}.")
        if wanted:
            with show.section():
                _make(market, repair)
    if len(offered) > _MOST_OFFERED:
        show.caption(
            f"{grouped(len(offered) - _MOST_OFFERED)} more repairs follow once these are made."
        )


def by_hand(market: Market) -> None:
    with (
        st.expander("Another repair", icon=":material/build:"),
        st.form("market.repair", border=False),
    ):
        typed = st.text_input(
            "Repair",
            placeholder="ACME=split:5-for-4:2024-03-05",
            help="As the flag --repair takes it: ACME=drop:2024-03-05, ACME=multiply:0.01, "
            "USD/PLN=invert or ACME=split:5-for-4:2024-03-05.",
        )
        if st.form_submit_button("Make this repair", help="Every result and report will list it."):
            with show.section():
                _make(market, Repair.parse(typed))


def _make(market: Market, repair: Repair) -> None:
    for made in market.with_repairs([repair]).repairs[len(market.repairs) :]:
        state.change_prices(repairs=(*_others(made), made))
    st.rerun()


def list_made(market: Market) -> None:
    saved = [repair for added in state.prices().added.values() for repair in added.repairs]
    for repair in state.prices().repairs:
        if repair in saved and repair in market.repairs:
            show.text(f"Repaired in the workspace's own prices: {repair.description}.")
            continue
        status = (
            "Repaired" if repair in market.repairs else "Not in use, since the prices have changed"
        )
        entry(
            f"{status}: {repair.description}.",
            "Undo",
            f"market.undo.{repair}",
            "Go back to the prices as they came.",
            partial(_undo, repair),
        )


def _undo(repair: Repair) -> None:
    state.change_prices(repairs=_others(repair))


def _others(repair: Repair) -> tuple[Repair, ...]:
    return tuple(kept for kept in state.prices().repairs if kept != repair)
