"""Run an installed `vardesk` away from the checkout: a figure, the reports and the dashboard."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.browser import chromium, serve, settle
from vardesk.resources import EXAMPLES


def main(command: str) -> None:
    study = [str(EXAMPLES / "study.csv"), "--as-of", "2007-12-31", "--method", "normal", "--json"]
    with tempfile.TemporaryDirectory() as folder:
        for report in ("report.pdf", "report.pptx", "report.html", "report.xlsx"):
            printed = subprocess.check_output(
                [command, "report", *study, "--out", report], cwd=folder
            )
            assert round(json.loads(printed)["results"][0]["var"], 2) == 3_634.35
            assert Path(folder, report).stat().st_size > 5_000
    with serve([command, "--no-browser", "--port"]) as address, chromium() as browser:
        page = browser.new_page()
        page.goto(f"{address}/stress")
        settle(page)
        assert "Example: Exporter" in page.get_by_test_id("stMain").inner_text()
        page.wait_for_selector(".js-plotly-plot")
        sidebar = page.get_by_test_id("stSidebar")
        themed = sidebar.evaluate("element => getComputedStyle(element).backgroundColor")
        assert themed == "rgb(241, 244, 248)", themed
    print("The installed wheel measures, reports and serves the themed dashboard.")


if __name__ == "__main__":
    main(sys.argv[1])
