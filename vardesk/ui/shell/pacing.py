"""Show what is ready at once, and fill in the rest.

A run gives its slow parts a moment. One that needs longer leaves a placeholder, the page finishes
and answers its controls, and a second run then takes the time that it needs.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from risk_engine.types import Progress

_MOMENT, _PAUSE = 0.15, 0.2  # seconds
_UNFINISHED, _ARMED = "pacing.unfinished", "pacing.armed"


class _OutOfTimeError(Exception):
    """Raised from a report of progress, where a calculation can be given up without harm."""


class Pacer:
    """One for each run. It is the page's `Progress`. `subject` is what the page is working on."""

    def __init__(self, bar: Progress, subject: object) -> None:
        self._bar, self._subject = bar, subject
        # Whatever starts the second run: a third would take the focus from a dialog that it opens.
        is_second = st.session_state.get(_UNFINISHED) == subject
        # Without a browser there is nobody to show half a page to.
        self._is_patient = is_second or not st.context.url
        self._left, self._deadline, self._is_unfinished = _MOMENT, float("inf"), False

    def __call__(self, share: float, task: str) -> None:
        if time.monotonic() >= self._deadline and share < 1:
            raise _OutOfTimeError
        self._bar(share, task)

    @contextmanager
    def when_ready(self, what: str) -> Iterator[None]:
        """For a part that changes nothing, and works its figures out before it draws them."""
        if not self._is_patient:
            self._deadline = time.monotonic() + self._left
        try:
            yield
        except _OutOfTimeError:
            self._is_unfinished = True
            st.caption(f":material/hourglass_top: Working out {what}…")
        finally:
            self._left, self._deadline = self._deadline - time.monotonic(), float("inf")

    def finish(self) -> None:
        st.session_state[_UNFINISHED] = self._subject if self._is_unfinished else None
        if self._is_unfinished:
            st.session_state[_ARMED] = False
            with st.container(key="pending"):
                _run_again()


@st.fragment(run_every=_PAUSE)
def _run_again() -> None:
    """Its first call is part of the run that is ending; the next comes from the browser's timer."""
    if st.session_state.get(_ARMED):
        st.rerun()
    st.session_state[_ARMED] = True
    st.html("<span></span>")
