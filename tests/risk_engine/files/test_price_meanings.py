"""What a price file's cells do not say outright: units, trading days, and whose dates are whose."""

from datetime import date

import pandas as pd
import pytest

from risk_engine.api.books import market_for
from risk_engine.errors import AmbiguityError, RiskError
from risk_engine.files.options import ReadOptions
from risk_engine.files.prices import read_prices

DAYS = pd.bdate_range("2024-03-04", "2024-04-19")  # across the change to summer time
BOSSA = "<TICKER>,<DTYYYYMMDD>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>\n{},20240102,1,3,1,2.50,90\n"


@pytest.fixture
def read(file):
    def read_(text, name="file.csv", answers=(), **options):
        answered = ReadOptions(answers=tuple(dict(answers).items()), **options)
        return read_prices(file(text, name), options=answered)

    return read_


def dated(market):
    return {
        name: {f"{day:%m-%d}": price for day, price in column.dropna().items()}
        for name, column in market.prices.items()
    }


@pytest.mark.parametrize(
    ("symbol", "currency"),
    [("VOD.L", "GBP"), ("vod.uk", "GBP"), ("VOD LN Equity", "GBP"), ("LON:VOD", "GBP"),
     ("GB00BH4HKS39", "GBP"), ("NPN.JO", "ZAR"), ("TEVA.TA", "ILS")],
)  # fmt: skip
def test_an_exchange_that_quotes_in_hundredths_is_asked_about(read, symbol, currency):
    text = f"date,{symbol}\n2024-01-02,450\n"
    with pytest.raises(AmbiguityError) as asked:
        read(text)
    markets = [read(text, answers={asked.value.option: a}) for a in (*asked.value.choices, "usd")]
    assert [(m.series(symbol).item(), m.quoted_in[symbol]) for m in markets] == [
        (4.5, currency),
        (450, currency),
        (450, "USD"),
    ]
    with pytest.raises(RiskError, match="is no unit"):
        read(text, answers={asked.value.option: "guineas"})


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Date,Close (p)\n2024-01-02,450", "VOD.L.csv"),
        ("Date,Open GBX,Close GBX\n2024-01-02,1,450", "VOD.L.csv"),
        ("Date,Close\n2024-01-02,450", "VOD.L (GBp).csv"),
        ("Date,Close\n2024-01-02,£4.50", "VOD.L.csv"),
        ("date,ticker,close (GBp)\n2024-01-02,VOD.L,450", "a.csv"),
        ("date,ticker,close\n2024-01-02,VOD.L (GBp),450", "a.csv"),
        ("Ticker,VOD.L\nCurrency,GBp\n2024-01-02,450", "a.csv"),
    ],
)
def test_a_stated_unit_needs_no_question(read, text, name):
    market = read(text, name)
    assert (market.series("VOD.L").item(), market.quoted_in) == (4.5, {"VOD.L": "GBP"})


def test_many_london_shares_take_one_answer_and_exceptions(read):
    text = "date,A.L,B.L,C.L,D.L\n2024-01-02,100,200,300,400\n"
    with pytest.raises(AmbiguityError) as asked:
        read(text)
    assert [question.key for question in asked.value.questions] == ["unit:london"]
    market = read(text, answers={"unit:london": "pence", "unit:d l": "USD"})
    assert market.prices.iloc[0].tolist() == [1, 2, 3, 400]
    with pytest.raises(AmbiguityError) as asked:
        read(text, answers={"unit:london": "each"})
    assert len(asked.value.questions) == 4


def test_another_name_does_not_hide_the_exchange(read):
    with pytest.raises(AmbiguityError, match="pence"):
        read("Date,Close\n2024-01-02,450", "VOD.L.csv", series_name="VOD")


def test_bossa_is_in_zloty_unless_the_positions_say_otherwise(read, file, book):
    assert read(BOSSA.format("KGHM")).quoted_in == {"KGHM": "PLN"}
    assert read("KGHM,20240102,1,3,1,2,90\n").quoted_in == {"KGHM": "PLN"}
    assert read(BOSSA.format("AAPL.US")).quoted_in == {}
    assert read("date,CDR.WA,X\n2024-01-02,1,2\n").quoted_in == {"CDR.WA": "PLN"}
    held = book("symbol,currency,amount", "DAX,EUR,1")
    assert market_for(held, file(BOSSA.format("DAX")), "PLN").quoted_in == {}


def stamped(local_time, zone, written_in="UTC", days=DAYS, spell=str):
    times = (days + pd.Timedelta(hours=local_time)).tz_localize(zone).tz_convert(written_in)
    return "date,A\n" + "".join(f"{spell(time)},{at + 1}\n" for at, time in enumerate(times))


@pytest.mark.parametrize(
    "text",
    [
        stamped(0, "Europe/Warsaw"),
        stamped(0, "Europe/London"),
        stamped(0, "Asia/Tokyo"),
        stamped(0, "Asia/Kolkata"),
        stamped(10, "Australia/Sydney"),
        stamped(0, "America/New_York"),
        stamped(17, "America/New_York"),
        stamped(0, "Europe/Warsaw", "Europe/Warsaw"),
        stamped(0, "Europe/Warsaw", "America/New_York"),
        stamped(0, "Europe/Warsaw", spell=lambda time: int(time.timestamp() * 1000)),
        stamped(0, "Europe/Warsaw", spell=lambda time: f"{time:%Y-%m-%dT%H:%M:%S}.000Z"),
        stamped(0, "Europe/Warsaw", spell=lambda time: f"{time:%m/%d/%Y %I:%M %p}"),
    ],
    ids=lambda text: text.splitlines()[1],
)
def test_a_time_stamp_gives_the_exchanges_own_day(read, text):
    assert read(text).prices.index.tolist() == DAYS.tolist()


@pytest.mark.parametrize(
    ("text", "answer", "first"),
    [
        (stamped(0, "Europe/Warsaw", days=DAYS[1:4]), "next-day", "03-05"),
        (
            stamped(0, "Europe/Warsaw", days=pd.date_range("2024-03-04", periods=20)),
            "next-day",
            "03-04",
        ),
        (stamped(16, "America/New_York", "Asia/Tokyo"), "previous-day", "03-04"),
        (stamped(15, "Asia/Riyadh", days=DAYS - pd.Timedelta(days=1)), "as-written", "03-03"),
    ],
    ids=["few days", "every day", "a day late", "Sunday to Thursday"],
)
def test_stamps_that_the_weekdays_do_not_settle_are_asked_about(read, text, answer, first):
    with pytest.raises(AmbiguityError) as asked:
        read(text)
    assert answer in asked.value.choices
    assert dated(read(text, answers={asked.value.option: answer}))["A"][first] == 1


def test_each_series_of_a_long_table_has_its_own_zone(read):
    rows = [
        f"{line},{name}"
        for name, text in (
            ("W", stamped(0, "Europe/Warsaw")),
            ("N", stamped(17, "America/New_York")),
        )
        for line in text.splitlines()[1:]
    ]
    prices = read("\n".join(["date,close,symbol", *rows])).prices
    assert prices.index.tolist() == DAYS.tolist()
    assert prices["W"].tolist() == prices["N"].tolist()


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        (",A,,B", "{a},{x},{b},{y}"),
        ("Date A,A,Date B,B", "{a},{x},{b},{y}"),
        ("Date A,Date B,A,B", "{a},{b},{x},{y}"),
        ("A,Date,B,Date", "{x},{a},{y},{b}"),
        ("Date,A,,Session,B", "{a},{x},,{b},{y}"),
    ],
)
def test_each_price_is_dated_by_its_own_column(read, headings, row):
    rows = [row.format(a=f"2024-01-0{n}", b=f"2024-01-0{n + 1}", x=n, y=10 * n) for n in (2, 3)]
    assert dated(read("\n".join([headings, *rows]))) == {
        "A": {"01-02": 2, "01-03": 3},
        "B": {"01-03": 20, "01-04": 30},
    }


def test_other_dates_between_prices_are_asked_about_unless_they_repeat(read):
    text = "Date,A,Settled,B\n2024-01-02,1,2024-01-04,5\n2024-01-03,2,2024-01-05,6\n"
    with pytest.raises(AmbiguityError, match="Settled"):
        read(text)
    assert list(dated(read(text, answers={"dated-by:settled": "yes"}))["B"]) == ["01-04", "01-05"]
    assert list(dated(read(text, answers={"dated-by:settled": "no"}))["B"]) == ["01-02", "01-03"]
    assert list(dated(read(text.replace("01-05", "01-04")))["B"]) == ["01-02", "01-03"]


@pytest.mark.parametrize(
    "block",
    [
        ",X\nunit,USD\nlast update,2024-03-05 10:00:00\n",
        ",X\n,The closing price of X\nDecimals,4\nunit multiplier,one\nunit,USD\n",
        "Title,Closing price\nFrequency,Daily\nUnits,USD\nSource,Bank\nSeries ID,X\n",
        ",X\nunit,USD\n"
        + "".join(f"{day:%Y-%m-%d},.\n" for day in pd.date_range("2023", periods=70)),
    ],
    ids=range(4),
)
def test_details_above_the_prices(read, block):
    market = read(block + "2024-02-25,.\n2024-02-26,1.5\n2024-02-27,1.6\n")
    assert (dated(market), market.quoted_in) == ({"X": {"02-26": 1.5, "02-27": 1.6}}, {"X": "USD"})


def test_only_blank_weekdays_within_a_series_count(read):
    text = "date,A\n2024-01-03,\n2024-01-04,1\n2024-01-05,N/A\n2024-01-06,\n2024-01-08,2\n"
    assert read(text).blanks == {"A": (date(2024, 1, 5),)}


def test_a_column_of_splits_shows_that_earlier_closes_are_adjusted(read):
    text = "Date,Close,Stock Splits\n2024-01-02,5,0.0\n2024-01-03,5.1,4.0\n2024-01-04,5.2,0.0\n"
    assert read(text, "A.csv").adjusted_until == {"A": date(2024, 1, 2)}
