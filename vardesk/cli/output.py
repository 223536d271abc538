"""Results go to standard output; warnings and progress to standard error."""

import json
import sys
import textwrap
import time
from collections.abc import Iterable
from datetime import date
from typing import Any

import numpy as np

from risk_engine.types import Progress
from vardesk.tables import Table

LIMIT_BREACHED = 3


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False, default=_plain))


def _plain(value: object) -> object:
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"{type(value).__name__} has no JSON form")


def print_text(text: str) -> None:
    """Print on any console: one without a character shows its plain stand-in."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.replace("−", "-").encode(encoding, "replace").decode(encoding))


def print_table(table: Table) -> None:
    cells = table.as_text()
    columns = []
    for name in cells:
        texts = [str(name), *cells[name]]
        align = str.rjust if name in table.kinds else str.ljust
        width = max(map(len, texts))
        columns.append([align(text, width) for text in texts])
    rows = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    print_text("\n".join(filter(None, [table.title, *rows, textwrap.fill(table.note, 100)])))


def print_tables(*tables: Table) -> None:
    """Those that have rows, each after a blank line."""
    for table in tables:
        if len(table.frame):
            print()
            print_table(table)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in dict.fromkeys(warnings):
        print(f"warning: {warning}", file=sys.stderr)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"note: {note}", file=sys.stderr)


def progress_printer() -> Progress:
    """One line rewritten in a terminal; in a log, a line every second and one at the end."""
    logged_at = time.monotonic()

    def show(share: float, task: str) -> None:
        nonlocal logged_at
        if sys.stderr.isatty():
            # Padded and with the cursor at its start, so that the next output covers it.
            line = "" if share >= 1 else f"{task}: {share:.0%}"
            print(f"\r{line:<50}\r", end="", file=sys.stderr, flush=True)
        elif share >= 1 or time.monotonic() - logged_at >= 1:
            logged_at = time.monotonic()
            print(f"{task}: {share:.0%}", file=sys.stderr)

    return show
