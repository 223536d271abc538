"""How much of each month's flow is still open to a new hedge, and why no more is."""

import numpy as np
import pandas as pd

from risk_engine.cashflow.at_risk import CashFlowResult
from risk_engine.cashflow.ladder import ladder, months_ahead
from risk_engine.cashflow.rates import mean_rates
from risk_engine.cashflow.schedule import dated_schedule

_CENT = 0.005
_OVERDUE = "it is overdue or due today, so there is no day to deal for"
_ELSEWHERE = "contracts that mature apart from it already cover it"
_COMMITTED = "sold options or other contracts already commit it"


def open_months(result: CashFlowResult) -> pd.DataFrame:
    """The ladder's foreign flows, with the `room` to sell, a forward `rate` and any `obstacle`.

    A contract that matures apart from its flow, even after the end date, still hedges it. It takes
    up the room of the nearest months.
    """
    later = dated_schedule(result._valuation).after(result.until)
    parts = [result.ladder] + ([ladder(later)] if len(later.flows) + len(later.options) else [])
    rungs = pd.concat(parts, ignore_index=True)
    side = np.sign(rungs["exposure"].where(rungs["exposure"] != 0, rungs["committed"]))
    free = (side * (rungs["exposure"] - rungs["committed"])).to_numpy()
    room, ahead = free.clip(0), np.array([months_ahead(m, result.as_of) for m in rungs["month"]])
    for rows in rungs.groupby([rungs["currency"], side]).indices.values():
        for row in rows[free[rows] < 0]:
            nearest = rows[np.argsort(np.abs(ahead[rows] - ahead[row]), kind="stable")]
            room[nearest] = np.clip(np.cumsum(room[nearest]) + free[row], 0, room[nearest])
    overdue = ~(rungs["due"] > pd.Timestamp(result.as_of))
    obstacle = np.select([overdue, room < free - _CENT], [_OVERDUE, _ELSEWHERE], _COMMITTED)
    rungs = rungs.assign(room=side * room.round(2) * ~overdue, obstacle=obstacle)[: len(parts[0])]
    open_ = rungs[(rungs["exposure"] != 0) & (rungs["currency"] != result.base)]
    days = result._schedule.days(open_["due"]) if len(open_) else np.zeros(0, dtype=int)
    currencies = result._schedule.currencies
    means = mean_rates(result._valuation, currencies, days)[0]
    places = np.arange(len(days)), pd.Index(currencies).get_indexer(open_["currency"])
    return open_.assign(rate=means[places]).reset_index(drop=True)
