"""The file that keeps a workspace, and the fingerprint of its inputs.

The file is JSON. A release that changes its shape raises `FORMAT_VERSION` and goes on reading
every earlier version. Version 2 adds the terms of limits and capital, a typed scaling of 1, how the
positions were read, budget rates, and what the user said about prices.
It leaves out whatever version 1 implies, so the same inputs keep their fingerprint.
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
from risk_engine.inputs.repairs import Repair
from risk_engine.inputs.shocks import Shock
from risk_engine.inputs.workspace import Workspace
from risk_engine.settings import Settings, as_date
from risk_engine.sources.quality import stored_series
from risk_engine.version import __version__

FORMAT = "vardesk-workspace"
FORMAT_VERSION = 2
SUFFIX = ".vardesk"
_FINGERPRINTS: WeakKeyDictionary[Workspace, str] = WeakKeyDictionary()


def _inputs(workspace: Workspace) -> dict[str, Any]:
    portfolio, market, settings = workspace.portfolio, _market_used(workspace), workspace.settings
    as_of = settings.as_of or (None if portfolio.snapshot_dates else portfolio.as_of)
    if not (as_of or portfolio.snapshot_dates or workspace.market.prices.index.empty):
        as_of = workspace.market.prices.index[-1].date()
    return {
        "settings": asdict(settings) | {"as_of": as_of and as_of.isoformat()},
        "portfolio": {
            "name": portfolio.name,
            "warnings": portfolio.warnings,
            "positions": _columns(portfolio.table),
            **_if_any(
                parts=portfolio.parts,
                as_of=portfolio.as_of and portfolio.as_of.isoformat(),
                assumptions=portfolio.assumptions,
                unquoted=portfolio.unquoted,
            ),
        },
        "limits": [_saved_limit(limit, settings) for limit in workspace.limits],
        "capital": _saved_capital(workspace.capital, settings),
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
            **_if_any(
                proxies=dict(market.proxies),
                blanks={name: list(map(str, days)) for name, days in market.blanks.items()},
                names=dict(market.names),
                repairs=[
                    {"repair": str(repair), "seen": [[str(day), was] for day, was in repair.seen]}
                    for repair in market.repairs
                ],
            ),
        },
        **_if_any(budget_rates=workspace.budget_rates),
    }


def _if_any(**parts: Any) -> dict[str, Any]:
    return {name: part for name, part in parts.items() if part}


def _saved_limit(limit: Limit, settings: Settings) -> dict[str, Any]:
    limit = limit.set_in(settings)
    saved = asdict(limit)
    if limit == replace(limit, terms=None).set_in(settings):
        del saved["terms"]
    return saved


def _saved_capital(rules: CapitalRules, settings: Settings) -> dict[str, Any]:
    rules = rules.set_in(settings)
    # In version 1 the scaling is 1 unless it was typed.
    saved = asdict(rules) | {"scaling": rules.scaling or 1.0}
    if rules == replace(rules, terms=None).set_in(settings):
        del saved["terms"]
    return saved | ({"scaling_is_typed": True} if rules.scaling == 1 else {})


def _opened_capital(saved: dict[str, Any]) -> CapitalRules:
    given = _with_terms(saved)
    if not given.pop("scaling_is_typed", False) and given["scaling"] == 1:
        del given["scaling"]
    return CapitalRules(**given)


def _with_terms(saved: dict[str, Any]) -> dict[str, Any]:
    return saved | {"terms": Settings(**saved["terms"]) if "terms" in saved else None}


def _market_used(workspace: Workspace) -> Market:
    market, table = (
        workspace.market,
        workspace.portfolio.quoted_in(workspace.market.quoted_in).table,
    )
    limits = [limit.set_in(workspace.settings) for limit in workspace.limits]
    capital_base = workspace.capital.terms_in(workspace.settings).base
    bases = {workspace.settings.base, capital_base, *(limit.base for limit in limits if limit.base)}
    amounts_in = [workspace.capital.currency, *(limit.currency for limit in limits)]
    currencies = set(filter(None, [*table["currency"], *table["quote"], *amounts_in, *bases]))
    held = currencies | set(workspace.portfolio.symbols)
    proxies = {name: proxy for name, proxy in market.proxies.items() if name in held}
    linked = currencies | {proxy for name, proxy in proxies.items() if name in currencies}
    pairs = {pair for c in linked for base in bases for pair in market.route(c, base) or ()}
    pairs |= set(
        stored_series(market, [p for name, p in proxies.items() if name not in currencies])
    )
    # A direct quote between two of them is kept too, since results warn that it is idle.
    direct = {f"{one}/{other}" for one in currencies for other in currencies}
    used = pairs | direct | set(workspace.portfolio.symbols)
    prices = market.prices[[name for name in market.prices if name in used]]
    return replace(
        market,
        prices=prices.dropna(how="all") if len(prices.columns) else prices,
        sources={name: source for name, source in market.sources.items() if name in used},
        quoted_in={name: code for name, code in market.quoted_in.items() if name in used},
        proxies=proxies,
        blanks={name: days for name, days in market.blanks.items() if name in used},
        names={old: new for old, new in market.names.items() if new in used},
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
    if document.get("version") not in range(1, FORMAT_VERSION + 1):
        raise RiskError(
            f"{name} has workspace format {document.get('version')}, and this release reads "
            f"formats up to {FORMAT_VERSION}. Upgrade VaR Desk to open it."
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
    settings = Settings(**inputs["settings"])
    curves = pd.DataFrame(market["curves"], columns=list(CURVE_COLUMNS))
    return Workspace(
        Portfolio(
            positions_table(held["positions"]),
            held["name"],
            tuple(held["warnings"]),
            tuple(held.get("parts", ())),
            as_date(held.get("as_of")),
            tuple(held.get("assumptions", ())),
            tuple(held.get("unquoted", ())),
        ),
        Market(
            pd.DataFrame(
                market["prices"], pd.DatetimeIndex(market["dates"], name="date"), dtype=float
            ),
            market["sources"],
            market["quoted_in"],
            curves.assign(date=pd.to_datetime(curves["date"])),
            tuple(market["warnings"]),
            {name: date.fromisoformat(day) for name, day in market["adjusted_until"].items()},
            market.get("proxies", {}),
            {
                name: tuple(map(date.fromisoformat, days))
                for name, days in market.get("blanks", {}).items()
            },
            market.get("names", {}),
            tuple(map(_opened_repair, market.get("repairs", ()))),
        ),
        settings,
        tuple(Limit(**_with_terms(limit)).set_in(settings) for limit in inputs["limits"]),
        _opened_capital(inputs["capital"]).set_in(settings),
        tuple(
            Shock(shock["name"], tuple(map(tuple, shock["changes"])), shock["volatility"])
            for shock in inputs["shocks"]
        ),
        comment,
        tuple((pair, float(rate)) for pair, rate in inputs.get("budget_rates", ())),
    )


def _opened_repair(saved: dict[str, Any]) -> Repair:
    seen = tuple((date.fromisoformat(day), float(was)) for day, was in saved["seen"])
    return replace(Repair.parse(saved["repair"]), seen=seen)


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
