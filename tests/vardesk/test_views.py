"""What pages and reports say, apart from where they say it."""

import pytest
from pytest import approx

import risk_engine
from vardesk.views.papers import PAPERS
from vardesk.views.warnings import by_gravity


def test_a_warning_that_changes_the_meaning_comes_first_and_stays_open(book):
    """The engine's own sentences, so that a reworded one cannot fold away unseen."""
    positions = book(
        "type,currency,amount,maturity,coupon,price,strike",
        "forward,EUR,1000000,2027-03-31,,,4.3",
        "bond,PLN,1000000,2031-06-30,3%,100,",
    )
    warnings = risk_engine.value_at_risk(positions, as_of="2026-12-01").warnings
    grave, rest = by_gravity(reversed(warnings))
    assert ["not riskless" in grave[0], "2026-10-26" in grave[1], len(grave)] == [True, True, 2]
    assert rest
    assert sorted([*grave, *rest]) == sorted(warnings)


@pytest.mark.parametrize(
    ("paper", "within"), [("krawczak", 0.01), ("iskra", 0.02), ("tyminski", 0.04)]
)
def test_our_figures_are_near_the_published_ones(paper, within):
    for _, published, ours in PAPERS[paper].rows():
        assert float(ours.rstrip("%")) == approx(float(published.rstrip("%")), rel=within)


def test_the_studys_three_spells_without_normality_are_found():
    (_, _, peak), (_, _, spells) = PAPERS["ludwiczak"].rows()
    assert peak.startswith("2009-0")
    assert [spell[:4] for spell in spells.split("; ")] == ["2008", "2010", "2011"]
