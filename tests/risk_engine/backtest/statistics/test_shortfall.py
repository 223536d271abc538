import numpy as np
import pytest
from scipy import stats

from risk_engine.backtest.statistics.shortfall import acerbi_szekely


def true_var_and_es(dof, alpha):
    var = stats.t.isf(alpha, dof)
    return var, stats.t.pdf(var, dof) * (dof + var**2) / ((dof - 1) * alpha)


def rejection_rate(dof, alpha, days, understated_by=1.0, runs=1500):
    rng = np.random.default_rng(1)
    var, es = true_var_and_es(dof, alpha)
    deviation = rng.lognormal(size=days)
    samples = rng.standard_t(dof, (runs, days)) * deviation * understated_by
    return np.mean(
        [acerbi_szekely(var * deviation, es * deviation, pnl, alpha).rejects for pnl in samples]
    )


def test_statistic_by_hand():
    var, es = np.array([2.0, 2, 4, 4]), np.array([3.0, 3, 5, 5])
    result = acerbi_szekely(var, es, np.array([-6.0, -2, 9, -5]), 0.25)
    assert result.statistic == pytest.approx(1 - (6 / 3 + 5 / 5))


@pytest.mark.parametrize("dof", [3, 5, 1000])
@pytest.mark.parametrize(("alpha", "days"), [(0.025, 250), (0.01, 1000)])
def test_rejects_a_right_model_one_time_in_twenty(dof, alpha, days):
    assert rejection_rate(dof, alpha, days) == pytest.approx(0.05, abs=0.017)


def test_finds_risk_understated_by_a_quarter():
    assert rejection_rate(5, 0.025, 1000, understated_by=1.25, runs=200) > 0.9


def test_finds_losses_too_large_though_right_in_number():
    pnl = np.where(np.arange(2000) % 100 == 0, -6.0, 0.0)
    assert acerbi_szekely(np.full(2000, 2.33), np.full(2000, 2.67), pnl, 0.01).p_value < 0.001


def test_with_es_equal_to_var_it_is_a_binomial_test():
    pnl = np.where(np.arange(250) < 5, -1.1, 0.0)
    result = acerbi_szekely(np.ones(250), np.ones(250), pnl, 0.01)
    assert result.p_value == pytest.approx(stats.binom.sf(5, 250, 0.01))


def test_no_exception_is_no_evidence_against_es():
    result = acerbi_szekely(np.ones(250), np.full(250, 1.2), np.zeros(250), 0.01)
    assert (result.statistic, result.p_value) == pytest.approx((1, 1))


def test_periods_without_a_position_are_left_out_and_counted():
    var, pnl = np.array([0.0, 0, 1, 1]), np.array([0.0, 0, -3, 1])
    result = acerbi_szekely(var, 1.5 * var, pnl, 0.25)
    assert result.statistic == pytest.approx(1 - 2 / 0.5)
    assert result.note.endswith("positive ES: 2.")


@pytest.mark.parametrize(
    ("var", "es", "reason"),
    [(1.0, None, "no ES"), (1.0, np.full(9, 0.5), "below VaR"), (0.0, np.zeros(9), "positive")],
)
def test_says_why_it_cannot_run(var, es, reason):
    result = acerbi_szekely(np.full(9, var), es, np.zeros(9), 0.01)
    assert result.p_value is None
    assert reason in result.note
