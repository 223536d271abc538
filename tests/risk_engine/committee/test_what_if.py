from datetime import date

import numpy as np
import pytest
from pytest import approx

from risk_engine import RiskError, Settings, value_at_risk
from risk_engine.committee.changes import var_change
from risk_engine.committee.what_if import best_hedge, resized, what_if, with_trades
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


def test_the_best_hedge_closes_positions_that_offset_each_other_together(book):
    result = value_at_risk(book("currency,amount", "EUR,1000", "CZK,-24000"))
    hedge = best_hedge(result)
    assert (list(hedge.rows["amount"]), hedge.var) == (approx([-1000, 24000]), approx(0, abs=1e-9))


def test_the_least_notional_under_the_normal_law_is_that_of_a_search(book, nbp):
    result = value_at_risk(book("currency,amount", "EUR,1e6", "USD,5e5"), method="normal")
    rates = nbp.prices[["EUR/PLN", "USD/PLN"]]
    covariance, held = rates.pct_change()[-250:].cov().to_numpy(), rates.to_numpy()[-1] * [1e6, 5e5]
    sold = np.stack(np.meshgrid(*[np.linspace(0, 1, 401)] * 2), -1).reshape(-1, 2) * held
    var = 2.3263478740 * np.sqrt(np.sum((held - sold) @ covariance * (held - sold), axis=1))
    hedge = best_hedge(result, 0.4 * result.var)
    assert hedge.var <= 0.4 * result.var
    assert -hedge.rows["value"].sum() == approx(
        sold[var <= 0.4 * result.var].sum(1).min(), rel=0.005
    )


@pytest.mark.parametrize("method", ["filtered", "historical", "delta-gamma"])
def test_the_hedge_gives_the_var_that_it_claims_and_exceeds_no_position(mixed, method):
    result = value_at_risk(*mixed, method=method)
    hedge = best_hedge(result)
    assert hedge.var == approx(what_if(result, with_trades(mixed[0], hedge.trades)).after.var)
    assert hedge.var < result.var
    assert (-hedge.rows["value"] / hedge.rows["exposure"]).between(0, 1 + 1e-9).all()
    assert not best_hedge(result, 1.0).reached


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
