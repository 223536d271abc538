import numpy as np
import pytest
import vartests

from risk_engine.backtest.statistics.duration import duration


@pytest.mark.parametrize("first", [False, True])
@pytest.mark.parametrize("last", [False, True])
@pytest.mark.parametrize("spells", [False, True])
def test_agrees_with_vartests(first, last, spells):
    chance = np.where(np.arange(3000) % 500 < 60, 0.1, 0.003) if spells else 0.03
    hits = np.random.default_rng(1).random(3000) < chance
    hits[0], hits[-1] = first, last
    result, peer = duration(hits), vartests.duration_test(hits)
    half = peer["p-value"] / 2
    assert result.statistic == pytest.approx(peer["statistic"], abs=1e-6)
    assert result.p_value == pytest.approx(half if peer["weibull shape (b)"] < 1 else 1 - half)
    assert result.rejects == spells


def test_a_long_right_sample_is_not_rejected_for_being_counted_in_whole_days():
    hits = np.random.default_rng(2).random(50_000) < 0.05
    assert vartests.duration_test(hits)["p-value"] < 0.01
    assert not duration(hits).rejects


def test_rejects_a_right_model_no_more_often_than_it_says():
    samples = np.random.default_rng(3).random((500, 2500)) < 0.01
    assert np.mean([duration(hits).rejects for hits in samples]) <= 0.05


def test_equal_waits_are_not_clustering():
    assert duration(np.arange(40_000) % 4000 == 0).p_value > 0.99


@pytest.mark.parametrize("exceptions", [0, 1, 2, 100])
def test_says_why_it_cannot_run(exceptions):
    result = duration(np.arange(100) < exceptions)
    assert (result.statistic, result.p_value) == (None, None)
    assert "exception" in result.note
