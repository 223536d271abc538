"""Turn the names of sources, and users' files, into one market."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from risk_engine.errors import RiskError
from risk_engine.files.curves import is_curves_table, read_curves
from risk_engine.files.options import AS_FOUND, ReadOptions
from risk_engine.files.prices import read_prices
from risk_engine.files.source import Source, as_file_or_frame
from risk_engine.inputs.market import Market, combine, is_pair
from risk_engine.sources import yahoo
from risk_engine.sources.banks import BANKS
from risk_engine.sources.official import join_banks, official_rates
from risk_engine.types import Progress, no_progress

SERVICES = (*BANKS, "yahoo")


def load_market(
    sources: Source | Sequence[Source] = ("nbp",),
    *,
    base: str = "PLN",
    symbols: Sequence[str] = (),
    options: ReadOptions = AS_FOUND,
    progress: Progress = no_progress,
    proxies: Mapping[str, str] | None = None,
) -> Market:
    """One market from `nbp`, `ecb`, `yahoo`, price files, tables of rates and DataFrames.

    Files come first whatever the order, then the banks in the order named. Only `yahoo` uses the
    network: it is asked for those of `symbols`, shares or pairs, that no other source has.
    `base` and `options` say how the files are read. A heading that is one of `symbols` is that
    symbol, even if it is also a currency's code. `proxies` are as in `Market`.
    """
    return _loaded(sources, base, symbols, options, progress).with_proxies(proxies or {})


def _loaded(
    sources: Source | Sequence[Source],
    base: str,
    symbols: Sequence[str],
    options: ReadOptions,
    progress: Progress,
) -> Market:
    services, files = _sort_out(sources)
    parts = _read_files(files, base, symbols, options)
    if banks := tuple(service for service in services if service in BANKS):
        parts.append(_bank_rates(banks, *(official_rates(bank) for bank in banks)))
    market = combine(parts)
    if "yahoo" not in services:
        return market
    if not symbols and not parts:
        raise RiskError("There is nothing to fetch from Yahoo. Name its symbols, or add a file.")
    lacking = [name for name in symbols if not _has(market, name)]
    if not lacking:
        return market
    fetched = yahoo.fetch(lacking, progress=progress)
    if fetched.failures and not options.leave_out_bad_rows:
        raise RiskError(fetched.failure_summary)
    market = combine([market, fetched.market])
    if fetched.failures:
        return replace(market, warnings=(*market.warnings, fetched.failure_summary))
    return market


def _sort_out(sources: Source | Sequence[Source]) -> tuple[list[str], list[Source]]:
    listed = (
        sources if isinstance(sources, Sequence) and not isinstance(sources, str) else [sources]
    )
    choices = f"Name {', '.join(SERVICES)} or the path of a price file."
    if sources is None or not listed:
        raise RiskError(f"There is no source of market data. {choices}")
    services, files = [], []
    for source in listed:
        if isinstance(source, str) and source.lower() in SERVICES:
            services.append(source.lower())
        elif isinstance(source, str) and not Path(source).exists():
            raise RiskError(f"There is no market source or file called {source!r}. {choices}")
        else:
            files.append(as_file_or_frame(source))
    return list(dict.fromkeys(services)), files


def _read_files(
    files: Sequence[Source], base: str, symbols: Sequence[str], options: ReadOptions
) -> list[Market]:
    curves, price_files = [], []
    for file in files:
        if is_curves_table(file, options=options):
            curves.append(read_curves(file, options=options))
        else:
            price_files.append(file)
    if not price_files:
        return curves
    return [read_prices(price_files, base=base, symbols=symbols, options=options), *curves]


@lru_cache(maxsize=4)
def _bank_rates(banks: tuple[str, ...], *versions: object) -> Market:
    """`versions` only key the memo: they change when a refresh does."""
    return official_rates(banks[0]).market if len(banks) == 1 else join_banks(*banks)


def _has(market: Market, name: str) -> bool:
    if is_pair(name):
        return market.route(*name.split("/")) is not None
    return name in market.prices.columns
