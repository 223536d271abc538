"""Limits, the open position, and estimates of capital."""

from vardesk.ui.limits import capital, use
from vardesk.ui.shell import frame, show

VIEWS = {
    "Limits": use.draw,
    "Open position": capital.open_position,
    "Capital": capital.estimates,
}

with frame.page("Limits and capital") as desk:
    desk.introduce()
    show.warnings(desk.pack.valuation.warnings)
    show.views(VIEWS, "limits.view", desk)
