from datetime import date

import numpy as np
import pandas as pd
import pytest

from risk_engine.files.positions import read_positions
from risk_engine.inputs.market import Market
from risk_engine.sources.official import cache_file
from risk_engine.sources.quality import KINDS, Finding
from tests.pages.reading import warnings_on
from tests.risk_engine.sources.services import _no_pauses, banks, yahoo_service
from vardesk.charts.market import history

__all__ = ["_no_pauses", "banks", "yahoo_service"]

PAGE = "pages/market_data.py"
DAYS = pd.bdate_range("2024-01-02", periods=120, name="date")


def said(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


def button(app, label):
    return next(button for button in app.button if button.label == label)


def series_table(app):
    return next(grid.value for grid in app.dataframe if "Age, days" in grid.value)


def holding(symbol):
    return read_positions(pd.DataFrame({"symbol": [symbol], "currency": ["USD"], "amount": [10]}))


def split_share(name):
    prices = 80 * np.exp(np.random.default_rng(0).normal(0, 0.01, len(DAYS)).cumsum())
    prices[60:] /= 2
    return pd.DataFrame({name: prices.round(2)}, index=DAYS)


def csv_file(name, prices):
    return name, prices.to_csv().encode(), "text/csv"


def test_it_opens_on_sound_bundled_rates(open_page):
    app = open_page(PAGE)
    assert "No findings in the book's" in said(app.success)
    table = series_table(app)
    assert set(table["Source"]) == {"NBP table A"}
    assert table["In the book"].tolist() == sorted(table["In the book"], reverse=True)


def test_the_source_of_rates_can_be_changed_or_left_out(open_page):
    app = open_page(PAGE)
    app.segmented_control(key="market.rates").set_value("ecb").run()
    assert set(series_table(app)["Source"]) == {"ECB reference rates"}
    app.segmented_control(key="market.rates").set_value("none").run()
    assert "no prices yet" in said(app.info)
    assert "The book needs prices for" in warnings_on(app)
    assert button(app, "Refresh").disabled


def test_findings_warnings_and_age_are_shown_with_users_text_as_text(open_page):
    name = "**A** <b>$1$"
    own = Market(split_share(name), {name: "own.csv"}, warnings=("2024-01-03 appears twice.",))
    app = open_page(PAGE, portfolio=holding(name), added_markets={"own.csv": own})
    app.date_input(key="setting.as_of").set_value(date(2024, 7, 17)).run()
    assert "2024-01-03 appears twice." in warnings_on(app)
    assert f"old for the as-of date, 2024-07-17: {name} (30 days)" in warnings_on(app)
    assert "2-for-1 split" in said(app.markdown)
    assert "marked: possible split" in said(app.caption)
    assert not any(name in element.value for element in (*app.markdown, *app.warning))


def test_an_as_of_date_before_all_history(open_page):
    app = open_page(PAGE)
    app.date_input(key="setting.as_of").set_value(date(1990, 1, 1)).run()
    assert "There is no price by 1990-01-01" in warnings_on(app)
    assert not app.success


def test_a_refresh_and_a_failed_one(open_page, banks):
    app, last = open_page(PAGE), banks.rates["nbp"].index[-1]
    app.date_input(key="setting.as_of").set_value(last.date()).run()
    assert banks.asked == []
    button(app, "Refresh").click().run()
    assert "3 new days" in said(app.success)
    assert series_table(app)["Last"].max() == last
    banks.script = [(503, b"")] * 3
    button(app, "Refresh").click().run()
    assert f"The last good rates, to {last:%Y-%m-%d}, stay in use" in said(app.error)
    assert series_table(app)["Last"].max() == last


def test_a_damaged_cache_is_reported(open_page):
    cache_file("nbp").write_text("{")
    assert "is damaged" in warnings_on(open_page(PAGE))


def test_yahoo_is_fetched_for_this_session_alone(open_page, yahoo_service):
    app = open_page(PAGE, portfolio=holding("AAPL"))
    assert "personal use" in said(app.caption)
    assert yahoo_service.asked == []
    button(app, "Fetch from Yahoo").click().run()
    assert series_table(app).iloc[0][["Series", "Quoted in"]].tolist() == ["AAPL", "USD"]

    yahoo_service.fault = (429, "")
    next(box for box in app.text_input if box.label == "Symbols").set_value("aapl")
    button(app, "Fetch from Yahoo").click().run()
    assert "The last good download of AAPL stays in use" in said(app.error)
    assert "AAPL" in series_table(app)["Series"].tolist()

    other = open_page(PAGE, portfolio=holding("AAPL"))
    button(other, "Fetch from Yahoo").click().run()
    assert "last good" not in said(other.error)
    assert "AAPL" not in series_table(other)["Series"].tolist()


def test_an_upload_is_used_until_it_is_removed(open_page):
    app = open_page(PAGE, portfolio=holding("KGHM"))
    app.file_uploader[0].set_value([csv_file("own.csv", split_share("KGHM"))]).run()
    assert list(app.session_state["work"].draft.prices.added) == ["own.csv"]
    assert "2-for-1 split" in said(app.markdown)
    button(app, "Remove").click().run()
    assert app.session_state["work"].draft.prices.added == {}
    assert "The book needs prices for KGHM" in warnings_on(app)


@pytest.mark.parametrize(
    ("symbol", "names"), [("KGHM", ["own.csv"]), ("PKO", ["own.csv (2)", "own.csv"])]
)
def test_a_file_replaces_its_namesake_only_if_nothing_is_lost(open_page, symbol, names):
    app = open_page(PAGE, added_markets={"own.csv": Market(split_share("KGHM"))})
    app.file_uploader[0].set_value([csv_file("own.csv", split_share(symbol))]).run()
    assert list(app.session_state["work"].draft.prices.added) == names


def test_the_template_of_rates_and_volatilities_loads(open_page, examples):
    app, template = open_page(PAGE), examples / "curves.csv"
    app.file_uploader[1].set_value((template.name, template.read_bytes(), "text/csv")).run()
    assert "15 quotes for" in said(app.markdown)
    assert "Rates and volatilities" in said(app.subheader)
    assert len(app.session_state["work"].draft.prices.added["curves.csv"].curves) == 15


def test_changing_the_base_does_not_change_what_an_upload_means(open_page, nbp):
    app, euro = open_page(PAGE), nbp.series("EUR/PLN").tail(30).rename("EUR")
    app.file_uploader[0].set_value([csv_file("own.csv", euro)]).run()
    app.selectbox(key="setting.base").set_value("USD").run()
    assert list(app.session_state["work"].draft.prices.added["own.csv"].prices) == ["EUR/PLN"]


def test_the_chart_marks_every_kind_and_escapes_the_name():
    prices, day = split_share("A")["A"].drop(DAYS[5]), DAYS[5].date()
    figure = history("<b>A", prices, [Finding("<b>A", kind, (day,), "") for kind in KINDS]).figure
    line, *marks = figure.data
    assert line.name == "&lt;b&gt;A"
    assert [mark.name for mark in marks] == [kind.label for kind in KINDS.values()]
    assert {mark.y[0] for mark in marks} == {prices.iloc[4]}


def series_without_findings(app):
    return next(box for box in app.selectbox if "EUR/PLN" in box.options).options


def test_one_click_repairs_and_a_corrected_file_is_left_alone(open_page):
    faulty = split_share("ACME")
    app = open_page(PAGE, portfolio=holding("ACME"), added_markets={"a": Market(faulty)})
    assert "Possible split: adjust ACME" in said(app.markdown)
    button(app, "Repair").click().run()
    assert "Repaired: adjust ACME for a 2-for-1 split on 2024-03-26" in said(app.markdown)
    assert "ACME" in series_without_findings(app)

    corrected, work = faulty.copy(), app.session_state["work"]
    corrected.iloc[:60] /= 2
    work.change(prices=work.draft.prices.adding("a", Market(corrected)))
    assert "Not in use" in said(app.run().markdown)
    assert "ACME" in series_without_findings(app)

    work.change(prices=work.draft.prices.adding("a", Market(faulty)))
    button(app.run(), "Undo").click().run()
    assert "Possible split: adjust ACME" in said(app.markdown)


def test_a_series_is_linked_to_the_books_symbol(open_page):
    added = {"a": Market(split_share("CDR.WA").iloc[:60])}
    app = open_page(PAGE, portfolio=holding("CDR"), added_markets=added)
    assert "The book needs prices for CDR" in warnings_on(app)
    button(app, "Rename").click().run()
    assert "The book needs prices" not in warnings_on(app)
    assert series_table(app).set_index("Series").loc["CDR", "Source"] == "a table (CDR.WA)"
    button(app, "Undo").click().run()
    assert "The book needs prices for CDR" in warnings_on(app)
