import numpy as np
import pytest
from arch import arch_model
from arch.univariate import EWMAVariance, ZeroMean
from pytest import approx
from scipy import stats

from risk_engine import Market, value_at_risk
from risk_engine.methods.volatility_filter import scenario_scales

REFIT_DAY = 6_250


@pytest.fixture(scope="module")
def hedged(book):
    return book("currency,amount", "EUR,1000", "USD,-600")


def changes_and_exposures(nbp, day):
    rates = nbp.prices[["EUR/PLN", "USD/PLN"]].iloc[: day + 1]
    return rates.pct_change().to_numpy()[-1_000:], rates.iloc[-1].to_numpy() * [1000, -600]


def test_ewma_against_arch(hedged, nbp):
    changes, exposures = changes_and_exposures(nbp, REFIT_DAY)
    peer = ZeroMean(changes @ exposures, volatility=EWMAVariance(0.94), rescale=False).fit(
        disp="off"
    )
    result = value_at_risk(hedged, method="ewma", as_of=nbp.prices.index[REFIT_DAY])
    assert result.var == approx(
        stats.norm.ppf(0.99) * peer.forecast().variance.iloc[-1, 0] ** 0.5, rel=1e-5
    )


@pytest.mark.parametrize("days_since_fit", [0, 17])
def test_garch_against_arch_with_the_fit_of_the_last_scheduled_day(hedged, nbp, days_since_fit):
    def model(day):
        changes, exposures = changes_and_exposures(nbp, day)
        return arch_model(changes @ exposures / 10, mean="Zero", dist="t", rescale=False)

    parameters = model(REFIT_DAY).fit(disp="off").params
    day, dof = REFIT_DAY + days_since_fit, parameters["nu"]
    deviation = 10 * model(day).fix(parameters).forecast().variance.iloc[-1, 0] ** 0.5
    law = stats.t(dof, scale=deviation * np.sqrt((dof - 2) / dof))
    result = value_at_risk(hedged, method="garch", as_of=nbp.prices.index[day])
    expected = [law.ppf(0.99), law.expect(lb=law.ppf(0.99), conditional=True)]
    assert [result.var, result.es] == approx(expected, rel=2e-3)


def test_simulated_garch_agrees_with_its_closed_form(book):
    header = "type,currency,amount,strike,maturity,volatility,rate,yield"
    terms = "4.4,2027-03-31,0.06,0.04,0.02"
    synthetic = book(
        header, f"call,EUR,1000,{terms}", f"put,EUR,-1000,{terms}", "cash,USD,-600,,,,,"
    )
    forward = book(header, "forward,EUR,1000,4.4,2027-03-31,,0.04,0.02", "cash,USD,-600,,,,,")
    simulated, closed = (value_at_risk(each, method="garch") for each in (synthetic, forward))
    assert (simulated.revalues_in_full, closed.revalues_in_full) == (True, False)
    assert simulated.var == approx(closed.var, rel=0.01)


def test_filtered_scales_by_the_books_own_series(hedged, nbp):
    changes, exposures = changes_and_exposures(nbp, len(nbp.prices) - 1)
    scales = scenario_scales((changes @ exposures)[None])[0]
    result = value_at_risk(hedged)
    assert result.var == approx(
        -np.quantile(scales * (changes @ exposures), 0.01, method="weibull")
    )
    assert result.returns == 1_000


def test_filtered_compounds_scaled_days_for_overlapping_changes(book, walk):
    prices = walk(["A"])
    changes = prices["A"].pct_change().to_numpy()[1:]
    daily = 1 + changes * scenario_scales(changes[None])[0]
    pnl = [prices["A"].iloc[-1] * (daily[start : start + 5].prod() - 1) for start in range(396)]
    result = value_at_risk(
        book("symbol,amount", "A,1"), Market(prices), horizon=5, scaling="overlapping"
    )
    assert result.var == approx(-np.quantile(pnl, 0.01, method="weibull"))


@pytest.mark.parametrize("method", ["filtered", "garch"])
def test_a_straddle_takes_its_scale_from_its_own_factor(book, walk, method):
    prices = walk(["ROUGH", "CALM"], 600)
    changes = prices.pct_change().fillna(0)
    changes.iloc[-15:] *= [4, 0.2]
    prices = (1 + changes).cumprod()
    market = Market(100 * prices / prices.iloc[-1])
    header = "type,symbol,amount,strike,maturity,volatility,rate,yield"
    straddle = [f"{kind},ROUGH,-1000,100.2,2026-01-30,0.2,0,0" for kind in ("call", "put")]
    alone = value_at_risk(book(header, *straddle), market, method=method)
    beside = value_at_risk(book(header, *straddle, "share,CALM,60,,,,,"), market, method=method)
    assert beside.var == approx(alone.var, rel=0.05)
    assert (
        alone.var > 1.5 * value_at_risk(book(header, *straddle), market, method="monte-carlo").var
    )


@pytest.mark.parametrize("method", ["filtered", "garch"])
@pytest.mark.parametrize(
    ("cash", "option"),
    [
        ("cash,CHF,200000,,,,,", "call,USD,-5000000,4.1,2015-02-19,0.1,0.02,0.01"),
        ("cash,USD,1000000,,,,,", "call,CHF,-5000000,4.75,2015-02-19,0.1,0.02,0.01"),
    ],
)
def test_a_far_option_is_not_scaled_by_the_storm_or_calm_of_other_cash(book, method, cash, option):
    header = "type,currency,amount,strike,maturity,volatility,rate,yield"
    *alone, both = (
        value_at_risk(book(header, *rows), method=method, as_of="2015-01-19").var
        for rows in ([cash], [option], [cash, option])
    )
    assert 0.6 * max(alone) < both < 1.2 * sum(alone)


def test_a_tiny_option_barely_moves_the_var_of_a_hedged_book(book):
    rows = ["type,currency,amount,strike,maturity,volatility,rate,yield"]
    rows += ["cash,EUR,1000000,,,,,", "cash,USD,-600000,,,,,"]
    with_option = book(*rows, "call,EUR,-1,4.4,2027-03-31,0.06,0.04,0.02")
    assert value_at_risk(with_option).var == approx(value_at_risk(book(*rows)).var, rel=1e-5)
