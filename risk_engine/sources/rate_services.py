"""How to ask for government curves and policy rates, and how to read the replies."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime

import pandas as pd

from risk_engine.files.curves.labels import label_of
from risk_engine.sources.service import ServiceError

Rate = tuple[date, str, float]  # its series is a tenor or a currency, and it is in percent
Query = tuple[str, dict[str, str]]

_ECB_TENORS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y")
_BIS_AREAS = {
    "XM": "EUR", "US": "USD", "GB": "GBP", "CH": "CHF", "JP": "JPY", "CZ": "CZK", "HU": "HUF",
    "SE": "SEK", "NO": "NOK", "DK": "DKK", "RO": "RON", "CA": "CAD", "AU": "AUD", "CN": "CNY",
}  # fmt: skip
_PLAUSIBLE_PERCENT = (-5, 100)


@dataclass(frozen=True)
class RateService:
    """`queries` cover two dates. A curve has a `currency` and a `basis`; policy rates have none."""

    name: str
    title: str
    address: str
    queries: Callable[[date, date], list[Query]]
    rates: Callable[[str], Iterator[Rate]]
    currency: str = ""
    basis: str = ""

    def read(self, body: bytes) -> pd.DataFrame:
        """Percent by date and series. An empty body gives an empty table."""
        series: dict[str, dict[date, float]] = {}
        try:
            text = body.decode("utf-8-sig").strip()
            for day, name, rate in self.rates(text) if text else ():
                if not _PLAUSIBLE_PERCENT[0] < rate < _PLAUSIBLE_PERCENT[1]:
                    raise ServiceError(f"sent an impossible rate, {rate:g}% for {name} on {day}")
                if series.setdefault(name, {}).setdefault(day, rate) != rate:
                    raise ServiceError(f"sent two different rates for {name} on {day}")
        except (ValueError, KeyError, TypeError, AttributeError, csv.Error) as error:
            raise ServiceError(
                "sent something other than a table of rates (a proxy's sign-in page, perhaps)"
            ) from error
        table = pd.DataFrame(series, dtype=float)
        return table.set_axis(pd.DatetimeIndex(table.index, name="date").as_unit("us")).sort_index()


def _by_year(path: str, style: str) -> Callable[[date, date], list[Query]]:
    def queries(first: date, last: date) -> list[Query]:
        spans = [
            (max(first, date(year, 1, 1)), min(last, date(year, 12, 31)))
            for year in range(first.year, last.year + 1)
        ]
        fixed = {"format": style, "detail": "dataonly"}
        return [(path, {"startPeriod": str(a), "endPeriod": str(b), **fixed}) for a, b in spans]

    return queries


def _sdmx(text: str, column: str) -> Iterator[tuple[date, str, float]]:
    rows = csv.DictReader(io.StringIO(text))
    if not {"OBS_VALUE", column} <= set(rows.fieldnames or ()):
        raise KeyError(column)
    for row in rows:
        if row["OBS_VALUE"] not in ("", "NaN"):
            yield date.fromisoformat(row["TIME_PERIOD"]), row[column], float(row["OBS_VALUE"])


def _tenor(label: str) -> str:
    if not (years := label_of(label).tenor):
        raise KeyError(label)
    return f"{years:g}Y" if years % 1 == 0 else f"{12 * years:g}M"


def _ecb_rates(text: str) -> Iterator[Rate]:
    return ((day, _tenor(key), rate) for day, key, rate in _sdmx(text, "DATA_TYPE_FM"))


def _bis_rates(text: str) -> Iterator[Rate]:
    return ((day, _BIS_AREAS[area[:2]], rate) for day, area, rate in _sdmx(text, "REF_AREA"))


def _treasury_queries(first: date, last: date) -> list[Query]:
    fixed = {"type": "daily_treasury_yield_curve", "page": "", "_format": "csv"}
    return [
        (f"/daily-treasury-rates.csv/{year}/all", {"field_tdr_date_value": str(year), **fixed})
        for year in range(first.year, last.year + 1)
    ]


def _treasury_rates(text: str) -> Iterator[Rate]:
    rows = csv.DictReader(io.StringIO(text))
    if "Date" not in (rows.fieldnames or ()):
        raise KeyError("Date")
    for row in rows:
        day = datetime.strptime(row.pop("Date"), "%m/%d/%Y").date()
        quoted = {heading: cell for heading, cell in row.items() if cell not in ("", "N/A")}
        yield from ((day, _tenor(heading), float(cell)) for heading, cell in quoted.items())


def _nbp_rates(text: str) -> Iterator[Rate]:
    from xml.etree import ElementTree

    try:
        decisions = ElementTree.fromstring(text).findall("pozycje")
    except ElementTree.ParseError as error:
        raise ValueError("no XML") from error
    if not decisions:
        raise KeyError("pozycje")
    for decision in decisions:
        for rate in decision.findall("pozycja[@id='ref']"):
            percent = float(rate.attrib["oprocentowanie"].replace(",", "."))
            yield date.fromisoformat(decision.attrib["obowiazuje_od"]), "PLN", percent


_ECB_PATH = "/data/YC/B.U2.EUR.4F.G_N_A.SV_C_YM." + "+".join(f"SR_{t}" for t in _ECB_TENORS)
_BIS_PATH = "/data/dataflow/BIS/WS_CBPOL/1.0/D." + "+".join(_BIS_AREAS)
RATE_SERVICES = {
    "ecb-curve": RateService(
        "The ECB",
        "the ECB's AAA curve",
        "https://data-api.ecb.europa.eu/service",
        _by_year(_ECB_PATH, "csvdata"),
        _ecb_rates,
        "EUR",
        "zero",
    ),
    "treasury": RateService(
        "The US Treasury",
        "the US Treasury's curve",
        "https://home.treasury.gov/resource-center/data-chart-center/interest-rates",
        _treasury_queries,
        _treasury_rates,
        "USD",
        "par",
    ),
    "nbp-policy": RateService(
        "NBP",
        "NBP's reference rate",
        "https://static.nbp.pl/dane/stopy",
        lambda first, last: [("/stopy_procentowe_archiwum.xml", {})],
        _nbp_rates,
    ),
    "bis-policy": RateService(
        "The BIS",
        "central banks' policy rates, from the BIS",
        "https://stats.bis.org/api/v2",
        _by_year(_BIS_PATH, "csv"),
        _bis_rates,
    ),
}
GROUPS = {"curves": ("ecb-curve", "treasury"), "policy": ("nbp-policy", "bis-policy")}
