"""What presents the engine: command line, dashboard, charts and reports.

Only `write_report` is public.
"""

import importlib
import os
from typing import Any

# The engine's matrices are small. On a busy machine BLAS threads spend their time waiting for
# each other, which can make a backtest ten times slower. This acts only before NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def __getattr__(name: str) -> Any:
    if name == "write_report":
        return importlib.import_module("vardesk.report.writing").write_report
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
