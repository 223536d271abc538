from dataclasses import replace

import pytest

from risk_engine import Market, RiskError, Settings, load_market
from risk_engine.desk.draft import Draft
from risk_engine.desk.policy import Policy
from risk_engine.desk.prices import OwnPrices
from risk_engine.files.profile import Profile, TableAnswers
from risk_engine.inputs.capital_rules import CapitalRules
from risk_engine.inputs.limits import Limit
from risk_engine.inputs.shocks import Shock
from risk_engine.store.desks import ConflictError, DeletedError, Desks


def test_every_part_of_a_desk_comes_back(desks, mixed, examples):
    positions, market = mixed
    repairs = market.with_repairs(["KGH=multiply:0.5"]).repairs
    added = {"prices": market, "rates": load_market(examples / "curves.csv")}
    prices = OwnPrices(added, {"ACME": "ACME"}, repairs, {"KGH": "ACME"})
    draft = Draft(positions, prices, Settings(horizon=3, as_of="2025-12-01"), ("ecb",), "Zażółć")
    policy = Policy(
        organisation="Bank Spółdzielczy",
        kind="bank",
        settings=Settings(base="EUR"),
        limits=(Limit(measure="var", share_of_own_funds=0.01), Limit(measure="es", amount=5)),
        capital=CapitalRules(own_funds=1e6, scaling=1.0),
        shocks=(Shock("Crash", (("ACME", -0.3),)),),
        budget_rates=(("EUR/PLN", 4.3),),
        profile=Profile((("encoding", "cp1250"),), (TableAnswers("a", ("b",), (("c", "d=e"),)),)),
    )
    again, same, _ = desks.create("All", draft, policy).load()
    assert same == policy
    assert (again.settings, again.sources, again.comment) == (draft.settings, ("ecb",), "Zażółć")
    assert again.portfolio.digest == positions.digest
    assert again.market.prices.equals(draft.market.prices)
    assert again.market.curves["value"].tolist() == draft.market.curves["value"].tolist()
    assert (again.market.repairs, again.market.proxies) == (repairs, {"KGH": "ACME"})


def test_a_part_saved_elsewhere_is_not_overwritten_but_another_part_can_be_saved(desk):
    stamps = desk.stamps()
    desk.save({"comment": "first"}, stamps)
    with pytest.raises(ConflictError):
        desk.save({"comment": "second"}, stamps)
    desk.save({"sources": ("ecb",)}, stamps)
    assert (desk.load()[0].comment, desk.load()[0].sources) == ("first", ("ecb",))


def test_another_owner_reaches_nothing_and_may_use_the_same_name(desks, desk, euros):
    other = Desks(desks.database, "anna")
    assert (other.listed(), other.sizes(), other.find("Treasury")) == ([], [], None)
    with pytest.raises(DeletedError):
        replace(desk, owner="anna").load()
    assert other.create("Treasury", Draft(euros(2)), Policy()).id != desk.id


@pytest.mark.parametrize("name", ["treasury", " ", "x" * 81, "a\0b"])
def test_a_name_that_is_taken_or_unusable_is_refused(desks, desk, name):
    with pytest.raises(RiskError, match="name"):
        desks.copy(desk, name)


def test_a_copy_and_an_export_hold_the_whole_desk_and_outlive_it(desks, desk, record, euros):
    record(euros(123_456), "2026-10-22", comment="Marker of this desk")
    record(euros(2), "2026-10-23", actual_pnl=-5.0)
    history, other = desk.history(), Desks(desks.database, "anna")
    copies = [desks.copy(desk, "Copy"), other.imported(desk.exported(), "desk.sqlite")]
    desks.delete(desk)
    for copy in copies:
        found = copy.history()
        assert (found.records, found.actuals, found.notes) == (
            history.records, history.actuals, history.notes,
        )  # fmt: skip
        assert copy.inputs(found.records[0]).portfolio.table["amount"][0] == 123_456
    assert b"anna" not in copies[1].exported()
    desks.delete(copies[0])
    other.delete(copies[1])
    assert b"Marker of this desk" not in desks.database.path.read_bytes()


def test_renewed_prices_replace_their_namesakes_and_keep_the_rest(walk):
    old, new = walk(["A", "B"]), walk(["B", "C"], seed=1)
    market = OwnPrices().renewing("job", Market(old)).renewing("job", Market(new)).market(())
    assert market.prices.iloc[-1].to_dict() == {**old.iloc[-1], **new.iloc[-1]}
