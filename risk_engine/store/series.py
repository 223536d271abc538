"""The market of a record, stored so that a price which many records use is kept once.

A stored series only ever grows at its end, and a record names a stretch of it with a checksum. A
history that was revised no longer matches, and is stored as another version.
"""

import json
import sqlite3
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd

from risk_engine.inputs.market import CURVE_COLUMNS, Market
from risk_engine.store import documents
from risk_engine.store.database import DamageError
from risk_engine.store.documents import Document

POINT = np.dtype([("day", "<i4"), ("value", "<f8")])
Stretch = list[int]  # version, first point, number of points, checksum
_CALENDAR = ""  # the dates of a market without any series
_CURVE = ["name", "kind", "tenor"]


def as_points(series: pd.Series) -> bytes:
    values = series.to_numpy(float)
    known = ~np.isnan(values)
    points = np.empty(known.sum(), POINT)
    points["day"] = series.index.to_numpy("datetime64[D]").astype(int)[known]
    points["value"] = values[known]
    return points.tobytes()


def as_series(data: bytes) -> pd.Series:
    points = np.frombuffer(data, POINT)
    days = points["day"].astype("datetime64[D]").astype("datetime64[us]")
    return pd.Series(points["value"].copy(), pd.DatetimeIndex(days, name="date"))


def as_table(columns: dict[str, pd.Series]) -> pd.DataFrame:
    return pd.concat(columns, axis=1, sort=True) if columns else Market().prices


def keep_market(connection: sqlite3.Connection, desk: int, market: Market) -> Document:
    prices, curves = market.prices, market.curves
    columns = dict(prices.items()) or {_CALENDAR: pd.Series(0.0, prices.index)}
    dated = curves["date"].notna()
    histories = {
        json.dumps([name, kind, float(tenor)]): rows.set_index("date")["value"]
        for (name, kind, tenor), rows in curves[dated].groupby(_CURVE)
    }
    return {
        "prices": {name: _keep(connection, desk, name, each) for name, each in columns.items()},
        "histories": {key: _keep(connection, desk, key, each) for key, each in histories.items()},
        **documents.saved_market_details(replace(market, curves=curves[~dated])),
    }


def kept_market(connection: sqlite3.Connection, desk: int, saved: Document) -> Market:
    columns, histories = (
        {name: as_series(kept_points(connection, desk, name, at)) for name, at in saved[of].items()}
        for of in ("prices", "histories")
    )
    prices = as_table(columns).drop(columns=_CALENDAR, errors="ignore")
    market = documents.opened_market(prices, saved)
    if not histories:
        return market
    dated = [
        series.rename("value")
        .reset_index()
        .assign(**dict(zip(_CURVE, json.loads(key), strict=True)))
        for key, series in histories.items()
    ]
    curves = pd.concat([each for each in (market.curves, *dated) if len(each)])[list(CURVE_COLUMNS)]
    order = [*_CURVE, "date"]
    return replace(market, curves=curves.sort_values(order, na_position="first", ignore_index=True))


def _keep(connection: sqlite3.Connection, desk: int, name: str, series: pd.Series) -> Stretch:
    new, size = as_points(series), POINT.itemsize
    stretch = [len(new) // size, zlib.crc32(new)]
    latest = connection.execute(
        "SELECT version, points FROM series WHERE desk = ? AND name = ?"
        " ORDER BY version DESC LIMIT 3",
        (desk, name),
    ).fetchall()
    for version, stored in latest:
        start = stored.find(new[:size])
        shared = stored[start : start + len(new)]
        if start < 0 or start % size or not new.startswith(shared):
            continue
        if len(shared) < len(new):
            connection.execute(
                "UPDATE series SET points = ? WHERE desk = ? AND name = ? AND version = ?",
                (stored + new[len(shared) :], desk, name, version),
            )
        return [version, start // size, *stretch]
    version = latest[0][0] + 1 if latest else 1
    connection.execute("INSERT INTO series VALUES (?, ?, ?, ?)", (desk, name, version, new))
    return [version, 0, *stretch]


def kept_points(connection: sqlite3.Connection, desk: int, name: str, stretch: Stretch) -> bytes:
    version, first, count, checksum = stretch
    row = connection.execute(
        "SELECT points FROM series WHERE desk = ? AND name = ? AND version = ?",
        (desk, name, version),
    ).fetchone()
    data = row[0][first * POINT.itemsize : (first + count) * POINT.itemsize] if row else b""
    if zlib.crc32(data) != checksum:
        raise DamageError(f"the stored prices of {name} have changed")
    return bytes(data)
