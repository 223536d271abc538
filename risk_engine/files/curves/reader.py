"""Tell which kind of table of rates a file holds, and read several into one market."""

from collections.abc import Sequence
from functools import partial

from risk_engine.errors import RiskError
from risk_engine.files.curves.bond_prices import holds_bonds, read_bond_prices
from risk_engine.files.curves.published import read_published, shape_of
from risk_engine.files.curves.quotes import Quotes, market_of
from risk_engine.files.curves.table import LAYOUT, read_named_table
from risk_engine.files.formats.grid import Grid, all_grids, open_grids, opening
from risk_engine.files.log import Log
from risk_engine.files.options import AS_FOUND, ReadOptions
from risk_engine.files.source import Source
from risk_engine.inputs.market import Market


def _fits(options: ReadOptions, grid: Grid) -> bool:
    return LAYOUT.fits(grid, options) or bool(shape_of(grid)) or holds_bonds(grid, options)


def is_curves_table(source: Source, *, options: ReadOptions = AS_FOUND) -> bool:
    """Whether a file has tenors and rates. One that cannot be opened is left to another reader."""
    try:
        grids = all_grids(opening(source), options)[1]
    except RiskError:
        return False
    named = [grid for grid in grids if grid.part.lower() == (options.sheet or "").lower()]
    return any(_fits(options, grid) for grid in named or grids)


def read_curves(
    sources: Source | Sequence[Source], *, options: ReadOptions = AS_FOUND, log: Log | None = None
) -> Market:
    """A market with only `curves`. Its `sources` say how each currency's rates were read."""
    listed = [sources] if isinstance(sources, str) or not isinstance(sources, Sequence) else sources
    files: list[Quotes] = []
    of_bonds = []
    for source in listed:
        for grid in open_grids(source, options, log, partial(_fits, options), several=True):
            if LAYOUT.fits(grid, options):
                files.append(read_named_table(grid, options))
            elif holds_bonds(grid, options):
                of_bonds.append(grid)
            elif shape := shape_of(grid):
                files.append(read_published(grid, shape, options))
            else:
                files.append(read_named_table(grid, options))  # to say which column is missing
    return market_of([*files, *([read_bond_prices(of_bonds, options)] if of_bonds else [])])
