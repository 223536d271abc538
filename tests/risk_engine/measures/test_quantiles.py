import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from risk_engine import RiskError
from risk_engine.measures.quantiles import order_interval, var_and_es

samples = st.lists(st.floats(-1e6, 1e6), min_size=100, max_size=400).map(np.array)
alphas = st.sampled_from([0.01, 0.025, 0.05, 0.1, 0.5])


@given(samples, alphas, st.sampled_from(["weibull", "linear"]))
def test_var_is_numpys_quantile_negated(pnl, alpha, rule):
    assert var_and_es(pnl, alpha, rule)[0] == approx(
        -np.quantile(pnl, alpha, method=rule), abs=1e-5
    )


@given(samples, alphas)
def test_es_is_the_mean_of_the_worst_share(pnl, alpha):
    left, total = len(pnl) * alpha, 0.0
    for outcome in sorted(pnl):
        total, left = total - outcome * min(1, left), max(0, left - 1)
    var, es = var_and_es(pnl, alpha)
    assert es == approx(total / (len(pnl) * alpha), abs=1e-5)
    assert es >= var - 1e-5


@pytest.mark.parametrize(("count", "rank"), [(500, 5), (250, 3), (100, 1)])
def test_kth_worst_loss_is_not_pushed_over_by_floating_point(count, rank):
    assert var_and_es(np.arange(1.0, count + 1), 1 - 0.99, "kth-worst")[0] == -rank


def test_a_sure_gain_is_a_negative_var():
    assert var_and_es(np.linspace(5, 6, 200), 0.01)[0] < -5


def test_a_quantile_beyond_the_sample_is_refused_with_the_window_that_would_do():
    assert var_and_es(np.arange(99.0), 0.01)[0] == 0
    with pytest.raises(RiskError, match="at least 999 returns"):
        var_and_es(np.arange(250.0), 0.001)


@pytest.mark.parametrize(("count", "at_least"), [(250, 0.90), (1_000, 0.95)])
def test_order_interval_covers_as_often_as_it_claims(count, at_least):
    draws = np.random.default_rng(1).uniform(size=(3_000, count))
    intervals = np.array([order_interval(pnl, 0.01, 0.95) for pnl in draws])
    covered = (intervals[:, 0] <= -0.01) & (intervals[:, 1] >= -0.01)
    assert intervals[0, 2] >= at_least
    assert covered.mean() == approx(intervals[0, 2], abs=0.015)
