import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.lib.stride_tricks import sliding_window_view

from risk_engine.methods.volatility_filter import horizon_multiples, scenario_scales


def by_plain_loop(pnl):
    """The definition in docs/forecast-quality.md, a day at a time."""
    cap = 25 * sum(x * x for x in pnl) / len(pnl)
    level = sum(min(x * x, cap) for x in pnl) / len(pnl)
    fast, slow, trend, deviations = level, level, 0.0, []
    for x in [*pnl, 0.0]:
        run = math.sqrt(19) * trend - 0.25 * math.sqrt(level)
        deviations.append(math.sqrt(0.3 * fast + 0.5 * slow + 0.1 * run**2 + 0.1 * level))
        fast = 0.75 * fast + 0.25 * x * x
        slow = 0.97 * slow + 0.03 * min(x * x, cap)
        trend = 0.9 * trend + 0.1 * x
    tomorrow = deviations.pop()
    return [
        min(tomorrow / then, max(1, 10 * tomorrow / abs(x)) if x else math.inf)
        for x, then in zip(pnl, deviations, strict=True)
    ]


def scenarios(pnl):
    return pnl * scenario_scales(pnl[None])[0]


def var_99(pnl):
    return -np.quantile(scenarios(pnl), 0.01, method="weibull")


@pytest.mark.parametrize("days", [1, 10, 63, 64, 79, 80, 250, 256, 1000, 1024, 40_000])
def test_agrees_with_a_plain_loop(days):
    series = np.random.default_rng(days).standard_t(2, (2, days))
    expected = [by_plain_loop(row.tolist()) for row in series]
    np.testing.assert_allclose(scenario_scales(series), expected, rtol=1e-10)


def test_a_row_does_not_depend_on_its_neighbours_and_the_input_is_untouched():
    series = np.random.default_rng(1).normal(size=(150, 1000))
    series[7] = 0
    series.flags.writeable = False
    alone = [scenario_scales(row[None])[0] for row in series]
    np.testing.assert_allclose(scenario_scales(series), alone, rtol=1e-12)


@given(
    arrays(float, (2, 60), elements=st.integers(-(10**9), 10**9), fill=st.just(0)),
    st.sampled_from([1e-250, 0.01, 1e250]),
)
def test_scales_are_finite_positive_and_free_of_the_unit(series, unit):
    scales = scenario_scales(series)
    assert np.all(np.isfinite(scales) & (scales > 0))
    np.testing.assert_allclose(scenario_scales(series * unit), scales, rtol=1e-9)


def test_a_book_that_never_moved_keeps_history_as_it_was():
    assert np.array_equal(scenario_scales(np.zeros((2, 250))), np.ones((2, 250)))


def test_a_peg_with_one_old_jump_keeps_the_jump_as_it_happened():
    pnl = np.zeros(1000)
    pnl[500] = -0.2
    assert scenarios(pnl).min() == pytest.approx(-0.2, rel=0.01)


@pytest.mark.parametrize("days_since", [0, 1, 5, 50])
def test_a_broken_peg_is_not_multiplied_by_its_own_aftermath(days_since):
    pnl = np.random.default_rng(2).normal(0, 1e-5, 1000)
    pnl[-1 - days_since] = -0.2
    assert 1 <= scenarios(pnl).min() / -0.2 + 1e-9 < 3.5


def test_var_jumps_with_the_franc_and_is_back_within_half_a_year(nbp):
    short_franc = -nbp.series("CHF/PLN").pct_change()
    before, after, later = (
        var_99(short_franc[:day].to_numpy()[-1000:])
        for day in ("2015-01-14", "2015-01-16", "2015-06-15")
    )
    assert after > 5 * before
    assert later < 2.5 * before


def test_a_run_of_losses_counts_more_than_gains_and_both_more_than_a_seesaw():
    calm = np.random.default_rng(3).normal(size=990)
    losses, gains, seesaw = (
        var_99(np.append(calm, np.tile(pair, 5))) for pair in ([-1, -1], [1, 1], [1, -1])
    )
    assert losses > gains > seesaw


@pytest.mark.parametrize("window", [250, 1000])
def test_holds_its_rate_in_calm_and_storm_on_simulated_garch(window):
    shocks = np.random.default_rng(4).standard_t(6, 13_000) / math.sqrt(1.5)
    variances = [1.0]
    for shock in shocks[:-1]:
        variances.append(0.01 + (0.08 * shock**2 + 0.91) * variances[-1])
    pnl = np.sqrt(variances) * shocks
    past = sliding_window_view(pnl[:-1], window)
    hits = pnl[window:] < np.quantile(past * scenario_scales(past), 0.05, axis=1, method="weibull")
    storm = np.array(variances[window:]) > np.median(variances)
    assert [hits[storm].mean(), hits[~storm].mean()] == pytest.approx([0.05, 0.05], abs=0.012)


def test_horizon_multiples_against_a_plain_loop():
    series = np.random.default_rng(8).normal(size=400)
    series[[100, -1]] = 9, -30

    def tomorrow(days):
        capped = np.minimum(days**2, 25 * np.mean(days**2))
        fast = slow = level = capped.mean()
        trend = 0.0
        for day, cap in zip(days, capped, strict=True):
            fast, slow = 0.75 * fast + 0.25 * day**2, 0.97 * slow + 0.03 * cap
            trend = 0.9 * trend + 0.1 * day
        tilted = (19**0.5 * trend - 0.25 * level**0.5) ** 2
        return 0.3 * fast + 0.5 * slow + 0.1 * tilted + 0.1 * level, level

    first, level = tomorrow(series)
    usual = tomorrow(series.clip(-5 * level**0.5, 5 * level**0.5))[0]
    later = sum(level + (usual - level) * 0.97**k + (first - usual) * 0.75**k for k in range(1, 60))
    scales = scenario_scales(series[None])
    sizes = np.abs(series * scales[0]) / first**0.5
    expected = np.sqrt(1 + 0.93**2 * later / first * np.minimum(1, 5 / sizes) ** 2)
    assert horizon_multiples(series[None], scales, 60)[0] == pytest.approx(expected)
