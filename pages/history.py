"""The desk's daily record, its backtest, and its log of breaches and exceptions."""

from vardesk.ui import history
from vardesk.ui.shell import frame

with frame.page("History", own_settings=True) as desk:
    history.draw(desk)
