import json
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from risk_engine.backtest.statistics.battery import assess
from risk_engine.errors import RiskError


def assessed(days, exceptions_on, loss=1.1, alpha=0.01):
    pnl = np.zeros(days)
    pnl[list(exceptions_on)] = -loss
    return assess(np.ones(days), pnl, alpha, es=np.full(days, 1.2))


@pytest.mark.parametrize(
    ("days", "exceptions_on", "passed", "words"),
    [
        (
            2000,
            range(0, 2000, 100),
            True,
            "20 exceptions in 2\u202f000 periods, against 20.0 expected",
        ),
        (2000, range(0, 2000, 40), False, "too many"),
        (2000, range(0, 2000, 400), False, "too few"),
        (2000, range(500, 520), False, "Fails: exceptions come in clusters"),
        (2000, range(500, 560), False, "understates the risk. They also come in clusters"),
        (2000, [*range(0, 2000, 75), 1, 76], False, "taken together"),
        (2000, [*range(300, 360, 6), *range(900, 960, 6)], True, "in spells"),
        (1000, range(800, 1000, 25), True, "yellow zone"),
        (250, [], True, "only gross errors"),
        (249, [7], None, "needs at least 250 periods"),
        (1, [], None, "Too short to tell: 0 exceptions in 1 period,"),
        (40, range(0, 40, 8), False, "too many"),
        (50_000, [], False, "too few"),
        (50_000, range(50_000), False, "too many"),
    ],
)
def test_verdicts(days, exceptions_on, passed, words):
    result = assessed(days, exceptions_on)
    assert result.passed is passed
    assert words in result.verdict


def test_a_passing_var_with_too_low_an_es_says_so():
    result = assessed(2000, range(0, 2000, 100), loss=4)
    assert result.passed
    assert "more than ES allows" in result.verdict


def test_a_book_with_no_risk_is_not_judged():
    result = assess(np.zeros(1000), np.zeros(1000), 0.01, np.zeros(1000))
    assert (result.passed, result.exceptions, result.quantile_loss) == (None, 0, 0)


def test_zero_var_fails_on_a_book_that_moves():
    result = assess(np.zeros(1000), np.tile([1.0, -1.0], 500), 0.01)
    assert (result.passed, result.exceptions, result.expected) == (False, 500, 10)


def test_a_right_model_seldom_fails():
    samples = np.random.default_rng(1).normal(size=(400, 2500))
    failed = [not assess(np.full(2500, 2.3263), pnl, 0.01).passed for pnl in samples]
    assert 0.02 < np.mean(failed) < 0.1


amounts = st.integers(-300, 300).map(lambda cents: cents / 100)


@given(st.lists(st.tuples(amounts, amounts), min_size=1), st.sampled_from([1e-4, 0.01, 0.5]))
@example([(0.0, -1.0)], 0.01)
@example([(1.0, -2.0)] * 300, 0.01)
def test_every_figure_is_finite_or_explained(rows, alpha):
    var, pnl = np.array(rows).T
    result = assess(var, pnl, alpha, var + 0.2 * np.abs(var))
    written = json.loads(json.dumps(asdict(result), allow_nan=False))
    assert written["exceptions"] == sum(-gain > limit for limit, gain in rows)
    for test in result.tests.values():
        assert test.note if test.p_value is None else 0 <= test.p_value <= 1


@pytest.mark.parametrize(
    ("var", "pnl", "alpha", "words"),
    [
        ([], [], 0.01, "no forecasts"),
        ([1, np.nan], [0, 0], 0.01, "VaR is missing .* period 2"),
        ([1, 1], [np.inf, 0], 0.01, "P&L is missing .* period 1"),
        ([1], [0, 0], 0.01, "each of the 2 periods"),
        ([1], [0], 99, "between 0 and 1"),
    ],
)
def test_refuses_what_it_cannot_judge(var, pnl, alpha, words):
    with pytest.raises(RiskError, match=words):
        assess(var, pnl, alpha)
