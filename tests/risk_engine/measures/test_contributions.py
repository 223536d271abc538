import numpy as np
import pytest
from pytest import approx

from risk_engine import contributions, value_at_risk
from risk_engine.committee.what_if import resized
from risk_engine.methods.registry import METHODS

CLOSED_FORMS = ["normal", "ewma", "delta-gamma", "delta-gamma-exact", "cornish-fisher"]
VARIANTS = [{}, {"mean": "estimated", "decay": True, "horizon": 10, "base": "EUR"}]
VARIANTS.append(VARIANTS[1] | {"origin": "mean"})


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("chosen", VARIANTS)
def test_components_add_up(mixed, method, chosen):
    result = value_at_risk(*mixed, method=method, paths=2_000, **chosen)
    for by, most in (("position", 3), ("book", None)):
        totals = (
            contributions(result, by, most).table[["value", "component_var", "component_es"]].sum()
        )
        assert list(totals) == approx([result.value, result.var, result.es], rel=1e-7)


@pytest.mark.parametrize("method", [*CLOSED_FORMS, "historical"])
@pytest.mark.parametrize("chosen", VARIANTS)
def test_components_are_the_derivatives_by_each_position(mixed, method, chosen):
    positions, market = mixed
    table = contributions(value_at_risk(*mixed, method=method, **chosen)).table.set_index("name")
    for row in (0, 3, 6, 9, 10):
        name, amount = positions.table.loc[row, ["id", "amount"]]
        up, down = (
            value_at_risk(resized(positions, row, amount * times), market, method=method, **chosen)
            for times in (1.0001, 0.9999)
        )
        assert table.loc[name, "component_es"] == approx((up.es - down.es) / 2e-4, rel=1e-3)
        if method in CLOSED_FORMS:
            slope = (up.var - down.var) / 2e-4
            assert table.loc[name, "component_var"] == approx(slope, rel=1e-3)
            assert table.loc[name, "marginal_var"] * table.loc[name, "size"] == approx(
                slope, rel=1e-3
            )


def test_simulated_components_approach_the_normal_ones(examples):
    normal, simulated = (
        contributions(value_at_risk(examples / "study.csv", method=method, paths=100_000)).table
        for method in ("normal", "monte-carlo")
    )
    assert list(simulated["component_var"]) == approx(list(normal["component_var"]), rel=0.05)


@pytest.mark.parametrize("method", ["filtered", "historical", "delta-gamma"])
def test_stand_alone_and_incremental_var_are_those_of_the_smaller_books(mixed, method):
    positions, market = mixed
    result = value_at_risk(*mixed, method=method)
    parts = contributions(result, "book", incremental=True)
    for row in parts.table.itertuples():
        inside = positions.table["book"] == row.name
        alone, rest = (
            value_at_risk(positions.where(k), market, method=method) for k in (inside, ~inside)
        )
        assert (row.standalone_var, row.incremental_var) == approx(
            (alone.var, result.var - rest.var)
        )
    assert parts.diversification_benefit == approx(parts.table["standalone_var"].sum() - result.var)


def test_lone_holdings_share_a_measurement_only_if_they_are_on_the_same_side(book):
    amounts = {"a": 100, "b": 300, "c": -100, "d": -50, "e": 0}
    positions = book("id,currency,amount", *(f"{name},USD,{n}" for name, n in amounts.items()))
    table = contributions(value_at_risk(positions)).table.set_index("name")
    for name, amount in amounts.items():
        alone = value_at_risk(book("currency,amount", f"USD,{amount}"))
        assert table.loc[name, "standalone_var"] == approx(alone.var)
    assert np.isnan(table.loc["e", "marginal_var"])


def test_positions_of_one_name_stay_apart(book):
    result = value_at_risk(book("id,currency,amount", "x,EUR,2", "x,EUR,1"))
    assert list(contributions(result).table["name"]) == ["x (line 2)", "x (line 3)"]


def test_only_a_group_of_one_exposure_has_a_marginal_var(mixed, book):
    by_currency = contributions(value_at_risk(*mixed), "currency").table.set_index("name")
    assert list(by_currency["marginal_var"].dropna().index) == ["CHF"]
    result = value_at_risk(book("currency,amount", "EUR,5", "EUR,-2"), method="normal")
    assert contributions(result, "currency").table["marginal_var"][0] == approx(
        result.var / result.value
    )
