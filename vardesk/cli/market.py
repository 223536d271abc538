"""From a command's arguments to the market that a book is measured on."""

import argparse

from risk_engine.api import market_for
from risk_engine.files.options import ReadOptions
from risk_engine.inputs.market import Market
from risk_engine.inputs.workspace import Workspace
from vardesk.cli.output import progress_printer


def add_market_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--proxy",
        action="append",
        type=_series_and_proxy,
        metavar="SERIES=PROXY",
        help="whose changes stand in before a symbol's or a currency's first price, such as "
        "NEWCO=WIG20 or ILS=USD (repeatable; default: fitted to the rest of the book)",
    )


def _series_and_proxy(text: str) -> tuple[str, str]:
    series, _, proxy = (part.strip() for part in text.partition("="))
    if not (series and proxy):
        raise argparse.ArgumentTypeError(f"write SERIES=PROXY, such as NEWCO=WIG20, not {text!r}")
    return series, proxy


def market_from(
    options: argparse.Namespace, reading: ReadOptions, workspace: Workspace, saved: bool
) -> Market:
    """A `saved` workspace has its own, unless the flags name another."""
    market, proxies = workspace.market, {**workspace.market.proxies, **dict(options.proxy or ())}
    if options.market or not saved:
        held, base = workspace.portfolio, workspace.settings.base
        market = market_for(
            held, options.market or "nbp", base, reading, progress_printer(), proxies
        )
    return market.with_proxies(proxies)
