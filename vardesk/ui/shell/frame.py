"""The frame around every page: state, navigation, settings and the last word on errors.

A deep link skips app.py, so each page enters the frame itself.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from risk_engine.errors import BadRowsError, RiskError
from vardesk.ui.shell import show, sidebar, state
from vardesk.ui.shell.desk import Desk

_HERE = Path(__file__).parent
PAGES = {
    "app.py": ("Overview", "dashboard"),
    "pages/portfolio.py": ("Portfolio", "table_view"),
    "pages/market_data.py": ("Market data", "database"),
    "pages/currency_var.py": ("Currency VaR", "currency_exchange"),
    "pages/options.py": ("Forwards and options", "function"),
    "pages/intervals.py": ("Confidence intervals", "straighten"),
    "pages/monte_carlo.py": ("Multi-period Monte Carlo", "stacked_line_chart"),
    "pages/backtesting.py": ("Backtesting", "fact_check"),
    "pages/what_if.py": ("What-if and changes", "swap_horiz"),
    "pages/stress.py": ("Stress", "thunderstorm"),
    "pages/limits.py": ("Limits and capital", "account_balance"),
    "pages/report.py": ("Report and workspace", "description"),
}


@contextmanager
def page(title: str, own_settings: bool = False) -> Iterator[Desk]:
    """Draw the frame. A page with `own_settings` has its own confidence, horizon and window."""
    st.set_page_config(page_title=f"{title} · VaR Desk", layout="wide", initial_sidebar_state=290)
    st.html(_HERE / "style.css")
    st.logo((_HERE / "logo.svg").read_text(encoding="utf-8"), size="large")
    portfolio, market = state.portfolio(), state.market()
    with st.sidebar:
        _navigation()
        settings = sidebar.settings(market, measuring=not own_settings)
    state.keep(settings=settings)
    st.title(title, anchor=False)
    try:
        with show.progress() as progress:
            yield Desk(portfolio, market, settings, progress)
    except RiskError as failure:
        if len(portfolio):
            show.error(failure)
        else:
            show.message("info", str(failure))
        _offer_a_way_on(failure)
    except Exception:
        logging.getLogger("vardesk").exception("The page %s failed", title)
        show.message(
            "error",
            "VaR Desk met a fault of its own, and shows no figure rather than a doubtful one. "
            "Your positions are unchanged. The details are in the terminal that runs it.",
        )


def _navigation() -> None:
    with st.container(gap="xsmall"):
        for script, (title, icon) in PAGES.items():
            st.page_link(script, label=title, icon=f":material/{icon}:")


def _offer_a_way_on(failure: RiskError) -> None:
    portfolio = state.portfolio()
    refused = isinstance(failure, BadRowsError) and failure.source == portfolio.name
    if not refused and len(portfolio):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.page_link("pages/portfolio.py", label="Load or edit positions", icon=":material/edit:")
        if isinstance(failure, BadRowsError):
            st.page_link("pages/market_data.py", label="Add market data", icon=":material/add:")
            if len(failure.lines) < len(portfolio):
                st.button(
                    "Leave these rows out",
                    help="Measure the rest. Every result will say that it covers part of the book.",
                    on_click=state.set_portfolio,
                    args=(portfolio.leaving_out(failure.lines), True),
                )
