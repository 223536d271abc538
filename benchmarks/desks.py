"""Ten years of daily records: their size, the time to open History, and the cost of one more."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.browser import chromium, serve_from, settle
from benchmarks.measuring import Row
from risk_engine import read_positions
from risk_engine.desk.draft import Draft
from risk_engine.desk.policy import Policy
from risk_engine.desk.prices import OwnPrices
from risk_engine.inputs.bundled import bundled_market
from risk_engine.inputs.limits import Limit
from risk_engine.inputs.portfolio import Portfolio
from risk_engine.store.database import FILE_NAME, Database
from risk_engine.store.desks import Desks
from risk_engine.store.recording import fill_in

DAYS, POSITIONS, TRIES = 2_520, 200, 5
CURRENCIES = ["EUR", "USD", "CHF", "GBP", "CZK", "SEK", "NOK", "JPY", "HUF", "CAD"]
_LAST_CHART = """[...document.querySelectorAll('.legendtext')].some(
  label => label.textContent.includes('whole book'))"""


def positions(day: pd.Timestamp, random: np.random.Generator) -> pd.DataFrame:
    """Every amount changes every day, and a quarter of the rows are forwards."""
    currency, forward = np.resize(CURRENCIES, POSITIONS), np.arange(POSITIONS) % 4 == 0
    spot = bundled_market("nbp").prices.loc[day, [f"{code}/PLN" for code in currency]].to_numpy()
    terms = {
        "strike": (spot * random.normal(1, 0.02, POSITIONS)).round(6),
        "maturity": day + pd.to_timedelta(random.integers(20, 400, POSITIONS), "D"),
        "rate": 0.04,
        "yield": 0.02,
    }
    held = {
        "id": [f"Deal {number}" for number in random.integers(10**7, size=POSITIONS)],
        "type": np.where(forward, "forward", "cash"),
        "currency": currency,
        "amount": (random.normal(0, 1e6, POSITIONS) / spot).round(2),
    }
    return pd.DataFrame(held).join(pd.DataFrame(terms)[forward])


def _fill(home: Path, days: pd.DatetimeIndex, random: np.random.Generator) -> float:
    first = read_positions(positions(days[0], random))

    def book(day: pd.Timestamp) -> Portfolio:
        table = first.table.assign(**positions(day, random))
        return replace(first, table=table, as_of=day.date())

    policy = Policy(limits=(Limit(measure="var", amount=3e5),))
    desk = Desks(Database(home / FILE_NAME)).create("Bank", Draft(book(days[-1])), policy)
    books, started = {day.date(): book(day) for day in days}, time.perf_counter()
    if refusals := fill_in(desk, books, OwnPrices())[1]:
        raise next(iter(refusals.values()))
    return time.perf_counter() - started


def _command_seconds(home: Path, *arguments: object) -> float:
    started = time.perf_counter()
    command = [sys.executable, "-m", "vardesk", *map(str, arguments)]
    done = subprocess.run(
        command, env=os.environ | {"VARDESK_HOME": str(home)}, capture_output=True
    )
    if done.returncode not in (0, 3):
        raise RuntimeError(done.stderr.decode())
    return time.perf_counter() - started


def _history_seconds(home: Path, start: str) -> float:
    """From a click on the page `start` to the three charts, in a new browser profile each time."""
    times = []
    with serve_from(home) as server, chromium() as browser:
        for _ in range(TRIES):
            page = browser.new_page()
            page.goto(server.link.replace("/?", f"/{start}?"))
            settle(page)
            started = time.perf_counter()
            page.get_by_role("link", name="History").click()
            page.wait_for_function(_LAST_CHART)
            times.append(time.perf_counter() - started)
            page.close()
    return statistics.median(times)


def run() -> list[Row]:
    days, random = bundled_market("nbp").prices.index[-DAYS - TRIES :], np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        home, file = Path(folder), Path(folder, "positions.csv")
        filling = _fill(home, days[:DAYS], random)
        megabytes = (home / FILE_NAME).stat().st_size / 1e6
        # Neither page reads the records. The second has no chart, so plotly is still to be loaded.
        opening, first = (_history_seconds(home, start) for start in ("intervals", "desks"))
        pairs = []
        for day in days[DAYS:]:
            positions(day, random).to_csv(file, index=False)
            book = file, "--as-of", day.date()
            recording = _command_seconds(home, "record", *book, "--desk", "Bank")
            pairs.append((recording, _command_seconds(home, "var", *book)))
    record, var = np.median(pairs, axis=0)
    filled, tries = f"filled in {filling:.0f} s", f"median of {TRIES}"
    size = f"{DAYS:,} records of {POSITIONS} positions"
    return [
        Row(size, f"{megabytes:.0f} MB", "–", "–", "100 MB", megabytes < 100, filled),
        Row(
            "History of those",
            f"{opening:.2f} s",
            "–",
            "–",
            "about 1 s",
            opening < 1.25,
            f"{tries}; {first:.1f} s if it is the browser's first chart",
        ),
        Row(
            "`vardesk record` on them",
            f"{record:.2f} s",
            f"{var:.2f} s for `var`",
            f"{record / var:.2f} times the time",
            "1.5",
            record <= 1.5 * var,
            tries,
        ),
    ]
