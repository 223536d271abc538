import pytest

from risk_engine.gbm.paths import simulate_paths
from risk_engine.gbm.settings import PathSettings

PAGE = "pages/monte_carlo.py"


def amounts(app):
    """The cards' figures: VaR, its simulation and estimation errors, and the short cut."""
    words = [card.value.replace("\\", "").removeprefix("± ").split(" ")[0] for card in app.metric]
    return [None if word == "Not" else float(word.replace("\u202f", "")) for word in words]


@pytest.mark.parametrize(("step", "horizon"), [("week", 52), ("day", 60)])
def test_it_estimates_from_a_bundled_rate(open_page, nbp, step, horizon):
    app = open_page(PAGE, **{"paths.step": step})
    settings = PathSettings(step=step, horizons=(horizon,), confidences=(0.95,))
    row = simulate_paths(nbp.prices["EUR/PLN"], settings, value=1e6).table.iloc[0]
    expected = row[["var", "simulation_error", "estimation_error", "square_root"]].tolist()
    assert amounts(app)[::3] == pytest.approx(expected[::3], abs=0.5)
    assert amounts(app)[1:3] == pytest.approx(expected[1:3], rel=0.005)
    assert len(app.get("plotly_chart")) == 3


def test_typed_parameters_open_on_the_papers_example(open_page):
    app = open_page(PAGE, **{"gbm.source": "typed", "gbm.value": 1_000.0})
    var, simulation_error, estimation_error, square_root = amounts(app)
    assert var == pytest.approx(251.6, abs=3 * simulation_error)
    assert estimation_error is None
    assert square_root == pytest.approx(48.99 * 52**0.5, abs=0.02)


def test_any_horizon_and_confidence_join_the_usual_ones(open_page):
    app = open_page(PAGE, **{"paths.horizon.week": 60, "paths.confidence": 97.5})
    table = app.dataframe[0].value
    assert table["Weeks"].unique().tolist() == [1, 6, 13, 26, 52, 60]
    assert table["Tolerance"].unique().tolist() == ["10%", "5%", "2.5%", "1%"]
    assert amounts(app)[0] == pytest.approx(table["VaR"].iloc[-2], abs=0.5)


def test_no_volatility_is_refused(open_page):
    app = open_page(PAGE, **{"gbm.source": "typed", "paths.sigma.week": 0.0})
    assert "volatility must be above zero" in app.error[0].value
