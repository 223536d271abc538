"""The file that keeps a workspace, and the fingerprint of its inputs.

The file is JSON. A release that changes its shape raises `FORMAT_VERSION` and goes on reading
every earlier version.
"""

import hashlib
import json
import math
from dataclasses import asdict, replace
from datetime import date
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd

from risk_engine.errors import RiskError
from risk_engine.inputs.capital_rules import CapitalRules
from risk_engine.inputs.limits import Limit
from risk_engine.inputs.market import CURVE_COLUMNS, Market
from risk_engine.inputs.portfolio import Portfolio, positions_table
from risk_engine.inputs.shocks import Shock
from risk_engine.inputs.workspace import Workspace
from risk_engine.settings import Settings
from risk_engine.version import __version__

FORMAT = "vardesk-workspace"
FORMAT_VERSION = 1
SUFFIX = ".vardesk"
_FINGERPRINTS: WeakKeyDictionary[Workspace, str] = WeakKeyDictionary()


def _inputs(workspace: Workspace) -> dict[str, Any]:
    portfolio, market, settings = workspace.portfolio, _market_used(workspace), workspace.settings
    as_of = settings.as_of
    if not (as_of or portfolio.snapshot_dates or workspace.market.prices.index.empty):
        as_of = workspace.market.prices.index[-1].date()
    own_funds_in = workspace.capital.currency or settings.base
    return {
        "settings": asdict(settings) | {"as_of": as_of and as_of.isoformat()},
        "portfolio": {
            "name": portfolio.name,
            "warnings": portfolio.warnings,
            "positions": _columns(portfolio.table),
        },
        "limits": [asdict(limit.set_in(settings)) for limit in workspace.limits],
        "capital": asdict(replace(workspace.capital, currency=own_funds_in)),
        "shocks": [asdict(shock) for shock in workspace.shocks],
        "market": {
            "dates": _cells(market.prices.index.to_series()),
            "prices": _columns(market.prices),
            "sources": dict(market.sources),
            "quoted_in": dict(market.quoted_in),
            "curves": _columns(market.curves),
            "warnings": market.warnings,
            "adjusted_until": {
                name: day.isoformat()
                for name, day in market.adjusted_until.items()
                if name in market.prices
            },
        },
    }


def _market_used(workspace: Workspace) -> Market:
    market, table = workspace.market, workspace.portfolio.table
    limits = [limit.set_in(workspace.settings) for limit in workspace.limits]
    bases = {workspace.settings.base, *(limit.base for limit in limits if limit.base)}
    amounts_in = [workspace.capital.currency, *(limit.currency for limit in limits)]
    currencies = set(filter(None, [*table["currency"], *table["quote"], *amounts_in, *bases]))
    pairs = {pair for c in currencies for base in bases for pair in market.route(c, base) or ()}
    # A direct quote between two of them is kept too, since results warn that it is idle.
    direct = {f"{one}/{other}" for one in currencies for other in currencies}
    used = pairs | direct | set(workspace.portfolio.symbols)
    prices = market.prices[[name for name in market.prices if name in used]]
    return replace(
        market,
        prices=prices.dropna(how="all") if len(prices.columns) else prices,
        sources={name: source for name, source in market.sources.items() if name in used},
        quoted_in={name: code for name, code in market.quoted_in.items() if name in used},
    )


def fingerprint(workspace: Workspace) -> str:
    """Equal fingerprints mean equal inputs. The comment is no input."""
    if workspace not in _FINGERPRINTS:
        _FINGERPRINTS[workspace] = _fingerprint(_inputs(workspace))
    return _FINGERPRINTS[workspace]


def workspace_bytes(workspace: Workspace) -> bytes:
    document = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "saved_by": f"VaR Desk {__version__}",
        "fingerprint": fingerprint(workspace),
        "comment": workspace.comment,
        "inputs": _inputs(workspace),
    }
    return json.dumps(document, allow_nan=False, separators=(",", ":")).encode()


def is_workspace(start_of_file: bytes) -> bool:
    return start_of_file.lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"{")


def open_workspace(data: bytes, name: str) -> Workspace:
    try:
        document = json.loads(data)
        known = document["format"] == FORMAT
    except (ValueError, KeyError, TypeError, RecursionError):
        known = False
    if not known:
        raise RiskError(f"{name} is not a VaR Desk workspace, or it is cut short.")
    if document.get("version") != FORMAT_VERSION:
        raise RiskError(
            f"{name} has workspace format {document.get('version')}, and this release reads "
            f"format {FORMAT_VERSION}. Upgrade VaR Desk to open it."
        )
    damaged = RiskError(f"{name} was changed or damaged after it was saved. Use an intact copy.")
    if _fingerprint(document.get("inputs")) != document.get("fingerprint"):
        raise damaged
    try:
        return _from_inputs(document["inputs"], str(document["comment"]))
    except (ValueError, KeyError, TypeError):
        raise damaged from None


def _from_inputs(inputs: dict[str, Any], comment: str) -> Workspace:
    held, market = inputs["portfolio"], inputs["market"]
    curves = pd.DataFrame(market["curves"], columns=list(CURVE_COLUMNS))
    return Workspace(
        Portfolio(positions_table(held["positions"]), held["name"], tuple(held["warnings"])),
        Market(
            pd.DataFrame(
                market["prices"], pd.DatetimeIndex(market["dates"], name="date"), dtype=float
            ),
            market["sources"],
            market["quoted_in"],
            curves.assign(date=pd.to_datetime(curves["date"])),
            tuple(market["warnings"]),
            {name: date.fromisoformat(day) for name, day in market["adjusted_until"].items()},
        ),
        Settings(**inputs["settings"]),
        tuple(Limit(**limit) for limit in inputs["limits"]),
        CapitalRules(**inputs["capital"]),
        tuple(
            Shock(shock["name"], tuple(map(tuple, shock["changes"])), shock["volatility"])
            for shock in inputs["shocks"]
        ),
        comment,
    )


def _fingerprint(inputs: object) -> str:
    canonical = json.dumps(inputs, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()[:16]


def _columns(table: pd.DataFrame) -> dict[str, list[Any]]:
    return {str(name): _cells(column) for name, column in table.items()}


def _cells(column: pd.Series) -> list[Any]:
    if pd.api.types.is_datetime64_any_dtype(column):
        column = column.dt.strftime("%Y-%m-%d")
    return [
        None if isinstance(cell, float) and math.isnan(cell) else cell for cell in column.tolist()
    ]
