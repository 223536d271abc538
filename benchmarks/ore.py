"""Historical VaR of FX forwards and options, against Open Source Risk Engine (ORE).

Each side is a whole process that starts from files. ORE is optional:
`pip install open-source-risk-engine`.
"""

import compileall
import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.measuring import Row, timed
from benchmarks.ore_inputs import BASE, LOG, MAIN_FILE, OUTPUT, THREADS, write_inputs
from risk_engine.inputs.bundled import bundled_market
from vardesk.resources import HOME

TRADES, SCENARIOS, CONFIDENCE, ROUNDS = 10_000, 250, 0.99, 3
BASE_RATE = 0.04
RATES = {"EUR": 0.02, "USD": 0.038, "CHF": 0.002, "GBP": 0.037}
VOLATILITIES = {"EUR": 0.06, "USD": 0.1, "CHF": 0.08, "GBP": 0.09}
_WORKLOAD = f"{TRADES:,} forwards and options, {SCENARIOS} scenarios, against ORE"
_TARGET = "15; within 0.01%"
_BOOK = "book.csv"
_RUN_ORE = f"""
import ORE

parameters = ORE.Parameters()
parameters.fromFile("{MAIN_FILE}")
ORE.OREApp(parameters).run()
"""


@dataclass(frozen=True)
class Answer:
    value: float
    var: float
    seconds: float


def run() -> list[Row]:
    if importlib.util.find_spec("ORE") is None:
        advice = "`pip install open-source-risk-engine`"
        return [Row(_WORKLOAD, "–", "ORE is not installed", "not run", _TARGET, False, advice)]
    # As pip does on installing, and has done for ORE.
    for package in ("risk_engine", "vardesk"):
        compileall.compile_dir(HOME / package, quiet=1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_workload(folder, TRADES)
        # In turns, so that a busy spell of the machine falls on both.
        ours, theirs = zip(
            *[(run_ours(folder), run_ore(folder)) for _ in range(ROUNDS)], strict=True
        )
    quick, slow = (median(answer.seconds for answer in side) for side in (ours, theirs))
    value_gap = abs(ours[0].value / theirs[0].value - 1)
    var_gap = abs(ours[0].var / theirs[0].var - 1)
    return [
        Row(
            _WORKLOAD,
            f"{quick:.2f} s",
            f"{slow:.1f} s, on {THREADS} threads",
            f"{slow / quick:.1f} times faster",
            _TARGET,
            slow / quick >= 15 and value_gap < 1e-4 and var_gap < 1e-4,
            f"relative differences: value {value_gap:.0e}, VaR {var_gap:.0e}; "
            f"whole processes, median of {ROUNDS}",
        )
    ]


def write_workload(folder: Path, trades: int) -> None:
    """The same book and market, as our file and as ORE's."""
    # Not refreshed rates: our process has an empty cache, and so reads the bundled ones.
    pairs = {f"{code}/{BASE}": code for code in RATES}
    prices = bundled_market("nbp").prices[list(pairs)].rename(columns=pairs).tail(SCENARIOS + 1)
    random = np.random.default_rng(1)
    kinds = random.choice(["forward", "call", "put"], trades)
    codes = pd.Series(random.choice(list(RATES), trades))
    book = pd.DataFrame(
        {
            "id": [f"T{number}" for number in range(trades)],
            "type": kinds,
            "currency": codes,
            "amount": random.normal(0, 1e6, trades).round(),
            "strike": (codes.map(prices.iloc[-1]) * random.uniform(0.9, 1.1, trades)).round(4),
            "maturity": prices.index[-1] + pd.to_timedelta(random.integers(7, 730, trades), "D"),
            "volatility": codes.map(VOLATILITIES).where(kinds != "forward"),
            "rate": BASE_RATE,
            "yield": codes.map(RATES),
        }
    )
    book.to_csv(folder / _BOOK, index=False)
    write_inputs(folder, book, prices, {BASE: BASE_RATE, **RATES}, VOLATILITIES, CONFIDENCE)


def run_ours(folder: Path) -> Answer:
    command = ["-m", "vardesk", "var", str(folder / _BOOK), "--method", "historical", "--json"]
    # ORE also takes one scenario and does not interpolate: the third worst of 250.
    rules = ["--quantile=kth-worst", f"--window={SCENARIOS}", f"--confidence={CONFIDENCE}"]
    printed, seconds = _python(
        [*command, *rules], HOME, VARDESK_CACHE=str(folder), VARDESK_HOME=str(folder)
    )
    result = json.loads(printed)
    return Answer(result["value"], result["results"][0]["var"], seconds)


def run_ore(folder: Path) -> Answer:
    _, seconds = _python(["-c", _RUN_ORE], folder)
    # ORE ends with status 0 even if a trade or an analytic has failed.
    if errors := (folder / OUTPUT / LOG).read_text(encoding="utf-8"):
        raise RuntimeError(f"ORE failed: {errors[:2_000]}")
    npv, var = (pd.read_csv(folder / OUTPUT / name) for name in ("npv.csv", "var.csv"))
    return Answer(npv["NPV(Base)"].sum(), -var.iloc[:, -1].item(), seconds)


def _python(arguments: list[str], folder: Path, **variables: str) -> tuple[str, float]:
    command, environment = [sys.executable, *arguments], os.environ | variables
    process, seconds = timed(
        lambda: subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    )
    if process.returncode:
        raise RuntimeError(f"status {process.returncode}: {process.stderr}")
    return process.stdout, seconds
