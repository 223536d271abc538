"""Monte Carlo with normal changes and full revaluation."""

from collections.abc import Iterator

from risk_engine.methods import draws
from risk_engine.methods.base import Method, Sample, horizon_mean, sample_root
from risk_engine.pricing.scenarios import Scenarios
from risk_engine.settings import Settings
from risk_engine.types import Floats


def simulate(root: Floats, mean: Floats, delta: Floats, settings: Settings) -> Scenarios:
    draws.check_paths(settings, len(mean))
    changes = draws.correlated(root, delta, settings)
    changes += mean[:, None]
    return Scenarios(changes.T[None], simulated=True)


def forecast(sample: Sample, settings: Settings) -> Iterator[Scenarios]:
    for end, delta in zip(sample.ends, sample.delta, strict=True):
        window = sample.window(end, settings.window)
        mean = horizon_mean(window, sample.periods, settings)
        yield simulate(sample_root(window, sample.periods), mean, delta, settings)


METHOD = Method(
    name="monte-carlo",
    label="Monte Carlo",
    description="Draws normal changes with the window's covariance and revalues the book in "
    "full. It is right about options' curvature, but shares the normal law's thin tails.",
    forecast=forecast,
    interval="chi-square",
)
