"""Where a desk stands on a day: what its record adds to that day's figures."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from risk_engine.backtest.statistics.traffic_light import FEWEST_DAYS_FOR_GREEN
from risk_engine.committee.changes import VarChange, var_change
from risk_engine.desk.history import DeskHistory, PnlKind
from risk_engine.desk.policy import Policy
from risk_engine.desk.record import Record
from risk_engine.inputs.workspace import Workspace
from risk_engine.pricing.valuation import Valuation


@dataclass(frozen=True, eq=False)
class Standing:
    """`now` is the book on show, under any settings. `inputs_of` opens a record's inputs."""

    name: str
    policy: Policy
    whole_history: DeskHistory
    now: Valuation
    inputs_of: Callable[[Record], Workspace]

    @cached_property
    def history(self) -> DeskHistory:
        return self.whole_history.until(self.now.as_of)

    @property
    def previous(self) -> Record | None:
        return self.history.before(self.now.as_of)

    def change_since(self, record: Record) -> VarChange:
        """Under the official settings, from the figure that was recorded."""
        if record.as_of not in self._changes:
            self._changes[record.as_of] = self._change_since(record)
        return self._changes[record.as_of]

    @cached_property
    def _changes(self) -> dict[date, VarChange]:
        return {}

    def _change_since(self, record: Record) -> VarChange:
        settings = replace(self.now.settings, as_of=self.now.as_of)
        now = replace(self.now, settings=settings).under(self.policy.settings)
        then = self.inputs_of(record)
        change = var_change(now, then.portfolio, record.as_of, then.market)
        on_that_day = replace(now, day=max(0, now.history.day_on_or_before(record.as_of)))
        return change.from_recorded(record.figures.var * on_that_day.price_of(then.settings.base))

    @property
    def light_kind(self) -> PnlKind | None:
        """The recorded backtest that gives the light. None while it is too short to be green."""
        if kind := self.history.worse_backtest:
            light = self.history.backtests[kind].results[0].assessment.light
            if light.days >= FEWEST_DAYS_FOR_GREEN or light.zone != "green":
                return kind
            longer = self.history.backtests["hypothetical"].results[0].days
            return "hypothetical" if longer >= FEWEST_DAYS_FOR_GREEN else None
        return None
