"""What one browser session holds. Nothing here is shared between users."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any, TypeVar

import streamlit as st

from risk_engine.errors import RiskError
from risk_engine.inputs.bundled import SOURCE_NAMES
from risk_engine.inputs.capital_rules import CapitalRules
from risk_engine.inputs.limits import Limit
from risk_engine.inputs.market import Market, combine
from risk_engine.inputs.portfolio import Portfolio
from risk_engine.inputs.repairs import Repair
from risk_engine.inputs.shocks import Shock
from risk_engine.inputs.workspace import Workspace
from risk_engine.settings import Settings
from risk_engine.sources.load import load_market
from risk_engine.sources.renaming import renamed
from vardesk.worked_examples import EXAMPLES, OPENING_EXAMPLE, Example

T = TypeVar("T")
_CACHE_WEIGHT, _FEWEST_KEPT = 40, 4
NO_RATES = "none"


@dataclass(frozen=True)
class Preset:
    """What an example or a workspace brought along, which must not stay for the next book.

    settings: by name, the value that it set and the one before.
    """

    settings: dict[str, tuple[Any, Any]] = field(default_factory=dict)
    limits: tuple[Limit, ...] = ()
    capital: CapitalRules = field(default_factory=CapitalRules)
    workspace: str = ""
    comment: str = ""


def portfolio() -> Portfolio:
    if "portfolio" not in st.session_state:
        load_example(OPENING_EXAMPLE)
    return st.session_state["portfolio"]


def example() -> Example | None:
    """The worked example on show, or None for the user's own positions."""
    return st.session_state.get("example")


def preset() -> Preset:
    return st.session_state.get("preset", Preset())


def set_portfolio(positions: Portfolio, edited: bool = False) -> None:
    """Load the user's own positions: another book, or the loaded one `edited`."""
    if not edited:
        _end_preset()
    st.session_state.update(portfolio=positions, example=None)


def load_example(key: str, **settings: Any) -> None:
    """Show an example. The user's own positions are set aside, not lost."""
    if "portfolio" in st.session_state and example() is None:
        parts = {"portfolio": portfolio(), "preset": preset(), "rates_source": rates_source()}
        st.session_state["set_aside"] = parts, _settings(), dict(added_markets())
    _end_preset()
    chosen, before = EXAMPLES[key], _settings()
    settings["as_of"] = chosen.as_of
    applied = {name: (value, before[name]) for name, value in settings.items()}
    keep(
        portfolio=chosen.load(),
        example=chosen,
        preset=Preset(applied, chosen.limits, chosen.capital),
    )
    change_settings(**settings)


def has_positions_set_aside() -> bool:
    return example() is not None and "set_aside" in st.session_state


def restore_own_positions() -> None:
    _end_preset()
    parts, settings, markets = st.session_state.pop("set_aside")
    keep(**parts, example=None)
    added_markets().update(markets)
    change_settings(**settings)


def _end_preset() -> None:
    """Give back whatever the user has not changed since."""
    applied, now, session = preset(), _settings(), st.session_state
    change_settings(
        **{name: old for name, (new, old) in applied.settings.items() if now[name] == new}
    )
    if "limits" in session:
        session["limits"] = tuple(limit for limit in limits() if limit not in applied.limits)
    if "capital" in session and capital_rules().own_funds == applied.capital.own_funds:
        session["capital"] = replace(capital_rules(), own_funds=None, currency=None)
    if session.get("comment") == applied.comment:
        session["comment"] = ""
    _return_to_bank_rates()
    session["preset"] = Preset()


def _return_to_bank_rates() -> None:
    """Drop a workspace's copy of a bank's rates, which would hide newer ones. Its shares stay."""
    name, held = preset().workspace, added_markets()
    st.session_state["preset"] = replace(preset(), workspace="")
    if name not in held:
        return
    saved, banks = held.pop(name), {title: bank for bank, title in SOURCE_NAMES.items()}
    own = [series for series in saved.prices if saved.sources.get(series) not in banks]
    if own or not saved.curves.empty:
        gone = {repair.warning for repair in saved.repairs if repair.series not in own}
        held[name] = replace(
            saved,
            prices=saved.prices[own].dropna(how="all"),
            warnings=tuple(warning for warning in saved.warnings if warning not in gone),
            repairs=tuple(repair for repair in saved.repairs if repair.series in own),
        )
    if rates_source() == NO_RATES:
        used = (banks[source] for source in saved.sources.values() if source in banks)
        st.session_state["rates_source"] = next(used, "nbp")


def limits() -> tuple[Limit, ...]:
    """The user's, once they have set any; until then the example's."""
    return st.session_state.get("limits", preset().limits)


def capital_rules() -> CapitalRules:
    return st.session_state.get("capital", preset().capital)


def shocks() -> tuple[Shock, ...]:
    return st.session_state.get("shocks", ())


def budget_rates() -> tuple[tuple[str, float], ...]:
    return st.session_state.get("budget_rates", ())


def keep(**parts: Any) -> None:
    """Set parts of the session, such as the `limits`, `capital`, `shocks` or `comment`."""
    st.session_state.update(parts)


def open_workspace(workspace: Workspace, name: str) -> None:
    """Its own market data replaces every other source, so that its figures come out the same."""
    set_portfolio(workspace.portfolio)
    change_settings(**asdict(workspace.settings))
    applied = {"as_of": (workspace.settings.as_of, None)}
    keep(
        preset=Preset(applied, workspace=name, comment=workspace.comment),
        rates_source=NO_RATES,
        added_markets={name: replace(workspace.market, proxies={})},
        proxies=dict(workspace.market.proxies),
        series_names=dict(workspace.market.names),
        repairs=list(workspace.market.repairs),
        limits=workspace.limits,
        capital=workspace.capital,
        shocks=workspace.shocks,
        budget_rates=workspace.budget_rates,
        comment=workspace.comment,
    )


def change_settings(**changes: Any) -> None:
    """Queue changes for the next run: a widget cannot be set once it is drawn."""
    st.session_state.setdefault("changed_settings", {}).update(changes)


def _settings() -> dict[str, Any]:
    """As they were last drawn, with any change that is queued."""
    drawn = asdict(st.session_state.get("settings", Settings()))
    return drawn | st.session_state.get("changed_settings", {})


def take_changed_settings() -> dict[str, Any]:
    return st.session_state.pop("changed_settings", {})


def rates_source() -> str:
    """`nbp`, `ecb` or `NO_RATES`."""
    return st.session_state.get("rates_source", "nbp")


def set_rates_source(source: str) -> None:
    if source != NO_RATES:
        _return_to_bank_rates()
    st.session_state["rates_source"] = source


def added_markets() -> dict[str, Market]:
    """Uploads and downloads by name; change it in place. They come before the rates source."""
    return st.session_state.setdefault("added_markets", {})


def add_market(name: str, added: Market) -> None:
    """The newest comes first, so that a corrected file overrides the one before it."""
    held = added_markets()
    older = {key: held.pop(key) for key in list(held) if key != name}
    held.update({name: added, **older})


def market() -> Market:
    added = list(added_markets().values())
    banks = [] if rates_source() == NO_RATES else [load_market([rates_source()])]

    def assemble() -> Market:
        joined = combine([*map(_with_usable_names, added), *banks])
        return _with_usable_proxies(joined.with_earlier_repairs(repairs()))

    changes = tuple(names().items()), repr(repairs()), tuple(proxies().items())
    return cached(("market", *(part.digest for part in (*added, *banks)), changes), assemble)


def names() -> dict[str, str]:
    """New names for series of the added markets; change it in place."""
    return st.session_state.setdefault("series_names", {})


def repairs() -> list[Repair]:
    """Change it in place. Each holds only for the prices that it was made on."""
    return st.session_state.setdefault("repairs", [])


def _with_usable_names(added: Market) -> Market:
    """The Market data page says which names are not in use."""
    for old, new in names().items():
        with suppress(RiskError):
            added = renamed(added, {old: new})
    return added


def proxies() -> dict[str, str]:
    """By symbol or currency; change it in place. One whose prices are not loaded waits for them."""
    return st.session_state.setdefault("proxies", {})


def _with_usable_proxies(joined: Market) -> Market:
    for name, proxy in proxies().items():
        with suppress(RiskError):
            joined = joined.with_proxies({name: proxy})
    return joined


def cached(key: Hashable, compute: Callable[[], T], weight: float = 1.0) -> T:
    """Keep the latest results of this session. The key must hold digests, not tables.

    A result that may hold many scenarios has a `weight` above one, and leaves less room.
    """
    cache: OrderedDict[Hashable, tuple[Any, float]] = st.session_state.setdefault(
        "cache", OrderedDict()
    )
    if key not in cache:
        cache[key] = compute(), weight
    cache.move_to_end(key)
    while len(cache) > _FEWEST_KEPT and sum(each for _, each in cache.values()) > _CACHE_WEIGHT:
        cache.popitem(last=False)
    return cache[key][0]
