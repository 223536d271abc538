"""VaR over many periods, from simulated paths of one holding's value."""

from vardesk.ui.gbm.paths import load_example, paths_view
from vardesk.ui.shell import frame, papers

with frame.page("Multi-period Monte Carlo", own_settings=True) as desk:
    papers.cite("tyminski", load_example)
    paths_view(desk)
