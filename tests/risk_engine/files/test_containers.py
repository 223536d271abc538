"""Encodings, separators, workbooks and zips, seen through the positions reader."""

import io
import zipfile
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from risk_engine.errors import AmbiguityError, BadRowsError, RiskError
from risk_engine.files import sizes
from risk_engine.files.curves import read_curves
from risk_engine.files.limits import read_limits
from risk_engine.files.options import ReadOptions
from risk_engine.files.positions import read_positions
from risk_engine.files.prices import read_prices
from risk_engine.files.source import Upload
from risk_engine.files.var_series import read_var_series

ROWS = [["waluta", "kwota"], ["EUR", 1000.5], ["USD", -2.125]]
HELD = [("EUR", 1000.5), ("USD", -2.125)]


def held(source, **options):
    table = read_positions(source, options=ReadOptions(**options)).table
    return list(zip(table["currency"], table["amount"], strict=True))


def zipped(**files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(f"{name}.csv", text)
    return Upload("files.zip", data.getvalue())


@pytest.mark.parametrize(
    ("encoding", "label"),
    [(name, "Należność żółć") for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1250")]
    + [("cp1252", "Société Müller"), ("cp1252", "España £"), ("iso-8859-2", "Śląsk źródło")]
    + [("cp852", "Należność żółć")],
)
def test_encodings(file, encoding, label):
    source = file(f"nazwa;waluta;kwota\r\n{label};EUR;1\r\n", encoding=encoding)
    assert read_positions(source).table["id"].tolist() == [label]


def test_an_unknown_code_page_is_asked_about(file):
    source = file("id,currency,amount\nДепозит,EUR,1\n", encoding="cp1251")
    with pytest.raises(AmbiguityError, match="line 2") as asked:
        read_positions(source)
    settled = read_positions(source, options=ReadOptions(**{asked.value.option: "cp1251"}))
    assert settled.table["id"][0] == "Депозит"


@pytest.mark.parametrize(
    "text",
    [
        "currency,amount\nEUR,1000.5\nUSD,-2.125",
        'currency, amount\rEUR, "1,000.5"\rUSD, -2.125\r',
        "Waluta;Kwota;\nEUR;1 000,5;\n;;\nUSD;(2,125);\n",
        "sep=;\nwaluta;kwota\nEUR;1.000,5\nUSD;2,125-\n",
        "currency\tamount\nEUR\t1,000.50\nUSD\t−2.125\n",
        "EUR\t1000,5\nUSD\t-2,125",
        "currency  amount\nEUR    1000,5\nUSD    -2,125\n",
        "| currency | amount |\n|---|---|\n| EUR | 1000.5 |\n| USD | -2.125 |\n",
        '"currency,amount"\n"EUR,1000.5"\n"USD,-2.125"\n',
        "Raport, 2024-01-03, strona 1\n\nwaluta;kwota\nEUR;1000,5\nUSD;-2,125\nAutor: Jan, 2024\n",
        "currency,amount,remark\nEUR,1000.5,a;b;c\nUSD,-2.125,d;e;f\n",
        "currency,amount\nEUR,1000.5\ncurrency,amount\nUSD,-2.125\n",
        "<html><table><tr><th>Waluta<th>Kwota<tr><td>EUR<td>1&nbsp;000,5<tr><td>USD<td>-2,125",
    ],
)
def test_layouts_of_text(file, text):
    assert held(file(text)) == HELD


def test_lines_count_from_the_file_through_blank_and_broken_lines(file):
    text = 'title\n\nid,currency,amount\n"two\nlines",EUR,1\n\nb,EUR,x\n'
    with pytest.raises(BadRowsError) as refused:
        read_positions(file(text))
    assert refused.value.lines == (7,)


@pytest.mark.parametrize("end", ["", '"c,CHF,3\n'])
def test_an_open_quotation_mark_swallows_no_rows(file, end):
    with pytest.raises(RiskError, match="line 3: a quotation mark"):
        held(file(f'id,currency,amount\nz,GBP,9\n"a,EUR,1\nb,USD,2\n{end}'))


@pytest.mark.parametrize(
    "text",
    [
        "currency,amount\nUSD,5\nEUR,1,234.50\n",
        "currency,amount,\nUSD,5,\nEUR,1000,50\n",
        "currency,amount,remark\nUSD,5,\nEUR,1,000,\n",
        "currency,amount\nUSD,5\nEUR;1000\n",
    ],
)
def test_a_row_that_split_wrongly_is_refused(file, text):
    with pytest.raises(BadRowsError) as refused:
        held(file(text))
    assert refused.value.lines == (3,)


def test_a_workbooks_numbers_need_no_guessing(workbook):
    assert held(workbook(Pozycje=[["EUR", 1.234]])) == [("EUR", 1.234)]
    assert held(workbook(Pozycje=[*ROWS, ["CHF", "2,5"]])) == [*HELD, ("CHF", 2.5)]


def test_the_sheet_with_the_table_is_found_and_two_are_asked_about(workbook):
    assert held(workbook(Notes=[["Prepared by Anna"]], Data=ROWS)) == HELD
    both = workbook(March=ROWS[:2], April=ROWS)
    with pytest.raises(AmbiguityError) as asked:
        held(both)
    assert (asked.value.option, asked.value.choices) == ("sheet", ("March", "April", "all"))
    assert held(both, sheet="april") == HELD


@pytest.mark.parametrize(("saved", "message"), [("#N/A", "spreadsheet error"), ("", "no saved")])
def test_a_failed_formula_is_not_a_blank(workbook, saved, message):
    rows = [["currency", "long", "short"], ["EUR", 100]]
    source = workbook(lambda sheet: sheet.write_formula(1, 2, "=NA()", None, saved), Data=rows)
    with pytest.raises(BadRowsError, match=f"line 2, column short: .*{message}"):
        held(source)


def test_a_merged_label_belongs_to_each_row(workbook):
    rows = [["currency", "amount"], ["", 1], ["", 2]]
    source = workbook(lambda sheet: sheet.merge_range(1, 0, 2, 0, "EUR"), Data=rows)
    assert held(source) == [("EUR", 1), ("EUR", 2)]


def test_dates_that_a_spreadsheet_half_converted_are_refused(workbook):
    swapped = [[date(2024, day, 1), 4.0] for day in (10, 11, 12)]
    left_as_text = [[f"{day}/01/2024", 4.0] for day in (15, 16, 17)]
    with pytest.raises(BadRowsError, match="swapped day and month"):
        read_prices(workbook(Data=[["date", "KGHM"], *swapped, *left_as_text]))


def test_an_old_xls():
    table = read_positions(Path(__file__).with_name("forward.xls")).table
    assert table[["currency", "amount", "maturity"]].values.tolist() == [
        ["EUR", -1.234, pd.Timestamp("2027-03-04")]
    ]


def test_an_open_document_sheet():
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="Data">{rows}</table:table>')
    assert held(Upload("book.ods", data.getvalue())) == HELD


def test_zips():
    assert held(zipped(readme="Hello", book="currency,amount\nEUR,1\n")) == [("EUR", 1)]
    market = read_prices(zipped(A="date,close\n2024-01-02,5", B="date,close\n2024-01-02,6"))
    assert market.prices.iloc[0].to_dict() == {"A": 5, "B": 6}


def test_a_dataframe_with_its_index():
    frame = pd.DataFrame({"amount": [1000.5, -2.125]}, pd.Index(["EUR", "USD"], name="currency"))
    assert held(frame) == HELD


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"", "is empty"), (b"currency,amount\n", "no rows"), (b"%PDF-1.7", "Save the table as CSV"),
     (b"PK\x03\x04broken", "damaged"), (b"\xd0\xcf\x11\xe0broken", "damaged"),
     (b'{"a": 1}', "JSON"), (b"\xff\xfea\x00b", "damaged UTF-16")],
)  # fmt: skip
def test_what_is_no_table_is_named(data, message):
    with pytest.raises(RiskError, match=f"^book.csv.*{message}"):
        read_positions(Upload("C:\\Users\\anna\\book.csv", data))


@pytest.mark.parametrize("unit", ["MB", "MB once unzipped", "cells", "positions"])
def test_size_limits(monkeypatch, unit):
    monkeypatch.setitem(sizes.MOST, unit, 0)
    with pytest.raises(RiskError, match=f"too large: .* {unit}, where"):
        held(zipped(book="currency,amount\nEUR,1\n"))


def test_one_far_cell_is_refused_before_the_sheet_is_laid_out(workbook):
    with pytest.raises(RiskError, match="too large"):
        held(workbook(lambda sheet: sheet.write(1_000_000, 16_000, "x"), Data=ROWS))


CELLS = st.sampled_from(
    """date currency amount symbol type side long short quantity value close open series var pnl
    tenor rate volatility name measure limit units strike maturity EUR USD EUR/PLN KGHM 100JPY call
    cash sell Total 1M 2024-01-02 2024-01-03 03/04/2024 45000 1 100 0 -5 4.25 4,5 1,234 5% - n/a
    #N/A $""".split()  # noqa: SIM905
    + [""] * 4
)
HEADINGS = [
    (read_positions, "currency;amount"), (read_positions, "symbol;quantity;type"),
    (read_prices, "date"), (read_prices, "date;series;close"), (read_var_series, "date;var;pnl"),
    (read_curves, "name;tenor;rate"), (read_limits, "measure;limit"),
]  # fmt: skip


@pytest.mark.parametrize(("read", "headings"), HEADINGS)
@given(rows=st.lists(st.lists(CELLS, max_size=4), min_size=1, max_size=5), lenient=st.booleans())
def test_any_jumble_is_read_or_refused_by_name(read, headings, rows, lenient):
    text = headings + ";" + "\n".join(map(";".join, rows))
    message = "jumble"
    try:
        read(Upload("jumble.csv", text.encode()), options=ReadOptions(leave_out_bad_rows=lenient))
    except RiskError as refusal:
        message = str(refusal)
    assert "jumble" in message
