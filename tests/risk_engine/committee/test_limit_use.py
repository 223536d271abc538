import pytest
from pytest import approx

from risk_engine import RiskError, Settings, value_at_risk
from risk_engine.committee.limit_use import LimitUse, limit_use
from risk_engine.inputs.limits import Limit
from risk_engine.pricing.valuation import value_book


@pytest.mark.parametrize(
    ("used", "status"), [(79, "ok"), (80, "warning"), (100, "warning"), (100.01, "breach")]
)
def test_status(used, status):
    assert LimitUse(Limit(measure="var", amount=100), used).status == status


def test_a_currency_limit_counts_either_leg_of_a_cross_forward(book, nbp):
    header = "type,currency,quote,amount,strike,maturity,rate,yield"
    valuation = value_book(book(header, "forward,EUR,USD,1000,1.2,2027-03-31,0,0"), nbp, Settings())
    use = limit_use(Limit(measure="var", scope="currency", name="USD", amount=1), valuation)
    assert use.used == approx(value_at_risk(book("currency,amount", "USD,-1200")).var)


def test_a_book_is_measured_alone(mixed):
    scope, name = "book", "B"
    positions, market = mixed
    alone = value_at_risk(positions.where(positions.table[scope] == name), market)
    valuation = value_book(*mixed, Settings())
    uses = [
        limit_use(Limit(measure=m, scope=scope, name=name, amount=1), valuation)
        for m in ("var", "es")
    ]
    assert [use.used for use in uses] == approx([alone.var, alone.es])


def test_open_position_limits(book, nbp):
    positions = book("book,currency,amount", "A,EUR,100", "A,USD,-300", "B,USD,100")
    valuation, rates = value_book(positions, nbp, Settings()), nbp.prices.iloc[-1]
    scopes = [("total", ""), ("book", "A"), ("currency", "EUR")]
    uses = [
        limit_use(Limit(measure="open-position", scope=s, name=n, amount=1), valuation)
        for s, n in scopes
    ]
    assert [use.used for use in uses] == approx(
        [200 * rates["USD/PLN"], 300 * rates["USD/PLN"], 100 * rates["EUR/PLN"]]
    )
    assert limit_use(Limit(measure="var", scope="book", name="typo", amount=1), valuation).empty


def test_a_limit_stated_in_a_foreign_currency_is_still_seen_from_the_base(book, nbp):
    euro = book("currency,amount", "EUR,1000")
    valuation, in_euro = value_book(euro, nbp, Settings()), {"amount": 1, "currency": "EUR"}
    position = Limit(measure="open-position", scope="currency", name="EUR", **in_euro)
    assert limit_use(position, valuation).used == approx(1000)
    var = limit_use(Limit(measure="var", **in_euro), valuation).used
    assert var == approx(value_at_risk(euro).var / 4.4026)


def test_exploring_other_settings_does_not_move_a_limit(mixed):
    limit = Limit(measure="var", amount=1).set_in(Settings())
    exploring = value_book(*mixed, Settings(base="EUR", confidence=0.9, horizon=10, origin="mean"))
    assert limit_use(limit, exploring).used == approx(value_at_risk(*mixed).var)


@pytest.mark.parametrize(
    "fault", [{"amount": 0}, {"scope": "book"}, {"measure": "vega"}, {"warning": 80}]
)
def test_a_limit_that_means_nothing_is_refused(fault):
    with pytest.raises(RiskError, match=r"limit|warning level"):
        Limit(**{"measure": "var", "amount": 1} | fault)
