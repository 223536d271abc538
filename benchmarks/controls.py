"""How long each page takes in Chromium after a changed control, against its own rerun."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.browser import chromium, serve, settle
from benchmarks.measuring import Row
from risk_engine.methods.registry import METHODS
from vardesk.resources import APP
from vardesk.ui.shell.frame import PAGES

# The developer's toolbar brings the key that reruns a page unchanged.
_SERVER = [sys.executable, "-m", "streamlit", "run", str(APP), "--server.headless=true"]
_SERVER += ["--client.toolbarMode=developer", "--server.port"]
_STOPWATCH = """() => {
  const app = document.querySelector('[data-testid="stApp"]');
  window.seconds = null;
  let started = null;
  const start = () => { started = performance.now(); };
  document.addEventListener('keydown', start, {capture: true, once: true});
  const observer = new MutationObserver(() => {
    if (started === null || app.dataset.testScriptState !== 'notRunning') return;
    observer.disconnect();
    requestAnimationFrame(() => { window.seconds = (performance.now() - started) / 1000; });
  });
  observer.observe(app, {attributeFilter: ['data-test-script-state']});
}"""


def _seconds_after(page: Page, key: str) -> float:
    page.evaluate(_STOPWATCH)
    page.keyboard.press(key)
    seconds = page.wait_for_function("window.seconds", timeout=120_000).json_value()
    settle(page)
    return float(seconds)


def _rerun(page: Page) -> float:
    page.locator("h1").click()
    return _seconds_after(page, "r")


def _type(page: Page, role: str, label: str, value: str) -> float:
    control = page.get_by_role(role, name=label).first  # type: ignore[arg-type]
    control.click()
    control.fill(value)
    page.wait_for_timeout(200)
    return _seconds_after(page, "Enter")


def _changes(page: Page) -> dict[str, Callable[[], float]]:
    """Each leads to settings that the session has not seen, so nothing comes from its cache."""
    changes: dict[str, Callable[[], float]] = {}
    for label, values in (("Confidence", ("97.5", "98")), ("Horizon", ("5", "10"))):
        if page.get_by_role("spinbutton", name=label).count():
            changes |= {
                f"{label} {value}": partial(_type, page, "spinbutton", label, value)
                for value in values
            }
    if page.get_by_test_id("stSidebar").get_by_role("combobox", name="Method").count():
        labels = [method.label for method in METHODS.values()][1:]
        changes |= {label: partial(_type, page, "combobox", "Method", label) for label in labels}
    return changes


def _row(page: Page, title: str) -> Row | None:
    rerun = median(_rerun(page) for _ in range(5))
    seconds = {name: change() for name, change in _changes(page).items()}
    if not seconds:
        return None
    usual, slowest = median(seconds.values()), max(seconds, key=seconds.__getitem__)
    over = sum(each > 3 * rerun for each in seconds.values())
    faults = page.get_by_test_id("stAlertContentError").count()
    return Row(
        f"Changed control: {title}",
        f"median {usual:.2f} s, most {seconds[slowest]:.2f} s ({slowest})",
        f"{rerun:.2f} s",
        f"median {usual / rerun:.1f}, most {seconds[slowest] / rerun:.1f} times",
        "3",
        not over and not faults,
        f"{over} of {len(seconds)} changes over the target",
    )


def run() -> list[Row]:
    rows = []
    with serve(_SERVER) as address, chromium() as browser:
        # The first visit loads the methods' libraries, which a server does once.
        for script, (title, _) in [next(iter(PAGES.items())), *PAGES.items()]:
            with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
                page = context.new_page()
                page.goto(address if script == "app.py" else f"{address}/{Path(script).stem}")
                settle(page)
                rows.append(_row(page, title))
    return [row for row in rows[1:] if row]
