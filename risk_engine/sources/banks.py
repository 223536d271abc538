"""How to ask NBP and the ECB for their rates, and how to read their replies."""

import csv
import io
import json
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date

import pandas as pd

from risk_engine.inputs.market import is_pair
from risk_engine.sources.service import ServiceError

Rate = tuple[str, str, float]  # ISO date, pair, rate


@dataclass(frozen=True)
class Bank:
    """`pair` names a currency's series; `query` gives the path and parameters for two dates."""

    name: str
    address: str
    pair: str
    query: Callable[[date, date], tuple[str, dict[str, str]]]
    rates: Callable[[str], Iterable[Rate]]

    def read(self, body: bytes) -> pd.DataFrame:
        """Rates by date and pair. An empty body gives an empty table."""
        try:
            text = body.decode("utf-8-sig").strip()
            return _table(self.rates(text) if text else ())
        except (ValueError, KeyError, TypeError, csv.Error) as error:
            raise ServiceError(
                "sent something other than a table of rates (a proxy's sign-in page, perhaps)"
            ) from error


def _table(rates: Iterable[Rate]) -> pd.DataFrame:
    series: dict[str, dict[date, float]] = {}
    for day, pair, rate in rates:
        if not (is_pair(pair) and 0 < rate < math.inf):
            raise ServiceError(f"sent an impossible rate, {rate:g} for {pair} on {day}")
        if series.setdefault(pair, {}).setdefault(date.fromisoformat(day), rate) != rate:
            raise ServiceError(f"sent two different rates for {pair} on {day}")
    table = pd.DataFrame(series, dtype=float)
    return table.set_axis(pd.DatetimeIndex(table.index, name="date").as_unit("us")).sort_index()


def _nbp_query(first: date, last: date) -> tuple[str, dict[str, str]]:
    return f"/exchangerates/tables/A/{first}/{last}/", {"format": "json"}


def _nbp_rates(text: str) -> Iterator[Rate]:
    # Only `code` and `mid` are read: old tables name the country instead of the currency.
    for table in json.loads(text):
        for rate in table["rates"]:
            yield table["effectiveDate"], f"{rate['code']}/PLN", float(rate["mid"])


def _ecb_query(first: date, last: date) -> tuple[str, dict[str, str]]:
    period = {"startPeriod": str(first), "endPeriod": str(last)}
    return "/data/EXR/D..EUR.SP00.A", {**period, "format": "csvdata", "detail": "dataonly"}


def _ecb_rates(text: str) -> Iterator[Rate]:
    rows = csv.DictReader(io.StringIO(text))
    if "OBS_VALUE" not in (rows.fieldnames or ()):
        raise KeyError("OBS_VALUE")
    for row in rows:
        # Holidays and suspended currencies have rows without a value.
        if row["OBS_VALUE"] not in ("", "NaN"):
            pair = f"{row['CURRENCY_DENOM']}/{row['CURRENCY']}"
            yield row["TIME_PERIOD"], pair, float(row["OBS_VALUE"])


BANKS = {
    "nbp": Bank("NBP", "https://api.nbp.pl/api", "{}/PLN", _nbp_query, _nbp_rates),
    "ecb": Bank(
        "The ECB", "https://data-api.ecb.europa.eu/service", "EUR/{}", _ecb_query, _ecb_rates
    ),
}
