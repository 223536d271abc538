"""Parse the command line, run one command, and turn errors into exit statuses."""

import argparse
import gc
import importlib
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

from risk_engine.version import __version__
from vardesk.cli import dashboard

BAD_INPUT = 2


# Each command's module and summary. Only the module that is asked for is imported.
COMMANDS = {
    "var": ("var", "VaR and ES of a book"),
    "cashflow": ("cashflow", "cash flow at risk, hedge ratios and what to hedge"),
    "rates": ("rates", "interest-rate risk of a book"),
    "backtest": ("backtest", "test past forecasts for a book"),
    "validate": ("backtest", "test another system's date,var,pnl series"),
    "interval": ("interval", "VaR of one price with its confidence interval, or a study of many"),
    "report": ("report", "write the risk committee's report"),
    "workspace": ("report", "save positions, limits, settings and prices"),
    "record": ("record", "add a day to a desk's record"),
    "history": ("history", "a desk's daily record"),
    "policy": ("policy", "show or change a desk's policy"),
    "desks": ("desks", "list, rename, copy, export, import or delete desks"),
    "backup": ("desks", "copy every desk to a file, even while they are in use"),
    "restore": ("desks", "put a backup in place of every desk"),
    "positions": ("positions", "print a positions file as it was read"),
    "prices": ("prices", "print files of prices or curves as they were read"),
    "refresh": ("refresh", "fetch the latest exchange rates, yield curves or policy rates"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    with _without_collecting() if arguments is None else nullcontext():
        arguments = sys.argv[1:] if arguments is None else list(arguments)
        options = _parser(next(iter(arguments), "")).parse_args(arguments)
    if options.run is dashboard.run:
        return dashboard.run(options)
    return _run_command(options)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Imports leave little garbage, and the search for it, then and at exit, slows a short run."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _parser(command: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="vardesk",
        description="Value at Risk. Without a command, opens the dashboard.",
        epilog="Exit status: 0 done, 2 bad input, 3 a limit breached.",
    )
    dashboard.configure(parser)
    parser.add_argument("--version", action="version", version=f"VaR Desk {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    if command in COMMANDS:
        importlib.import_module(f"vardesk.cli.commands.{COMMANDS[command][0]}").register(subparsers)
    else:
        for name, (_, summary) in COMMANDS.items():
            subparsers.add_parser(name, help=summary, add_help=False).set_defaults(run=_misplaced)
    return parser


def _misplaced(options: argparse.Namespace) -> int:
    print("error: The command comes first, before any flag.", file=sys.stderr)
    return BAD_INPUT


def _run_command(options: argparse.Namespace) -> int:
    from risk_engine.errors import RiskError
    from vardesk.cli.output import for_console
    from vardesk.cli.questions import with_ways_to_settle

    try:
        return int(options.run(options))
    except RiskError as error:
        print(f"error: {for_console(with_ways_to_settle(error))}", file=sys.stderr)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; spare it the complaint at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        print(f"error: {error.filename or 'a file'}: {error.strerror or error}.", file=sys.stderr)
    return BAD_INPUT
