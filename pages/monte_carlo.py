"""VaR over many periods, from simulated paths of one holding's value."""

from vardesk.ui.gbm.paths import paths_view
from vardesk.ui.shell import frame

with frame.page("Multi-period Monte Carlo", own_settings=True) as desk:
    paths_view(desk)
