"""Internal estimates of capital for currency risk. They are not a regulatory return."""

from dataclasses import dataclass, replace

import numpy as np

from risk_engine.backtest.statistics.traffic_light import BASEL_DAYS, TrafficLight
from risk_engine.committee.open_position import OpenPosition
from risk_engine.committee.stress import stressed_var
from risk_engine.errors import RiskError
from risk_engine.inputs.capital_rules import CapitalRules
from risk_engine.measures.forecasting import outcomes, revalue, var_today
from risk_engine.methods import hull_white
from risk_engine.methods.registry import method_named
from risk_engine.pricing.valuation import Valuation
from risk_engine.types import Floats

CONFIDENCE, HORIZON = 0.99, 10
MEAN_DAYS = 60
LEAST_MULTIPLIER = 3.0


@dataclass(frozen=True)
class StandardRequirement:
    """Without `own_funds`, in the base, the threshold is taken as exceeded."""

    open_position: float
    own_funds: float | None
    rules: CapitalRules

    @property
    def share_of_own_funds(self) -> float | None:
        return self.open_position / self.own_funds if self.own_funds else None

    @property
    def charge(self) -> float:
        exempt = self.own_funds and self.open_position <= self.rules.threshold * self.own_funds
        return 0.0 if exempt else self.rules.rate * self.rules.scaling * self.open_position


@dataclass(frozen=True)
class AddOn:
    hull_white_var: float
    standard_charge: float

    @property
    def amount(self) -> float:
        return max(0.0, self.hull_white_var - self.standard_charge)


@dataclass(frozen=True)
class ModelCharge:
    """max(latest VaR, multiplier × the mean of the last 60 days)."""

    latest: float
    mean: float
    multiplier: float

    @property
    def charge(self) -> float:
        return max(self.latest, self.multiplier * self.mean)


@dataclass(frozen=True)
class InternalModel:
    current: ModelCharge
    stressed: ModelCharge
    light: TrafficLight

    @property
    def charge(self) -> float:
        return self.current.charge + self.stressed.charge


def standard_requirement(
    position: OpenPosition, rules: CapitalRules, valuation: Valuation
) -> StandardRequirement:
    own_funds = rules.own_funds and rules.own_funds * valuation.price_of(rules.currency)
    return StandardRequirement(position.overall, own_funds, rules)


def on_capital_terms(valuation: Valuation) -> Valuation:
    return valuation.under(confidence=CONFIDENCE, horizon=HORIZON, origin="zero")


def add_on(valuation: Valuation, standard: StandardRequirement) -> AddOn:
    return AddOn(var_today(on_capital_terms(valuation), hull_white.METHOD), standard.charge)


def internal_model(valuation: Valuation, light: TrafficLight) -> InternalModel:
    """For today's book held over the last 60 days; `light` is of its one-day 99% VaR."""
    if light.plus_factor is None:
        raise RiskError(
            f"The multiplier needs a backtest of {BASEL_DAYS} days, and there are only "
            f"{light.days:,}. Add older prices or more snapshots."
        )
    multiplier, valuation = LEAST_MULTIPLIER + light.plus_factor, on_capital_terms(valuation)
    days = range(valuation.day - MEAN_DAYS + 1, valuation.day + 1)
    forecasts = outcomes(valuation, method_named(valuation.settings.method), days)
    current = np.concatenate([outcome.var_and_es[0] for outcome in forecasts])
    window = stressed_var(valuation).scenarios
    repeated = replace(
        window, changes=np.broadcast_to(window.changes, (MEAN_DAYS, *window.changes.shape[1:]))
    )
    scales = valuation.book.scales(valuation.history.levels[days.start : days.stop])
    stressed = revalue(repeated, valuation, scales).var_and_es[0]

    def charge(var: Floats) -> ModelCharge:
        return ModelCharge(float(var[-1]), float(var.mean()), multiplier)

    return InternalModel(charge(current), charge(stressed), light)
