import json
from datetime import date

import pytest
from pypdf import PdfReader
from pytest import approx

from risk_engine import value_at_risk
from risk_engine.files.positions.daily_files import date_in_name
from risk_engine.store.database import Database
from risk_engine.store.desks import Desks


@pytest.fixture
def file(tmp_path):
    def write(name, *rows, headings="currency,amount"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("\n".join([headings, *rows]), encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def record(vardesk):
    return lambda *arguments: vardesk("record", *arguments, "--desk", "FX")


@pytest.fixture
def records(vardesk):
    return lambda: json.loads(vardesk("history", "FX", "--json")[1])["records"]


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("pos_2026-10-23.csv", date(2026, 10, 23)),
        ("20261023 v2.xlsx", date(2026, 10, 23)),
        ("stan 03.04.2026.xls", date(2026, 4, 3)),
        ("10-23-2026.csv", date(2026, 10, 23)),
        ("03-04-2026.csv", None),
        ("2026-10-01 to 2026-10-23.csv", None),
        ("account 120261023456.csv", None),
    ],
)
def test_the_date_in_a_files_name(name, day):
    assert date_in_name(name) == day


def test_the_first_record_sets_the_policy_and_later_ones_follow_it(record, records, file, vardesk):
    book, flags = file("a.csv", "USD,1000"), ["--method", "normal", "--market", "ecb"]
    assert record(book, "--as-of", "2026-10-21", *flags)[0] == 0
    assert "policy" not in record(book, "--as-of", "2026-10-22", *flags)[2]
    assert "Horizon 5 days, not 1 day" in record(book, "--as-of", "2026-10-23", "--horizon", 5)[2]
    assert vardesk("policy", "fx", "--horizon", 4)[0] == 0
    record(book, "--as-of", "2026-10-26")
    expected = [
        value_at_risk(book, "ecb", method="normal", as_of=f"2026-10-{day}", horizon=horizon).var
        for day, horizon in ((21, 1), (22, 1), (23, 1), (26, 4))
    ]
    assert [each["var"] for each in records()] == approx(expected)


def test_a_refused_first_record_leaves_no_desk(record, file, vardesk):
    for flags in (["--as-of", "2026-10-24"], []):
        assert record(file("a.csv", "EUR,1"), *flags)[0] == 2
    assert "no desks yet" in vardesk("desks")[1]


def test_a_breach_is_recorded_exits_with_3_and_can_be_explained(record, file, vardesk):
    limits = file("limits.csv", "open-position,2%", headings="measure,limit")
    book = file("2026-10-22.csv", "EUR,1000000")
    assert "no own funds are given" in record(book, "--limits", limits)[2]
    assert [record(book, "--limits", limits, "--own-funds", 1e8)[0], record(book)[0]] == [3, 3]
    shown = vardesk("history", "FX", "--explain", "2026-10-22", "A late deal", "--json")[1]
    (event,) = json.loads(shown)["log"]
    assert (event["kind"], event["allowed"], event["explanation"]) == ("breach", 2e6, "A late deal")


def test_a_revision_needs_a_reason_and_the_first_still_opens(record, records, file, vardesk):
    record(file("2026-10-22.csv", "EUR,1000"))
    status, _, said = record(changed := file("2026-10-22.csv", "EUR,2000"))
    assert (status, "--reason" in said) == (2, True)
    record(changed, "--reason", "A late deal")
    first = vardesk("history", "FX", "--as-of", "2026-10-22", "--revision", 1, "--json")[1]
    assert [(each["revision"], each["var"]) for each in records()] == [
        (2, approx(2 * json.loads(first)["var"]))
    ]


def test_the_desk_keeps_the_answers_for_tomorrows_file(record, records, file):
    headings = "id,currency,amount"
    first = file("2026-10-22.csv", "Loan,EUR,1000", headings=headings)
    assert record(first)[0] == 2
    record(first, "--answer", "side:loan=short")
    assert "side:loan = short" in record(file("2026-10-23.csv", "Loan,EUR,5", headings=headings))[2]
    assert [each["value"] < 0 for each in records()] == [True, True]


def test_a_folder_fills_the_history_and_names_what_it_cannot(record, records, file):
    for name in ("19", "20", "21", "21 copy", "22", "24"):
        folder = file(f"past/book 2026-10-{name}.csv", f"EUR,{name[:2]}").parent
    file("past/undated.csv", "EUR,1")
    file("past/~$book 2026-10-20.csv", "a lock file")
    status, out, _ = record(folder, "--json")
    assert status == 2
    assert set(json.loads(out)["refused"]) == {"undated.csv", "2026-10-21", "2026-10-24"}
    assert [(each["as_of"][-2:], each["filled_in"]) for each in records()] == [
        ("19", True), ("20", True), ("22", True),
    ]  # fmt: skip
    assert "3 unchanged" in record(folder)[1]


def test_files_of_one_day_add_up_and_those_of_several_days_never_do(record, records, file):
    files = [
        file(f"past/{kind}-2026-10-{day}.csv", f"EUR,{amount}")
        for day in (21, 22)
        for kind, amount in (("cash", 300), ("debts", -100))
    ]
    assert "different days" in record(*files)[2]
    assert record(files[0].parent)[0] == 0
    assert records()[1]["var"] == approx(value_at_risk({"EUR": 200}, as_of="2026-10-22").var)
    assert "already recorded with these inputs" in record(*files[2:])[1]


def test_a_title_and_a_name_that_disagree_are_refused(record, file):
    stale = file("2026-10-23.csv", "currency,amount", "EUR,1", headings="As of 2026-10-22")
    assert "dated 2026-10-22 inside and 2026-10-23 by its name" in record(stale)[2]


def test_price_files_stay_with_the_desk(record, records, file, walk, tmp_path):
    prices = walk(["ACME"])
    prices.rename_axis("date").to_csv(tmp_path / "prices.csv")
    book = file("shares.csv", "ACME,10", headings="symbol,amount")
    record(book, "--as-of", "2025-12-26", "--market", tmp_path / "prices.csv")
    assert record(book, "--as-of", "2025-12-29")[0] == 0
    assert [each["pnl"] for each in records()] == approx(list(10 * prices["ACME"].diff()[-2:]))


def test_a_job_moves_the_draft_on_unless_it_holds_unrecorded_work(record, file, book):
    def amount():
        return desk.load()[0].portfolio.table["amount"][0]

    record(file("2026-10-21.csv", "EUR,1"))
    desk = Desks(Database.at_home()).named("FX")
    record(file("2026-10-22.csv", "EUR,2"))
    assert amount() == 2
    desk.save({"portfolio": book("currency,amount", "EUR,77")}, desk.stamps())
    record(file("2026-10-23.csv", "EUR,3"))
    assert amount() == 77


def test_a_recorded_day_becomes_a_report_and_a_workspace(record, records, file, vardesk, tmp_path):
    record(file("2026-10-22.csv", "EUR,100000"), "--organisation", "Huta SA")
    record(file("2026-10-23.csv", "EUR,200000"), "--comment", "Doubled")
    assert vardesk("report", "--desk", "FX", "--out", tmp_path / "r.pdf")[0] == 0
    pages = PdfReader(tmp_path / "r.pdf").pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    for part in (
        "Huta SA",
        "VaR rose from",
        "2026-10-22.csv on 2026-10-22",
        "held fixed",
        "Doubled",
    ):
        assert part in text
    vardesk("history", "FX", "--as-of", "2026-10-22", "--out", tmp_path / "day.vardesk")
    measured = json.loads(vardesk("var", tmp_path / "day.vardesk", "--json")[1])
    assert measured["results"][0]["var"] == records()[0]["var"]


def test_desks_are_renamed_copied_exported_imported_and_deleted(record, file, vardesk, tmp_path):
    record(file("2026-10-22.csv", "EUR,1"))
    steps = [
        ("rename", "fx", "Treasury"),
        ("copy", "Treasury", "Trial"),
        ("export", "Trial", tmp_path / "trial"),
        ("export", "Trial", tmp_path / "trial"),
        ("import", tmp_path / "trial"),
        ("delete", "Trial"),
        ("delete", "Trial", "--yes"),
    ]
    assert [vardesk("desks", *step)[0] for step in steps] == [0, 0, 0, 2, 0, 2, 0]
    listed = json.loads(vardesk("desks", "--json")[1])["desks"]
    assert [(each["name"], each["records"]) for each in listed] == [
        ("Treasury", 1),
        ("Trial (2)", 1),
    ]


@pytest.mark.parametrize(
    ("other", "amount", "adds_up"),
    [("fx_2026-10-19 (1)", 1, 0), ("fx_2026-10-19_corrected", 2, 0), ("x_2026-10-19", 1, 0),
     ("fx_2026-10-19_branch", 2, 1)],
)  # fmt: skip
def test_a_copy_in_a_folder_never_counts_twice(record, file, other, amount, adds_up):
    folder = file("in/fx_2026-10-19.csv", "EUR,1000").parent
    file(f"in/{other}.csv", f"EUR,{amount}000")
    status, _, err = record(folder)
    assert (status, "add up" in err, "saved twice" in err) == (
        2 - 2 * adds_up,
        adds_up,
        not adds_up,
    )


def test_history_says_what_it_cannot_test(record, file, vardesk):
    book = file("a.csv", "USD,1000")
    record(book, "--as-of", "2026-10-20")
    vardesk("policy", "FX", "--confidence", 0.95)
    assert "waits for a record" in record(book, "--as-of", "2026-10-26", "--actual-pnl", -9)[2]
    warnings = vardesk("history", "FX")[2]
    assert "confidence changed" in warnings
    assert "2026-10-26 is kept but not tested" in warnings
