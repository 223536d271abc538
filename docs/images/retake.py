"""Retake the screenshots in this folder: `python docs/images/retake.py`."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.browser import chromium, serve_from, settle

YEAR = "A bank's year of records"
SHOTS = {
    "cash-flows": ("Cash flows", None),
    "portfolio": ("Portfolio", None),
    "overview": ("Overview", YEAR),
    "over-time": ("Currency VaR", None),
}

with TemporaryDirectory() as home, serve_from(Path(home)) as server, chromium() as browser:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(server.link)
    settle(page)
    for name, (title, desk) in SHOTS.items():
        if desk:
            page.get_by_role("combobox", name="Desk").click()
            page.get_by_role("option", name=desk).click()
            page.wait_for_timeout(1_000)
            settle(page)
        page.get_by_test_id("stSidebar").get_by_role("link", name=title).click()
        page.wait_for_timeout(1_000)
        settle(page)
        page.mouse.move(0, 0)
        page.wait_for_timeout(1_500)
        page.screenshot(path=Path(__file__).with_name(f"{name}.png"))
