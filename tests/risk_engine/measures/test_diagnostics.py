import numpy as np
import pytest
from pytest import approx
from scipy import stats

from risk_engine import Market, RiskError, Settings
from risk_engine.measures.diagnostics import correlations, fitted_mixtures, shapiro_wilk_p
from risk_engine.pricing.valuation import value_book


@pytest.mark.parametrize("size", [12, 13, 100, 250, 2_000])
def test_shapiro_wilk_agrees_with_scipy(size):
    samples = np.random.default_rng(size).standard_t(12, (20, size))
    assert shapiro_wilk_p(samples) == approx(stats.shapiro(samples, axis=1).pvalue, rel=1e-4)


def test_a_constant_has_no_p_value_and_no_correlation(book, walk):
    prices = walk(["A", "B"]).assign(PEG=1.0)
    valuation = value_book(book("symbol,amount", "A,1", "B,1", "PEG,1"), Market(prices), Settings())
    matrix, changes = correlations(valuation, 5), prices.pct_change().iloc[-250:]
    assert matrix.loc["A", "B"] == approx(np.corrcoef(changes["A"], changes["B"])[0, 1])
    assert matrix["PEG"].isna().all()
    assert np.isnan(shapiro_wilk_p(np.zeros((1, 50)))).all()


def test_the_fitted_mixture_is_nearer_the_data_than_the_normal_law(book, nbp):
    (fit,) = fitted_mixtures(value_book(book("currency,amount", "EUR,1"), nbp, Settings()), 5)
    assert fit.deviation == approx(nbp.prices["EUR/PLN"].pct_change().iloc[-250:].std())
    assert fit.observed_shares @ np.log(fit.fitted_shares) > fit.observed_shares @ np.log(
        fit.normal_shares
    )
    grid = np.linspace(-30, 30, 6_001)
    assert np.trapezoid(grid**2 * fit.mixture.density(grid), grid) == approx(1)


def test_a_book_in_the_base_has_nothing_to_diagnose(book, nbp):
    with pytest.raises(RiskError, match="only the base currency"):
        correlations(value_book(book("currency,amount", "PLN,1"), nbp, Settings()), 5)
