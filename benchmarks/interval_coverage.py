"""How often each method's 95% interval holds the true one-day VaR, on simulated histories.

python -m benchmarks.interval_coverage [--histories N] [--returns N] [--method NAME]
"""

import argparse
from typing import Any

import numpy as np

from benchmarks.histories import PROCESSES, Process, market_of
from risk_engine import read_positions, value_at_risk

METHODS = ("filtered", "garch", "ewma", "hull-white", "historical", "normal")


def coverage(process: Process, histories: int, returns: int, seed: int, **settings: Any) -> float:
    share = read_positions({"symbol": ["X"], "amount": [1.0]})
    simulated = process.simulate(histories, returns, settings.get("confidence", 0.99), seed)
    held = []
    for changes, true_var in zip(*simulated, strict=True):
        interval = value_at_risk(share, market_of(changes), **settings).interval
        held.append(interval is not None and interval.lower <= true_var <= interval.upper)
    return float(np.mean(held))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.interval_coverage")
    parser.add_argument("--histories", type=int, default=500)
    parser.add_argument("--returns", type=int, default=1_000)
    parser.add_argument("--confidence", type=float, default=0.99)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--method", action="append", help="repeatable")
    options = parser.parse_args()
    print(f"| Method | {' | '.join(PROCESSES)} |\n" + "|---" * (1 + len(PROCESSES)) + "|")
    size = options.histories, options.returns, options.seed
    for method in options.method or METHODS:
        shares = (
            coverage(process, *size, method=method, confidence=options.confidence)
            for process in PROCESSES.values()
        )
        print(f"| `{method}` | {' | '.join(f'{share:.1%}' for share in shares)} |", flush=True)


if __name__ == "__main__":
    main()
