"""How uncertain a VaR estimate is under geometric Brownian motion, and how it has fared."""

from vardesk.ui.gbm.interval import interval_view, load_example
from vardesk.ui.gbm.study import instrument_view, many_view
from vardesk.ui.shell import frame, papers, show

VIEWS = {
    "VaR and its interval": interval_view,
    "Rolling study": instrument_view,
    "Many instruments": many_view,
}

with frame.page("Confidence intervals", own_settings=True) as desk:
    papers.cite("iskra", load_example)
    show.views(VIEWS, "gbm.view", desk)
