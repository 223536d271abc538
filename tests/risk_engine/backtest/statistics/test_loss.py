import numpy as np
import pytest
import statsmodels.api as sm
from arch.covariance.kernel import Bartlett
from scipy import signal, stats

from risk_engine.backtest.statistics.loss import diebold_mariano, quantile_loss
from risk_engine.errors import RiskError


def test_quantile_loss_by_hand():
    losses = quantile_loss(np.full(3, 10.0), np.array([-15.0, -10, 5]), 0.01)
    assert losses == pytest.approx([0.99 * 5, 0, 0.01 * 15])


def test_the_true_quantile_scores_best():
    pnl = np.random.default_rng(1).normal(size=100_000)
    offered = stats.norm.isf(0.01) * np.array([0.9, 1.0, 1.1])
    assert np.argmin([quantile_loss(var, pnl, 0.01).mean() for var in offered]) == 1


def test_diebold_mariano_agrees_with_arch_and_statsmodels():
    a, b = signal.lfilter([1], [1, -0.6], np.random.default_rng(2).exponential(size=(2, 900)))
    result = diebold_mariano(a, b)
    long_run = Bartlett(a - b, bandwidth=10).cov.long_run.item()
    assert result.statistic == pytest.approx((a - b).mean() / np.sqrt(long_run / 900))
    fit = sm.OLS(a - b, np.ones(900)).fit(cov_type="HAC", cov_kwds={"maxlags": 10}, use_t=True)
    assert result.p_value == pytest.approx(fit.pvalues[0])


@pytest.mark.parametrize("unit", [1e-200, 1.0, 1e200])
def test_the_better_model_first_gives_a_negative_statistic_in_any_unit(unit):
    pnl = np.random.default_rng(3).normal(size=5000)
    right, low = (unit * quantile_loss(np.full(5000, var), pnl, 0.01) for var in (2.33, 1.5))
    assert diebold_mariano(right, low).statistic < -3
    assert diebold_mariano(low, right).statistic == -diebold_mariano(right, low).statistic


@pytest.mark.parametrize(
    ("a", "b", "reason"),
    [
        (np.zeros(50), np.zeros(50), "never varies"),
        (np.arange(50) / 7, np.arange(50) / 7 + 0.1, "never varies"),
        (np.arange(5.0), np.ones(5), "at least 30"),
        (np.full(50, np.nan), np.ones(50), "missing"),
    ],
)
def test_says_why_it_cannot_run(a, b, reason):
    result = diebold_mariano(a, b)
    assert result.p_value is None
    assert reason in result.note


def test_refuses_different_periods():
    with pytest.raises(RiskError, match="same periods"):
        diebold_mariano(np.ones(50), np.ones(40))
