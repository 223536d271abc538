import socket
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from benchmarks.browser import serve, settle
from risk_engine import value_at_risk
from vardesk.ui.shell.frame import PAGES

NAMES = ["=1+1", "<b>x</b>", "[a](b)", "$x$", "#x"]


def go(page, title):
    page.get_by_test_id("stSidebar").get_by_role("link", name=title).click()
    expect(page.locator("h1")).to_have_text(title)
    settle(page)


def upload(page, file):
    page.locator("input[type=file]").first.set_input_files(file)
    page.get_by_role("button", name="Load these positions").click()
    page.get_by_text(f"In use: {file.name}").wait_for()
    settle(page)


def test_an_uploaded_csv_gives_the_reference_var(visit, examples):
    page = visit("portfolio")
    upload(page, examples / "study.csv")
    sidebar = page.get_by_test_id("stSidebar")
    sidebar.get_by_role("spinbutton", name="year").click()
    page.keyboard.type("20071231")
    page.keyboard.press("Escape")
    page.locator("h1").click()
    settle(page)
    go(page, "Currency VaR")
    expect(page.get_by_role("row").filter(has_text="Normal")).to_contain_text("3,634.35")
    expect(page.get_by_role("row").filter(has_text="3,166.32")).to_contain_text("Historical")


def test_a_deep_link_on_a_cold_server_has_the_navigation_and_stays_on_loopback(browser):
    with serve() as address, browser.new_context() as context:
        hosts = set()
        context.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
        page = context.new_page()
        page.goto(f"{address}/stress")
        settle(page)
        links = page.get_by_test_id("stSidebar").get_by_test_id("stPageLink-NavLink")
        assert [link.splitlines()[-1] for link in links.all_inner_texts()] == [
            t for t, _ in PAGES.values()
        ]
        for title, _ in PAGES.values():
            go(page, title)
            assert page.get_by_test_id("stException").count() == 0
            assert page.get_by_test_id("stAlertContentError").count() == 0
        assert hosts - {None} == {"127.0.0.1"}
        # Another loopback address would answer if the server listened on every interface.
        with socket.socket() as client:
            client.settimeout(2)
            assert client.connect_ex(("127.0.0.2", urlsplit(address).port)) != 0


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_overview_fits_a_projector(visit, scheme):
    page = visit(color_scheme=scheme)
    expect(page.locator(".js-plotly-plot")).to_have_count(2)
    assert (
        page.get_by_test_id("stMain").evaluate("main => main.scrollHeight - main.clientHeight") <= 0
    )


def test_five_users_each_see_only_their_own_book(visit, tmp_path):
    files = [tmp_path / f"desk{user}.csv" for user in range(5)]
    for user, (file, name) in enumerate(zip(files, NAMES, strict=True)):
        file.write_text(f"id,currency,amount\n{name},EUR,{user + 1}000000\n")
    pages = [visit("portfolio") for _ in files]
    for page, file in zip(pages, files, strict=True):
        upload(page, file)
    for page in pages:
        page.get_by_test_id("stSidebar").get_by_role("link", name="Overview").click()
    for page, file, name in zip(pages, files, NAMES, strict=True):
        main = page.get_by_test_id("stMain")
        expect(main).to_contain_text(f"{value_at_risk(file).var:,.0f} PLN")
        expect(main).to_contain_text(f"{name} adds the most")
        expect(main.locator(".ytick").first).to_have_text(name)
        assert [other.name in main.inner_text() for other in files].count(True) == 1
    assert "Example: Exporter" in visit().get_by_test_id("stMain").inner_text()


def test_the_reports_download_and_the_html_draws_its_charts_offline(
    visit, browser, examples, tmp_path
):
    page = visit("report")
    page.get_by_role("button", name="Write a comment").last.click()
    page.get_by_role("textbox", name="Comment").fill("Zażółć gęślą jaźń")
    page.get_by_role("button", name="Keep the comment").last.click(delay=120)
    expect(page.get_by_role("dialog")).to_have_count(0)
    settle(page)
    for label in ("PDF", "HTML"):
        with page.expect_download() as download:
            page.get_by_role("button", name=label).last.click()
        download.value.save_as(tmp_path / f"report.{label.lower()}")
    var = f"{value_at_risk(examples / 'exporter.csv').var:,.2f}"
    printed = " ".join(each.extract_text() for each in PdfReader(tmp_path / "report.pdf").pages)
    assert [var in printed, "Zażółć gęślą jaźń" in printed] == [True, True]
    with browser.new_context(offline=True) as context:
        report = context.new_page()
        report.goto((tmp_path / "report.html").as_uri())
        expect(report.locator(".js-plotly-plot .cartesianlayer")).to_have_count(4)
        expect(report.locator("table").first).to_contain_text(var)


def test_settings_hold_on_every_page(visit, examples):
    page = visit()
    sidebar = page.get_by_test_id("stSidebar")
    sidebar.get_by_role("spinbutton", name="Horizon").fill("10")
    page.keyboard.press("Enter")
    var = f"{value_at_risk(examples / 'exporter.csv', horizon=10).var:,.0f} PLN"
    for title in (
        "Stress",
        "Confidence intervals",
        "Currency VaR",
        "Market data",
        "Stress",
        "Overview",
    ):
        go(page, title)
        expect(sidebar.get_by_role("combobox", name="Base")).to_have_value("PLN")
        if title in ("Stress", "Currency VaR", "Overview"):
            expect(page.get_by_test_id("stMetric").filter(has_text=var)).to_contain_text(
                "VaR, 99%, 10 days"
            )
