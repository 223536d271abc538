"""Parse the command line, run one command, and turn errors into exit statuses."""

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence

from vardesk.cli import dashboard

BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    # The dashboard starts sooner without the commands, which import the whole engine.
    wants_dashboard = not arguments or arguments[0].startswith(dashboard.FLAGS)
    options = _parser(with_commands=not wants_dashboard).parse_args(arguments)
    if options.run is dashboard.run:
        return dashboard.run(options)
    return _run_command(options)


def _parser(with_commands: bool) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="vardesk",
        description="Value at Risk. Without a command, opens the dashboard.",
        epilog="Exit status: 0 done, 2 bad input, 3 a limit breached.",
    )
    dashboard.configure(parser)
    if with_commands:
        from risk_engine.version import __version__
        from vardesk.cli import commands

        parser.add_argument("--version", action="version", version=f"VaR Desk {__version__}")
        subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
        for module in pkgutil.iter_modules(commands.__path__, f"{commands.__name__}."):
            importlib.import_module(module.name).register(subparsers)
    return parser


def _run_command(options: argparse.Namespace) -> int:
    from risk_engine.errors import RiskError
    from vardesk.cli.questions import with_ways_to_settle

    try:
        return int(options.run(options))
    except RiskError as error:
        print(f"error: {with_ways_to_settle(error)}", file=sys.stderr)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; spare it the complaint at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        print(f"error: {error.filename or 'a file'}: {error.strerror or error}.", file=sys.stderr)
    return BAD_INPUT
