"""Read any mix of price files and tables of rates into one market."""

from collections.abc import Collection, Sequence
from contextlib import suppress

from risk_engine.errors import RiskError
from risk_engine.files.curves import is_curves_table, read_curves
from risk_engine.files.curves.labels import label_of
from risk_engine.files.log import Log
from risk_engine.files.options import AS_FOUND, ReadOptions
from risk_engine.files.prices import read_prices
from risk_engine.files.source import Source
from risk_engine.inputs.bonds import series_in
from risk_engine.inputs.market import Market, combine
from risk_engine.types import Progress, no_progress


def read_market_files(
    files: Sequence[Source],
    base: str,
    symbols: Collection[str] = (),
    options: ReadOptions = AS_FOUND,
    log: Log | None = None,
    progress: Progress = no_progress,
) -> Market:
    """A series that the book holds as one of its `symbols` is a price, whatever it looks like."""
    doubtful = {name for name in symbols if series_in(name) or label_of(name).tenor}
    curves: list[Source] = []
    prices: list[Source] = []
    for file in files:
        is_curve = is_curves_table(file, options=options)
        if is_curve and doubtful:
            with suppress(RiskError):
                found = read_prices(file, base=base, symbols=symbols, options=options)
                is_curve = doubtful.isdisjoint(found.symbols)
        (curves if is_curve else prices).append(file)
    parts = [read_curves(curves, options=options, log=log)] if curves else []
    if prices:
        read = read_prices(
            prices, base=base, symbols=symbols, options=options, log=log, progress=progress
        )
        parts.insert(0, read)
    return combine(parts)
