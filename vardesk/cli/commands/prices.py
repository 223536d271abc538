"""`vardesk prices`: print price files as they were read."""

import argparse

from risk_engine.files.prices import read_prices
from risk_engine.inputs.repairs import series_meant
from risk_engine.sources.renaming import name_meant, renamed
from vardesk.cli.market import add_series_options
from vardesk.cli.output import print_warnings
from vardesk.cli.reading import logged, print_csv, reading_options, set_up_printing_command


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "prices",
        help="print price files as they were read",
        description="Print the prices as CSV (date,series,value), and how each file was read on "
        "standard error.",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="CSV, TSV, xlsx, xls, mst or zip")
    add_series_options(parser)
    set_up_printing_command(parser, run, "the currency in which a bare code is priced")


def run(arguments: argparse.Namespace) -> int:
    with logged() as log:
        market = read_prices(
            arguments.files, base=arguments.base, options=reading_options(arguments), log=log
        )
    names = {
        series_meant(old, market.prices): name_meant(new) for old, new in arguments.rename or ()
    }
    market = renamed(market, names).with_repairs(arguments.repair or ())
    print_warnings(market.warnings)
    by_date = market.prices.sort_index(axis=1).rename_axis(columns="series").stack().dropna()
    print_csv(by_date.rename("value").reset_index())
    return 0
