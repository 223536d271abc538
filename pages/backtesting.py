"""Past forecasts against what happened: ours, or another system's."""

from vardesk.ui import backtesting
from vardesk.ui.shell import frame

with frame.page("Backtesting") as desk:
    backtesting.draw(desk)
