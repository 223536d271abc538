"""Tell where an adjusted close is no longer the price that was paid."""

from dataclasses import replace

import numpy as np

from risk_engine.files.cells.numbers import parse_numbers
from risk_engine.files.prices.columns import PriceColumns
from risk_engine.files.prices.quotes import Quotes
from risk_engine.files.tables.table import Table
from risk_engine.types import Bools, Floats

_MATERIAL = 0.005


def differs_materially(adjusted: Floats, plain: Floats) -> Bools:
    """False where either is unknown."""
    return (plain > 0) & (np.abs(adjusted - plain) > _MATERIAL * plain)


def with_adjustments(
    table: Table, parts: list[Quotes], values: Floats, columns: PriceColumns, place: int
) -> list[Quotes]:
    """The series of the column at `place`, each with the last date on which it is adjusted."""
    if place not in columns.plain_closes and place not in columns.splits:
        return parts
    differs = split = np.zeros(len(table), dtype=bool)
    if place in columns.plain_closes:
        point, comma = _both_readings(table, columns.plain_closes[place])
        # Of the two readings of 1,234, the one meant is the nearer to the adjusted close.
        nearer = np.isnan(point) | (np.abs(comma - values) < np.abs(point - values))
        differs = differs_materially(values, np.where(nearer, comma, point))
    if place in columns.splits:
        # Yahoo's plain close is adjusted for splits too, so only this column shows them.
        ratios = np.fmin(*_both_readings(table, columns.splits[place]))
        split = (ratios > 0) & (ratios != 1)
    dated = []
    for part in parts:
        rows = np.searchsorted(table.lines, part.lines)
        eves = part.days[split[rows]] - np.timedelta64(1, "D")
        days = np.concatenate([part.days[differs[rows]], eves])
        days = days[~np.isnat(days)]
        dated.append(replace(part, adjusted_until=days.max().item() if len(days) else None))
    return dated


def _both_readings(table: Table, place: int) -> list[Floats]:
    """Such a column is only compared, so a fault in it must not stop the file."""
    return [
        parse_numbers(table.raw(place), mark, lambda _: "point", gaps=True).values
        for mark in ("point", "comma")
    ]
