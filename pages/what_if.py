"""Try a trade, find hedges, and see what has changed VaR."""

from vardesk.ui import what_if
from vardesk.ui.shell import frame, show

with frame.page("What-if and changes") as desk:
    desk.introduce()
    show.warnings(desk.pack.headline.warnings)
    show.views(what_if.VIEWS, "what_if.view", desk)
