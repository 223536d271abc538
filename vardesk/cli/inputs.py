"""From a command's arguments to a workspace."""

import argparse
import re
import sys
from dataclasses import replace
from pathlib import Path

from risk_engine.errors import AmbiguityError, BadRowsError, RiskError
from risk_engine.files.limits import read_limits
from risk_engine.files.options import ReadOptions
from risk_engine.inputs.limits import Limit
from risk_engine.inputs.market import Market
from risk_engine.inputs.workspace import Workspace
from risk_engine.pricing.valuation import value_book
from risk_engine.settings import Settings
from risk_engine.store.workspace_file import is_workspace, open_workspace
from vardesk.cli.importing import add_profile_options, imported, print_offers
from vardesk.cli.market import add_market_options, market_from
from vardesk.cli.options import add_method_options, add_shared_options, settings_from
from vardesk.cli.output import print_warnings
from vardesk.cli.reading import heading_and_meaning, naming_unread, reading_options

_CAPITAL_FLAGS = {
    "own_funds": "own funds, in the base currency",
    "threshold": "share of own funds up to which the open position is exempt (default: 0.02)",
    "rate": "standard FX charge (default: 0.08)",
    "scaling": "multiplier of that charge (default: 1 to the end of 2026, then 1.2)",
}


def add_book_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "positions",
        nargs="+",
        metavar="POSITIONS",
        help="files of positions, which add up, or a workspace",
    )
    add_profile_options(parser)
    add_shared_options(parser)
    add_method_options(parser)
    add_market_options(parser)


def add_limit_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--limits", metavar="FILE", help="a table of limits; a breach gives status 3"
    )
    parser.add_argument(
        "--limit-columns",
        action="append",
        type=heading_and_meaning,
        metavar="HEADING=MEANING",
        help="what a column of the limits holds, such as Unit=book or Status=ignore (repeatable)",
    )


def add_committee_options(parser: argparse.ArgumentParser) -> None:
    add_limit_option(parser)
    parser.add_argument("--comment", metavar="TEXT", help="the analyst's comment")
    parser.add_argument(
        "--budget",
        action="append",
        type=_currency_and_rate,
        metavar="EUR=4.30",
        help="a budget rate (repeatable)",
    )
    group = parser.add_argument_group("capital")
    for name, meaning in _CAPITAL_FLAGS.items():
        flag = "--own-funds" if name == "own_funds" else f"--capital-{name}"
        group.add_argument(flag, dest=f"capital_{name}", type=float, metavar="N", help=meaning)


def _currency_and_rate(text: str) -> tuple[str, float]:
    found = re.fullmatch(r"([A-Z]{3}(?:/[A-Z]{3})?)=(\d*\.?\d+)", text.upper())
    if not found or not float(found[2]):
        raise argparse.ArgumentTypeError(
            f"write a currency and its rate, such as EUR=4.30, not {text}"
        )
    return found[1], float(found[2])


def workspace_from(options: argparse.Namespace) -> Workspace:
    """A saved workspace supplies the defaults; any flag that is given replaces its part."""
    paths, reading = list(map(Path, options.positions)), reading_options(options)
    saved = any(path.is_file() and _starts_like_workspace(path) for path in paths)
    if saved and len(paths) > 1:
        raise RiskError("A workspace cannot be added to other positions. Give it alone.")
    if saved:
        workspace = open_workspace(paths[0].read_bytes(), paths[0].name)
        workspace = replace(workspace, settings=settings_from(options, workspace.settings))
    else:
        settings = settings_from(options, Settings())
        with naming_unread() as log:
            found = imported(options.positions, settings.base, options, log)
        print_offers(found, settings.base)
        workspace = Workspace(found.portfolio, Market(), settings)
    for assumption in workspace.portfolio.assumptions:
        print(f"note: {assumption}", file=sys.stderr)
    base = workspace.settings.base
    # Flags that name a sheet or columns are about the positions, not about the other files.
    reading = replace(reading, sheet=None, columns=())
    workspace = replace(workspace, market=_market(options, reading, workspace, saved))
    if reading.leave_out_bad_rows:
        workspace = _without_refused_rows(workspace)
    if getattr(options, "limits", None):
        workspace = replace(workspace, limits=_limits(options, reading))
    if getattr(options, "comment", None) is not None:
        workspace = replace(workspace, comment=options.comment)
    if budget := getattr(options, "budget", None):
        rates = {code if "/" in code else f"{code}/{base}": rate for code, rate in budget}
        workspace = replace(workspace, budget_rates=tuple(rates.items()))
    rules = {name: getattr(options, f"capital_{name}", None) for name in _CAPITAL_FLAGS}
    rules["currency"] = None if rules["own_funds"] is None else base
    given = {name: value for name, value in rules.items() if value is not None}
    return replace(workspace, capital=replace(workspace.capital, **given))


def _market(
    options: argparse.Namespace, reading: ReadOptions, workspace: Workspace, saved: bool
) -> Market:
    """A question about a price file's sheets or columns is answered for the prices alone."""
    try:
        return market_from(options, reading.within("prices"), workspace, saved)
    except AmbiguityError as error:
        error.questions = tuple(
            replace(each, part="prices") if each.key in ("sheet", "columns") else each
            for each in error.questions
        )
        raise


def _limits(options: argparse.Namespace, reading: ReadOptions) -> tuple[Limit, ...]:
    reading = replace(reading, columns=tuple(options.limit_columns or ()))
    try:
        with naming_unread() as log:
            return read_limits(options.limits, options=reading, log=log)
    except AmbiguityError as question:
        question.questions = tuple(
            replace(each, key="limit_columns") if each.key == "columns" else each
            for each in question.questions
        )
        raise


def refuse_overwriting(out: Path, options: argparse.Namespace) -> None:
    files = options.positions if isinstance(options.positions, list) else [options.positions]
    read = [
        *files,
        *(getattr(options, name, None) for name in ("limits", "profile")),
        *(options.market or []),
    ]
    read += getattr(options, "prices", [])
    if any(name and Path(name).resolve() == out.resolve() for name in read):
        raise RiskError(f"{out} is one of the inputs. Choose another name for the output.")


def _without_refused_rows(workspace: Workspace) -> Workspace:
    """Leave out what the market cannot value, as the reader does with what it cannot read."""
    while True:
        try:
            value_book(workspace.portfolio, workspace.market, workspace.settings)
        except BadRowsError as refusal:
            print_warnings(f"{refusal.source}, {problem}" for problem in refusal.problems)
            workspace = replace(workspace, portfolio=workspace.portfolio.leaving_out(refusal.lines))
        else:
            return workspace


def _starts_like_workspace(path: Path) -> bool:
    with path.open("rb") as file:
        return is_workspace(file.read(64))
