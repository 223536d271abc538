from datetime import date

import numpy as np
import pytest
from pytest import approx

from risk_engine import RiskError, Settings, value_at_risk
from risk_engine.committee.changes import var_change
from risk_engine.committee.what_if import best_hedges, resized, what_if, with_trades
from risk_engine.pricing.valuation import value_book

SINCE = date(2025, 9, 30)


def test_a_trade_or_a_resize_gives_the_var_of_the_changed_book(book):
    held = book("currency,amount", "EUR,1000")
    before = value_at_risk(held, as_of=SINCE)
    added = what_if(before, with_trades(held, book("currency,amount", "USD,-500").table))
    assert added.after.var == approx(
        value_at_risk(book("currency,amount", "EUR,1000", "USD,-500"), as_of=SINCE).var
    )
    assert what_if(before, resized(held, 0, 250)).after.var == approx(before.var / 4)
    assert list(held.table["amount"]) == [1000]


def test_the_best_hedge_under_the_normal_law_is_the_regression_hedge(book, nbp):
    result = value_at_risk(book("currency,amount", "EUR,1000", "USD,400"), method="normal")
    rates = nbp.prices[["EUR/PLN", "USD/PLN"]]
    covariance, exposures = (
        rates.pct_change().iloc[-250:].cov().to_numpy(),
        rates.iloc[-1].to_numpy() * [1000, 400],
    )
    hedges = best_hedges(result).set_index("currency").loc[["EUR", "USD"]]
    assert list(hedges["value"]) == approx(-(covariance @ exposures) / np.diag(covariance))


@pytest.mark.parametrize("method", ["filtered", "historical"])
def test_no_hedge_raises_var_and_each_gives_the_var_that_it_claims(book, mixed, method):
    result = value_at_risk(*mixed, method=method)
    for hedge in best_hedges(result).itertuples():
        trade = book("currency,amount", f"{hedge.currency},{hedge.amount:.6f}").table
        assert hedge.var == approx(what_if(result, with_trades(mixed[0], trade)).after.var)
        assert hedge.var <= result.var


def test_each_cause_of_a_change_in_closed_form(book, nbp):
    now = value_book(book("currency,amount", "USD,300"), nbp, Settings(method="normal"))
    change = var_change(now, book("currency,amount", "USD,100"), SINCE)
    rates = nbp.prices["USD/PLN"]
    risk = 2.3263478740 * rates.pct_change().rolling(250).std()
    (old_rate, new_rate), (old_risk, new_risk) = (
        each[["2025-09-30", "2026-10-26"]] for each in (rates, risk)
    )
    assert change.before == approx(100 * old_rate * old_risk)
    assert change.positions == approx(200 * old_rate * old_risk)
    assert change.levels == approx(300 * (new_rate - old_rate) * old_risk)
    assert change.volatility == approx(300 * new_rate * (new_risk - old_risk))


@pytest.mark.parametrize("method", ["filtered", "hull-white", "delta-gamma"])
def test_the_causes_add_up_to_todays_var(book, mixed, method):
    earlier = book("currency,amount", "CHF,5000")
    change = var_change(value_book(*mixed, Settings(method=method)), earlier, SINCE)
    assert change.before == approx(value_at_risk(earlier, mixed[1], method=method, as_of=SINCE).var)
    assert change.after == approx(value_at_risk(*mixed, method=method).var)


def test_a_history_of_snapshots_is_its_own_earlier_book(book, nbp):
    history = book("date,currency,amount", "2025-09-30,EUR,100", "2025-10-31,EUR,200")
    now = value_book(history, nbp, Settings())
    change = var_change(now, history, SINCE)
    assert change.positions == approx(change.before)
    with pytest.raises(RiskError, match="after the as-of date"):
        var_change(now, history, date(2026, 1, 2))
