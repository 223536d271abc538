"""The overview page, and the entry point of `streamlit run`."""

from vardesk.ui import overview
from vardesk.ui.shell import frame

with frame.page("Overview") as desk:
    overview.draw(desk)
