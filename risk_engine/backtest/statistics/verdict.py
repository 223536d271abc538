"""From the tests' figures to one or two sentences that a committee can read."""

import math
from collections.abc import Mapping

import numpy as np

from risk_engine.backtest.statistics.coverage import exceptions_attract
from risk_engine.backtest.statistics.result import TestResult
from risk_engine.backtest.statistics.traffic_light import BASEL_ALPHA, BASEL_DAYS, TrafficLight
from risk_engine.digits import grouped
from risk_engine.types import Bools

NOTHING_AT_RISK = "Nothing to test: VaR and P&L are zero throughout."

# In expected exceptions. Basel's own sample is the least on which a model may pass.
_ENOUGH_TO_PASS = BASEL_DAYS * BASEL_ALPHA
_ENOUGH_FOR_COMFORT = 10


def judge(
    hits: Bools, alpha: float, tests: Mapping[str, TestResult], light: TrafficLight
) -> tuple[bool | None, str]:
    """Whether the VaR passes, and why.

    The exact binomial test, independence and conditional coverage decide. The other tests only
    add a reservation: if each of seven could fail a model, a right one would fail too often.
    """
    count, expected = int(np.count_nonzero(hits)), len(hits) * alpha
    tally = (
        f"{_counted(count, 'exception')} in {_counted(len(hits), 'period')}, "
        f"against {grouped(expected, 1 if expected >= 1 else 2)} expected"
    )
    wrong_count = tests["binomial"].rejects
    clustered = tests["independence"].rejects and exceptions_attract(hits)
    also = " They also come in clusters." if clustered else ""
    if wrong_count and count > expected:
        return False, f"Fails: too many exceptions ({tally}), so VaR understates the risk.{also}"
    if round(expected, 9) < _ENOUGH_TO_PASS:
        needed = math.ceil(round(_ENOUGH_TO_PASS / alpha, 6))
        return (
            None,
            f"Too short to tell: {tally}. A verdict needs at least {grouped(needed)} periods.",
        )
    if wrong_count:
        return False, f"Fails: too few exceptions ({tally}), so VaR overstates the risk.{also}"
    if clustered:
        return False, (
            f"Fails: exceptions come in clusters, so VaR is slow to follow the market. "
            f"Their number is acceptable ({tally})."
        )
    if tests["conditional_coverage"].rejects and tests["independence"].statistic is not None:
        return False, (
            f"Fails: {tally}. Their number and their spacing, taken together, are "
            f"unlikely under a right model."
        )
    return True, f"Passes: {tally}{_reservation(tests, light, expected)}."


def _reservation(tests: Mapping[str, TestResult], light: TrafficLight, expected: float) -> str:
    """The end of a passing verdict: whatever a validator would still raise."""
    doubts = {
        f"the last {grouped(light.days)} periods are in the {light.zone} zone": light.zone
        != "green",
        "the duration test finds that exceptions come in spells": tests["duration"].rejects,
        "losses beyond VaR add up to more than ES allows": tests["acerbi_szekely"].rejects,
        "Kupiec's approximate test rejects the count that the exact test accepts": (
            tests["kupiec"].rejects
        ),
        "a sample this short shows only gross errors": expected < _ENOUGH_FOR_COMFORT,
    }
    raised = [doubt for doubt, holds in doubts.items() if holds]
    return f". However, {'; '.join(raised)}" if raised else ", with no sign of clustering"


def _counted(count: int, noun: str) -> str:
    return f"{grouped(count)} {noun}{'' if count == 1 else 's'}"
