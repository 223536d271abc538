"""A treasurer's three questions: what can be lost, what is hedged, and what to hedge."""

from vardesk.ui import cash_flows
from vardesk.ui.shell import frame

with frame.page("Cash flows", own_settings=True) as desk:
    cash_flows.draw(desk)
