"""`vardesk positions`: print a positions file as it was read."""

import argparse

from risk_engine.files.positions import written_out
from vardesk.cli.importing import add_profile_options, imported, print_offers
from vardesk.cli.output import print_warnings
from vardesk.cli.reading import logged, print_csv, set_up_printing_command


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "positions",
        description="Print the positions as CSV, and how the file was read on standard error.",
    )
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="CSV, TSV, xlsx, xls or a zip; several add up"
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="print long, short and net by table and currency instead",
    )
    add_profile_options(parser)
    set_up_printing_command(parser, run, "the currency of shares and strikes that state none")


def run(arguments: argparse.Namespace) -> int:
    with logged() as log:
        found = imported(arguments.files, arguments.base, arguments, log)
    print_offers(found, arguments.base)
    print_warnings(found.portfolio.warnings)
    print_csv(found.check if arguments.check else written_out(found.portfolio))
    return 0
