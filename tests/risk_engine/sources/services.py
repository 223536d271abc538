"""Stand-ins for the live services, answering in their real shapes. Tests import the fixtures."""

import io
import json
import threading
from datetime import date, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

import pandas as pd
import pytest
import requests

from risk_engine.inputs.bundled import bundled_market
from risk_engine.sources import refresh, service

ECB_HEADER = "KEY,FREQ,CURRENCY,CURRENCY_DENOM,EXR_TYPE,EXR_SUFFIX,TIME_PERIOD,OBS_VALUE"


def published(source, new_days):
    """A bank's last bundled weeks, continued for `new_days` weekdays."""
    held = bundled_market(source).prices.tail(15).dropna(axis=1)
    days = pd.bdate_range(held.index[-1], periods=new_days + 1)[1:]
    new = [(held.iloc[-1] * (1 + 0.001 * (1 + step % 5))).round(8) for step in range(new_days)]
    return pd.concat([held, pd.DataFrame(new, index=days)]) if new_days else held


class Banks(ThreadingHTTPServer):
    """Both banks on one loopback port. `script` holds replies to give before the true ones."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.rates = {"nbp": published("nbp", 3), "ecb": published("ecb", 3)}
        self.script, self.asked = [], []
        self.closing = threading.Event()

    def answer(self, path, query):
        if path.startswith("/nbp/exchangerates/tables/A/") and query == {"format": "json"}:
            return self._nbp(*map(date.fromisoformat, path.split("/")[5:7]))
        if path == "/ecb/data/EXR/D..EUR.SP00.A" and query["format"] == "csvdata":
            return self._ecb(query["startPeriod"], query["endPeriod"])
        return 404, b"Not Found"

    def _nbp(self, first, last):
        if (last - first).days >= 93:
            return 400, b"400 BadRequest - Przekroczony limit 93 dni"
        tables = [
            {
                "table": "A",
                "no": "001/A/NBP/2026",
                "effectiveDate": f"{day:%Y-%m-%d}",
                "rates": [
                    {"currency": "złoty", "code": pair[:3], "mid": mid}
                    for pair, mid in row.dropna().items()
                ],
            }
            for day, row in self.rates["nbp"].loc[str(first) : str(last)].iterrows()
        ]
        if not tables:
            return 404, b"404 NotFound - Not Found - Brak danych"
        return 200, json.dumps(tables, ensure_ascii=False).encode()

    def _ecb(self, first, last):
        rows = [
            f"EXR.D.{pair[4:]}.EUR.SP00.A,D,{pair[4:]},EUR,SP00,A,{day:%Y-%m-%d},{value}"
            for (pair, day), value in self.rates["ecb"].loc[first:last].unstack().dropna().items()
        ]
        return 200, "\r\n".join([ECB_HEADER, *rows]).encode() if rows else b""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        banks, url = self.server, urlsplit(self.path)
        banks.asked.append(self.path)
        scripted = banks.script.pop(0) if banks.script else None
        if scripted == "silence":
            banks.closing.wait()
            return
        is_whole = isinstance(scripted, tuple)
        status, body = scripted if is_whole else banks.answer(url.path, dict(parse_qsl(url.query)))
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if scripted == "cut" else body)

    def log_message(self, *arguments):
        """Keep standard error for what the command line prints."""


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setattr(service, "sleep", lambda seconds: None)


@pytest.fixture
def banks(monkeypatch):
    with Banks() as server:

        class Clock(datetime):
            @classmethod
            def now(cls, zone):
                latest = max(rates.index[-1] for rates in server.rates.values())
                return latest.to_pydatetime().replace(tzinfo=zone)

        monkeypatch.setattr(refresh, "datetime", Clock)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        for source in ("nbp", "ecb"):
            monkeypatch.setenv(f"VARDESK_{source.upper()}_URL", f"{server.address}/{source}")
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


class Yahoo(requests.adapters.BaseAdapter):
    """A transport for the real yfinance that opens no socket. `fault` replaces every chart."""

    def __init__(self):
        super().__init__()
        self.charts, self.asked, self.fault = {}, [], None

    def list(self, ticker, closes, currency="USD", zone="America/New_York", **extras):
        """`closes` maps the local time at which each day opened to its close."""
        times = [int(pd.Timestamp(opened, tz=zone).timestamp()) for opened in closes]
        values = list(closes.values())
        hours = {"timezone": "X", "gmtoffset": 0, "start": times[-1], "end": times[-1] + 1}
        hours["end"] += extras.get("open_for", 0)
        quote = dict.fromkeys(("open", "high", "low", "close"), values)
        self.charts[ticker] = {
            "meta": {
                "symbol": ticker,
                "longName": f"{ticker} Inc.",
                "currency": currency,
                "instrumentType": "EQUITY",
                "exchangeTimezoneName": zone,
                "dataGranularity": extras.get("granularity", "1d"),
                "currentTradingPeriod": {"regular": hours},
                "validRanges": ["1d", "max"],
            },
            "timestamp": times,
            "events": {
                "splits": {
                    str(times[at]): {"date": times[at], "numerator": new, "denominator": 1}
                    for at, new in extras.get("splits", {}).items()
                }
            },
            "indicators": {
                "quote": [{**quote, "volume": [value and 1000 for value in values]}],
                "adjclose": [{"adjclose": extras.get("adjusted", values)}],
            },
        }

    def send(self, request, **options):
        path = unquote(urlsplit(request.url).path)
        status, body = 200, "crumb"
        if "/finance/" in path:
            self.asked.append(path.rsplit("/", 1)[1])
            status, body = self._chart(self.asked[-1])
        reply = requests.Response()
        reply.status_code, reply.url, reply.raw = status, request.url, io.BytesIO(body.encode())
        return reply

    def _chart(self, ticker):
        fault = self.fault() if callable(self.fault) else self.fault
        if isinstance(fault, Exception):
            raise fault
        if fault:
            return fault
        if ticker in self.charts:
            return 200, json.dumps({"chart": {"result": [self.charts[ticker]], "error": None}})
        error = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
        key = "quoteResponse" if ticker == "quote" else "chart"
        return 404, json.dumps({key: {"result": None, "error": error}})

    def close(self):
        """There is no connection to close."""


@pytest.fixture
def yahoo_service():
    from yfinance.data import YfData

    transport, session = Yahoo(), requests.Session()
    for scheme in ("http://", "https://"):
        session.mount(scheme, transport)
    # yfinance keeps one session for the process, so nothing reaches Yahoo after this.
    YfData(session=session)
    transport.list("AAPL", {"2024-03-01 09:30": 180.0, "2024-03-04 09:30": 175.0})
    return transport
