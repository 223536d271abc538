"""`vardesk prices`: print price files as they were read."""

import argparse

import pandas as pd

from risk_engine.files.market_files import read_market_files
from risk_engine.inputs.repairs import series_meant
from risk_engine.sources.renaming import name_meant, renamed
from vardesk.cli.market import add_series_options
from vardesk.cli.output import print_notes, print_warnings
from vardesk.cli.reading import logged, print_csv, reading_options, set_up_printing_command
from vardesk.views.curves import curve_sources, curves_as_series


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "prices",
        description="Print the prices as CSV (date,series,value), and how each file was read on "
        "standard error.",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="CSV, TSV, xlsx, xls, mst or zip")
    add_series_options(parser)
    set_up_printing_command(parser, run, "the currency in which a bare code is priced")


def run(arguments: argparse.Namespace) -> int:
    with logged() as log:
        market = read_market_files(
            arguments.files, arguments.base, (), reading_options(arguments), log
        )
    names = {
        series_meant(old, market.prices): name_meant(new) for old, new in arguments.rename or ()
    }
    market = renamed(market, names).with_repairs(arguments.repair or ())
    print_warnings(market.warnings)
    print_notes(curve_sources(market))
    by_date = market.prices.sort_index(axis=1).rename_axis(columns="series").stack().dropna()
    tables = [by_date.rename("value").reset_index(), curves_as_series(market)]
    print_csv(pd.concat([table for table in tables if len(table)]))
    return 0
