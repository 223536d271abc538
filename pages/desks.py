"""The open desk's policy, and the list of desks."""

from vardesk.ui import desks
from vardesk.ui.shell import frame, show

with frame.page("Desks and policy") as desk:
    show.views(desks.VIEWS, "desks.view", desk)
