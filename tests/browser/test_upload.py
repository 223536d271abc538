from pathlib import Path

from playwright.sync_api import expect

from benchmarks.browser import settle

expect.set_options(timeout=60_000)
CASES = Path(__file__).parents[1] / "risk_engine" / "files" / "cases"


def upload(page, text, encoding="utf-8"):
    file = {"name": "book.csv", "mimeType": "text/csv", "buffer": text.encode(encoding)}
    page.locator("input[type=file]").first.set_input_files(file)


def downloaded(page):
    settle(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV", exact=True).click()
    return download.value.path().read_text(encoding="utf-8-sig").splitlines()[1:]


def retype(page, steps_right, text):
    """The grid is a canvas: click the first name, and walk to the cell by keyboard."""
    settle(page)
    grid, first_name = page.get_by_test_id("stDataFrame"), {"x": 100, "y": 50}
    grid.hover(position=first_name)
    settle(page)
    grid.click(position=first_name, delay=100)
    for key in [*["ArrowRight"] * steps_right, "Enter"]:
        page.wait_for_timeout(200)
        page.keyboard.press(key)
    page.locator(".gdg-input").fill(text)
    page.wait_for_timeout(200)
    page.keyboard.press("Enter")


def test_a_polish_file_is_settled_loaded_and_downloaded(visit):
    page = visit("portfolio")
    upload(page, "Nazwa;Waluta;Kwota\n=1+1 Żółć;EUR;1.250\n", "cp1250")
    page.get_by_role("button", name="Decimal comma").click()
    page.get_by_role("button", name="Load these positions").click()
    expect(page.get_by_text("In use: book.csv")).to_be_visible()
    assert downloaded(page) == ["'=1+1 Żółć,,cash,EUR,,1250.0,,,,,,,"]


def test_a_bad_edit_is_kept_across_pages_and_used_once_mended(visit):
    page = visit("portfolio")
    upload(page, "id,currency,amount\nAccount,EUR,100\n")
    page.get_by_role("button", name="Load these positions").click()
    expect(page.get_by_text("In use: book.csv")).to_be_visible()
    retype(page, 0, "Nostro")
    expect(page.get_by_text("In use: book.csv (edited)")).to_be_visible()
    retype(page, 3, "EUX")
    expect(page.get_by_text("“EUX” is not a currency")).to_be_visible()
    for title in ("Market data", "Portfolio"):
        page.get_by_test_id("stSidebar").get_by_role("link", name=title).click()
        expect(page.get_by_role("heading", name=title, exact=True)).to_be_visible()
        settle(page)
    expect(page.get_by_text("“EUX” is not a currency")).to_be_visible()
    expect(page.get_by_text("1 position in EUR")).to_be_visible()
    retype(page, 3, "usd")
    expect(page.get_by_text("1 position in USD")).to_be_visible()
    assert downloaded(page) == ["Nostro,,cash,USD,,100.0,,,,,,,"]


def test_a_treasurers_workbook_goes_from_questions_through_the_check_to_its_var(visit):
    page, workbook = visit("portfolio"), CASES / "treasurer.xlsx"
    page.locator("input[type=file]").first.set_input_files(workbook)
    page.get_by_role("button", name="We buy EUR on the near date").click()
    settle(page)
    page.get_by_role("button", name="Short: sold, or owed by us").click()
    expect(page.get_by_text("Read 16 positions from 6 tables")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the answers").click()
    page.get_by_text("Use its budget rates").click()
    settle(page)
    page.get_by_role("button", name="Load these positions").click()
    expect(page.get_by_text("In use: treasurer.xlsx")).to_be_visible()
    expect(page.get_by_text("Against the budget")).to_be_visible()

    tomorrow = visit("portfolio")
    tomorrow.get_by_text("Use saved answers").click()
    settle(tomorrow)
    tomorrow.locator("input[type=file]").nth(1).set_input_files(download.value.path())
    expect(tomorrow.get_by_role("button", name="Stop using the profile")).to_be_visible()
    tomorrow.locator("input[type=file]").first.set_input_files(workbook)
    tomorrow.get_by_role("button", name="Load these positions").click()
    settle(tomorrow)
    tomorrow.get_by_test_id("stSidebar").get_by_role("link", name="Overview").click()
    expect(tomorrow.get_by_text("treasurer.xlsx, 16 positions")).to_be_visible()
