import math

import numpy as np
import pytest
import vartests
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from risk_engine.backtest.statistics import coverage

alphas = st.sampled_from([0.001, 0.01, 0.025, 0.05, 0.5])


def with_count(exceptions, days):
    return np.arange(days) < exceptions


@pytest.mark.parametrize(
    ("exceptions", "alpha", "statistic", "p_value"),
    [(57, 0.05, 0.46147, 0.49694), (17, 0.01, 3.5118, 0.060933)],
)
def test_kupiec_gives_matlabs_figures(exceptions, alpha, statistic, p_value):
    result = coverage.kupiec(with_count(exceptions, 1043), alpha)
    assert (result.statistic, result.p_value) == pytest.approx((statistic, p_value), rel=2e-5)


def test_christoffersen_gives_matlabs_figures():
    hits = np.array(([0] * 10 + [1, 1]) * 4 + ([0] * 10 + [1]) * 49 + [0] * 456, dtype=bool)
    assert coverage.transitions(hits).tolist() == [[932, 53], [53, 4]]
    alone, joint = coverage.independence(hits), coverage.conditional_coverage(hits, 0.05)
    assert (alone.statistic, alone.p_value) == pytest.approx((0.25866, 0.61104), abs=1e-5)
    assert (joint.statistic, joint.p_value) == pytest.approx((0.72013, 0.69763), abs=1e-5)


def test_first_failure_gives_matlabs_figures():
    result = coverage.first_failure(np.arange(1, 1044) >= 58, 0.05)
    assert (result.statistic, result.p_value) == pytest.approx((1.7354, 0.18773), rel=5e-5)


def test_a_failure_on_the_first_day():
    result = coverage.first_failure(with_count(1, 9), 0.01)
    assert result.statistic == pytest.approx(-2 * math.log(0.01))


@given(st.integers(1, 50_000), st.floats(0, 2), alphas)
def test_counts_agree_with_vartests_and_scipy(days, times_expected, alpha):
    exceptions = round(days * alpha * times_expected)
    hits = with_count(exceptions, days)
    peer = vartests.kupiec_test(hits, 1 - alpha)
    assert coverage.kupiec(hits, alpha).statistic == pytest.approx(peer["statistic"], abs=1e-7)
    assert coverage.kupiec(hits, alpha).p_value == pytest.approx(peer["p-value"], abs=1e-5)
    exact = stats.binomtest(exceptions, days, alpha).pvalue
    assert coverage.binomial(hits, alpha).p_value == pytest.approx(exact, rel=1e-6, abs=1e-200)


def test_kupiec_broadcasts_and_holds_at_both_extremes():
    statistics = coverage.kupiec_statistic([[0], [40_000]], 40_000, [0.01, 0.05])
    assert statistics == pytest.approx(-80_000 * np.log([[0.99, 0.95], [0.01, 0.05]]))


@given(st.lists(st.booleans(), max_size=200))
def test_independence_is_the_g_test_of_the_transitions(middle):
    hits = np.array([False, True, False, *middle])
    table = stats.contingency.crosstab(hits[:-1], hits[1:]).count
    peer = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood")
    assert coverage.independence(hits).statistic == pytest.approx(peer.statistic, abs=1e-9)


@pytest.mark.parametrize("exceptions", [0, 250])
def test_without_spacing_conditional_coverage_rests_on_the_count(exceptions):
    hits = with_count(exceptions, 250)
    assert coverage.independence(hits).p_value is None
    expected = stats.chi2.sf(coverage.kupiec(hits, 0.01).statistic, 2)
    assert coverage.conditional_coverage(hits, 0.01).p_value == pytest.approx(expected)


def test_a_loss_equal_to_var_is_no_exception():
    hits = coverage.exceptions_of(np.array([5.0, 5, 5, 0]), np.array([-5.0, -5.01, 9, 0]))
    assert hits.tolist() == [False, True, False, False]
