import pandas as pd
import pytest

from risk_engine.errors import BadRowsError
from risk_engine.files.options import ReadOptions
from risk_engine.files.positions import no_positions, read_positions
from risk_engine.files.source import Upload
from vardesk import export
from vardesk.ui.portfolio import grid as position_grid
from vardesk.ui.portfolio import sources as position_sources
from vardesk.worked_examples import EXAMPLES


@pytest.fixture
def page(open_page):
    return open_page("pages/portfolio.py")


def upload(page, text, name="book.csv", uploader=0):
    page.file_uploader[uploader].set_value((name, text.encode(), "text/csv")).run()
    assert not page.exception


def held(page):
    return page.session_state["portfolio"].table[["currency", "amount"]].values.tolist()


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.replace("\\", "") == label)


def test_a_clean_file_loads_at_once_and_ends_the_example(page):
    upload(page, "Waluta;Kwota\nEUR;1 000,50\n")
    assert held(page) == [["EUR", 1000.5]]
    assert page.session_state["example"] is None
    assert page.session_state["setting.as_of"] is None


def test_a_bad_file_changes_nothing_until_its_rows_are_left_out(page):
    before = held(page)
    upload(page, "currency,amount\nEUR,1\nEUX,2\nUSD,x\n")
    assert held(page) == before
    assert "2 rows cannot be used" in page.error[0].value
    labelled(page.checkbox, "Leave out the rows that cannot be used").check().run()
    assert held(page) == [["EUR", 1]]
    assert "Part of the book only" in page.warning[0].value


def test_an_answer_settles_one_file_and_not_the_next(page):
    upload(page, "currency;amount\nEUR;1,234\n")
    labelled(page.button, "Decimal comma: 1.234,5").click().run()
    assert held(page) == [["EUR", 1.234]]
    labelled(page.selectbox, "Decimal mark").set_value("point").run()
    assert held(page) == [["EUR", 1234]]
    upload(page, "currency;amount\nUSD;5,678\n")
    assert held(page) == [["EUR", 1234]]


def test_columns_can_be_remapped(page):
    upload(page, "currency,amount,Plan\nEUR,1,2\n")
    labelled(page.selectbox, "Plan").set_value("amount").run()
    assert held(page) == [["EUR", 2]]
    assert labelled(page.selectbox, "amount").value == "ignore"


def test_switching_the_base_changes_no_contract(page):
    upload(page, "type,currency,amount,strike,maturity\nforward,EUR,1,4.4,2027-03-31\n")
    labelled(page.selectbox, "Base").set_value("USD").run()
    labelled(page.selectbox, "Decimal mark").set_value("point").run()
    assert page.session_state["portfolio"].table["quote"].tolist() == ["PLN"]


def test_pasted_cells(open_page):
    page = open_page("pages/portfolio.py", **{"positions.way": "paste"})
    page.text_area[0].set_value("EUR\t1 250 000\nUSD\t-400 000").run()
    assert held(page) == [["EUR", 1_250_000], ["USD", -400_000]]


def test_examples_and_an_empty_start(open_page):
    page = open_page("pages/portfolio.py", **{"positions.way": "example"})
    labelled(page.button, "Small bank").click().run()
    assert page.session_state["example"] is EXAMPLES["bank"]
    labelled(page.button, "Start empty").click().run()
    assert (held(page), page.exception) == ([], [])


def test_shares_ask_for_prices_and_take_them(page):
    upload(page, "symbol,amount\nACME,10\n")
    assert "no prices for ACME" in page.warning[0].value
    page.file_uploader[1].set_value([("ACME.csv", b"date,close\n2026-10-26,5\n", "text/csv")]).run()
    assert not page.warning
    assert page.session_state["added_markets"]["ACME.csv"].symbols == ("ACME",)


def test_the_template_and_the_workbook_load_again():
    template = read_positions(Upload("template.csv", position_sources.template().encode()))
    assert template.table["type"].tolist() == ["cash", "cash", "forward", "put"]
    workbook = Upload("book.xlsx", export.to_xlsx(position_sources.as_sheet(template)))
    pd.testing.assert_frame_equal(read_positions(workbook).table, template.table)


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_grid_gives_back_what_it_was_given(example):
    book = EXAMPLES[example].load()
    again = position_grid.read_grid(position_grid.as_grid(book), book, "USD")
    pd.testing.assert_frame_equal(again.table, book.table, check_exact=True)


def test_edits_keep_lines_and_the_warning_of_rows_left_out():
    source = Upload("book.csv", b"currency,amount\nEUX,1\nEUR,2\n")
    book = read_positions(source, options=ReadOptions(leave_out_bad_rows=True))
    added = pd.DataFrame({"currency": [None, "usd"], "amount": [None, "1.234"]})
    edited = position_grid.read_grid(pd.concat([position_grid.as_grid(book), added]), book, "PLN")
    assert edited.table[["line", "currency", "amount"]].values.tolist() == [
        [3, "EUR", 2], [5, "USD", 1.234],
    ]  # fmt: skip
    assert (edited.name, edited.warnings) == ("book.csv (edited)", book.warnings)


def test_typed_cells_may_have_a_decimal_comma_beside_the_grids_points():
    book = EXAMPLES["straddle"].load()
    grid = position_grid.as_grid(book)
    grid.loc[0, ["amount", "strike", "volatility", "maturity"]] = (
        "1.250,5",
        "4,41",
        "5,5%",
        "3.4.27",
    )
    row = position_grid.read_grid(grid, book, "PLN").table.iloc[0]
    assert row[["amount", "strike", "volatility"]].tolist() == [1250.5, 4.41, 0.055]
    assert row["maturity"] == pd.Timestamp("2027-04-03")


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ({"currency": ["EUR"]}, "Amount"),
        ({"id": ["a"]}, ""),
        ({"currency": ["EUR"], "amount": ["1,234"]}, "Amount"),
        ({"maturity": ["03/04/2027"]}, "Maturity"),
    ],
)
def test_an_unfinished_or_unclear_row_is_named_and_not_dropped(cells, column):
    empty = no_positions("Typed")
    grid = pd.concat([position_grid.as_grid(empty), pd.DataFrame(cells)])
    with pytest.raises(BadRowsError) as refused:
        position_grid.read_grid(grid, empty, "PLN")
    assert [(problem.line, problem.column) for problem in refused.value.problems] == [(2, column)]
