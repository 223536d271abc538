from datetime import date

import numpy as np
import pytest
from pytest import approx

from risk_engine import Market, RiskError, Settings, read_positions, value_at_risk
from risk_engine.committee import stress
from risk_engine.pricing.instruments import CALL, PUT, Terms
from risk_engine.pricing.valuation import value_book


@pytest.fixture(scope="module")
def franc(book, nbp):
    return value_book(book("currency,amount", "CHF,-1000"), nbp, Settings())


def test_episodes_replay_the_real_rates(franc, nbp):
    rates = nbp.prices["CHF/PLN"]
    periods = ["2008-07-31", "2009-02-18", "2015-01-14", "2015-01-16", "2016-06-23", "2016-06-27"]
    periods += ["2020-03-06", "2020-03-23", "2021-09-30", "2022-10-21", "2022-02-23", "2022-03-07"]
    expected = [
        franc.value * (rates[end] / rates[start] - 1)
        for start, end in zip(periods[::2], periods[1::2], strict=True)
    ]
    assert [result.pnl for result in stress.episodes(franc)] == approx(expected)


def test_there_is_no_figure_where_most_of_the_risk_has_no_data(book, nbp):
    valuation = value_book(book("currency,amount", "INR,1000", "EUR,5"), nbp, Settings())
    first, second, *_ = stress.episodes(valuation)
    assert (first.pnl, first.missing) == (None, ("INR/PLN",))
    assert second.pnl > 0


def test_a_lesser_factor_without_data_follows_the_others_and_is_named(book, nbp):
    rates = nbp.prices[["EUR/PLN"]].assign(**{"BGN/PLN": nbp.prices["EUR/PLN"]["2012":] / 2})
    valuation = value_book(
        book("currency,amount", "EUR,1000", "BGN,500"), Market(rates), Settings()
    )
    autumn = stress.episodes(valuation)[0]
    euro = rates["EUR/PLN"]
    assert autumn.pnl == approx(valuation.value * (euro["2009-02-18"] / euro["2008-07-31"] - 1))
    assert [str(each) for each in autumn.stand_ins] == [
        "BGN/PLN (20.0% of the risk) moves as 1.00 × EUR/PLN"
    ]


@pytest.mark.parametrize("days", [1, 10])
def test_worst_periods_do_not_overlap(franc, nbp, days):
    pnl = franc.value * nbp.prices["CHF/PLN"].pct_change(days)
    results = stress.worst_periods(franc, days)
    assert (results[0].pnl, results[0].end) == (approx(pnl.min()), pnl.idxmin().date())
    spans = sorted((result.start, result.end) for result in results)
    assert [spans[0][1] <= spans[1][0], spans[1][1] <= spans[2][0]] == [True, True]


def test_a_typed_shock_moves_spot_and_volatility_without_decay(examples, nbp):
    chosen = Settings(as_of=date(2025, 12, 30), decay=True, horizon=10)
    valuation = value_book(read_positions(examples / "straddle.csv"), nbp, chosen)
    shocked = Terms(4.2293 * 1.1, 4.23, 31 / 365, 0.08, 0.04, 0.02)
    result = stress.typed(valuation, stress.Shock("up", (("EUR/PLN", 0.1),), 0.03))
    assert result.pnl == approx(-1e6 * (CALL.value(shocked) + PUT.value(shocked)) - valuation.value)
    assert stress.typed(valuation, stress.Shock("slip", (("GBP/PLN", 0.1),))).missing == (
        "GBP/PLN",
    )
    with pytest.raises(RiskError, match="cannot change by -100%"):
        stress.Shock("gone", (("EUR/PLN", -1.0),))


def test_a_shock_typed_in_one_base_is_the_same_event_in_another(book, nbp):
    positions = book("currency,amount", "EUR,1000", "USD,-500", "PLN,300")
    shock = stress.Shock("fall", (("EUR/PLN", -0.2),))
    zloty, euro = (value_book(positions, nbp, Settings(base=base)) for base in ("PLN", "EUR"))
    after = zloty.value + stress.typed(zloty, shock).pnl
    assert euro.value + stress.typed(euro, shock).pnl == approx(after / (0.8 * 4.4026))


def test_stressed_var_is_the_highest_historical_var_of_todays_book(franc, nbp):
    pnl = franc.value * nbp.prices["CHF/PLN"].pct_change().dropna()
    highest = (
        -pnl.rolling(250)
        .apply(np.quantile, raw=True, kwargs={"q": 0.01, "method": "weibull"})
        .min()
    )
    stressed = stress.stressed_var(franc)
    assert stressed.var == approx(highest)
    then = value_at_risk(franc.portfolio, method="historical", as_of=stressed.end)
    assert (then.first_date, then.var / then.value) == (
        stressed.start,
        approx(stressed.var / franc.value),
    )
