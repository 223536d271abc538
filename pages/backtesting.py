"""Past forecasts against what happened: ours, or another system's."""

from vardesk.ui import backtesting
from vardesk.ui.shell import frame, show

with frame.page("Backtesting") as desk:
    backtest = backtesting.chosen_backtest(desk)
    if backtest is not None:
        show.warnings(backtest.warnings)
        show.views(backtesting.VIEWS, "backtesting.view", backtest)
        show.caption(backtest.basis)
