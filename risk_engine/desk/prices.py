"""The market data that a desk has of its own, and the market that it makes with a bank's rates."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from risk_engine.errors import RiskError
from risk_engine.inputs.bundled import SOURCE_NAMES
from risk_engine.inputs.market import Market, combine, with_curves
from risk_engine.inputs.repairs import Repair
from risk_engine.sources.load import load_market
from risk_engine.sources.renaming import renamed


@dataclass(frozen=True, eq=False)
class OwnPrices:
    """A name, a repair or a proxy that does not fit the prices waits until it does.

    typed: the desk's small table of rates and volatilities, for the curves that no file gives.
    added: uploads and downloads by name. The first to have a series gives it.
    workspace: the one of them that came with a workspace, and holds a copy of a bank's rates.
    """

    added: Mapping[str, Market] = field(default_factory=dict)
    names: Mapping[str, str] = field(default_factory=dict)
    repairs: tuple[Repair, ...] = ()
    proxies: Mapping[str, str] = field(default_factory=dict)
    workspace: str = ""
    typed: Market = field(default_factory=Market)

    def market(self, sources: Sequence[str]) -> Market:
        """Joined with the rates of the banks among `sources`. It uses no network."""
        banks = tuple(source for source in sources if source in SOURCE_NAMES)
        official = load_market(banks) if banks else None
        if banks not in self._markets or self._markets[banks][0] is not official:
            parts = [*map(self._named, self.added.values()), *filter(None, [official])]
            joined = with_curves(combine(parts), self.typed).with_earlier_repairs(self.repairs)
            for name, proxy in self.proxies.items():
                with suppress(RiskError):
                    joined = joined.with_proxies({name: proxy})
            self._markets[banks] = official, joined
        return self._markets[banks][1]

    @cached_property
    def _markets(self) -> dict[tuple[str, ...], tuple[Market | None, Market]]:
        return {}

    def _named(self, added: Market) -> Market:
        for old, new in self.names.items():
            with suppress(RiskError):
                added = renamed(added, {old: new})
        return added

    def adding(self, name: str, market: Market) -> "OwnPrices":
        """The newest comes first, so that a corrected file overrides the one before it."""
        return replace(self, added={name: market, **self.without(name).added})

    def without(self, name: str) -> "OwnPrices":
        added = {other: market for other, market in self.added.items() if other != name}
        return replace(self, added=added, workspace=self.workspace * (self.workspace != name))

    def renewing(self, name: str, market: Market) -> "OwnPrices":
        """Each series and curve of `market` takes its namesake's place in the entry `name`."""
        if (old := self.added.get(name)) is None:
            return self.adding(name, market)
        if old.digest == market.digest:
            return self
        fresh = {*market.prices, *market.names}
        rest = _only(old, [series for series in old.prices if series not in fresh])
        given = set(zip(market.curves["name"], market.curves["kind"], strict=True))
        stays = [
            key not in given for key in zip(old.curves["name"], old.curves["kind"], strict=True)
        ]
        rest = replace(rest, curves=old.curves.loc[stays], warnings=())
        lasts = len(rest.prices.columns) or len(rest.curves)
        return self.adding(name, combine([market, rest]) if lasts else market)

    def without_saved_rates(self) -> tuple["OwnPrices", tuple[str, ...]]:
        """Less a workspace's copy of banks' rates, which would hide newer ones; and those banks."""
        saved, banks = self.added[self.workspace], {v: k for k, v in SOURCE_NAMES.items()}
        own = [series for series in saved.prices if saved.sources.get(series) not in banks]
        used = dict.fromkeys(banks[name] for name in saved.sources.values() if name in banks)
        rest = self.without(self.workspace)
        if own or not saved.curves.empty:
            rest = replace(rest, added={**rest.added, self.workspace: _only(saved, own)})
        return rest, tuple(used)[:1]


def _only(market: Market, series: list[str]) -> Market:
    gone = {repair.warning for repair in market.repairs if repair.series not in series}
    return replace(
        market,
        prices=market.prices[series].dropna(how="all"),
        warnings=tuple(warning for warning in market.warnings if warning not in gone),
        repairs=tuple(repair for repair in market.repairs if repair.series in series),
    )
