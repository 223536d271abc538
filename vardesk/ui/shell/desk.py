"""What a page is handed: this session's inputs, and results cached on them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TypeVar

import streamlit as st

from risk_engine.committee.pack import Pack
from risk_engine.inputs.market import Market
from risk_engine.inputs.portfolio import Portfolio
from risk_engine.inputs.workspace import Workspace
from risk_engine.settings import Settings
from risk_engine.types import Progress
from vardesk.ui.shell import show, state
from vardesk.views.var import age_note, inputs_line

T = TypeVar("T")
_USUAL_CURRENCIES, _DRAWS_A_WEIGHT = 10, 500_000


@dataclass(frozen=True)
class Desk:
    portfolio: Portfolio
    market: Market
    settings: Settings
    progress: Progress

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute once for these positions, prices and settings."""
        inputs = self.portfolio.digest, self.market.digest, self.settings
        draws = self.settings.paths * (len(self.portfolio.symbols) + _USUAL_CURRENCIES)
        return state.cached((inputs, key), compute, max(1, draws / _DRAWS_A_WEIGHT))

    @cached_property
    def pack(self) -> Pack:
        rules = state.limits(), state.capital_rules(), state.shocks()
        budget = state.budget_rates()
        workspace = Workspace(
            self.portfolio, self.market, self.settings, *rules, budget_rates=budget
        )
        pack = self.cached(("pack", rules, budget), lambda: Pack(workspace))
        pack.progress = self.progress
        return pack

    def introduce(self) -> None:
        """Say whose figures these are. An example is always marked as one."""
        line, example = show.plain(inputs_line(self.pack.valuation)), state.example()
        if example:
            line = f":blue-badge[:material/school: Example: {show.plain(example.title)}] {line}"
        elif state.preset().workspace:
            line = f":violet-badge[:material/inventory_2: Workspace, with its own prices] {line}"
        if old := age_note(self.pack.valuation, date.today()):
            line += f" :orange-badge[:material/schedule: {old}]"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(line, width="content")
            if state.has_positions_set_aside():
                st.button(
                    "Back to my positions",
                    type="tertiary",
                    icon=":material/undo:",
                    help="The positions that were loaded before this example.",
                    on_click=state.restore_own_positions,
                )
