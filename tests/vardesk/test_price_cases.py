"""Made-up price files that are easy to misread, each with its right figure."""

import json
import re
import shlex
from pathlib import Path

import pytest

CASES = Path(__file__).with_name("price_cases")


@pytest.fixture
def run(vardesk, monkeypatch):
    monkeypatch.chdir(CASES)
    return lambda command: vardesk(*shlex.split(command))


def normal_var(run, arguments):
    status, out, err = run(f"var {arguments} --method normal")
    assert status == 0, err
    return float(re.search(r"^Normal +([\d,.]+)", out, re.M)[1].replace(",", "")), err


def test_weekend_rows_are_left_out(run):
    var, err = normal_var(run, "acme.csv --market weekend_prices.csv")
    assert (var, "Saturday or Sunday" in err) == (976.25, True)


def test_pence_are_asked_about_and_the_offered_flags_work(run):
    arguments = "london.csv --market QQQQ.L.csv --base GBP"
    status, _, err = run(f"var {arguments}")
    pence, pounds = re.findall(r'--answer "[^"]+"', err)[:2]
    assert status == 2
    assert normal_var(run, f"{arguments} {pence}")[0] == 120.56
    assert normal_var(run, f"{arguments} {pounds}")[0] == pytest.approx(12_056, abs=0.5)


def test_bars_stamped_in_utc_line_up_with_plain_dates(run):
    var, err = normal_var(run, "pair.csv --market utc_stamps.csv --market plain_dates.csv")
    assert (var, "dated a day later" in err) == (762.38, True)


def test_a_vendors_code_is_named_as_a_pair(run):
    _, _, err = run("var usd.csv --base CAD --market vendor_codes.csv")
    (flag,) = re.findall(r'--rename "[^"]+"', err)
    assert "2024-03-04,USD/CAD,1.352" in run(f"prices vendor_codes.csv {flag}")[1]
    _, out, _ = run(f"var usd.csv --base CAD --market vendor_codes.csv --market nbp {flag} "
                    "--as-of 2024-03-04")  # fmt: skip
    assert "Value: 1,352,000.00 CAD" in out


def test_blank_prices_are_named(run):
    _, err = normal_var(run, "acme.csv --market blank_prices.csv --window 360")
    assert "Prices are blank in ACME (30 days between" in err


def test_a_price_is_dated_by_its_own_column(run):
    _, out, _ = run('prices two_date_columns_bare.csv --columns "column E=price"')
    assert out.splitlines()[1] == "2023-11-08,two_date_columns_bare,98.7991"


def test_a_block_of_details_is_not_the_headings(run):
    assert run("prices metadata_block.csv")[1].splitlines()[1:] == [
        "2024-02-26,XX.D.USD.EUR,1.0801",
        "2024-02-27,XX.D.USD.EUR,1.0822",
        "2024-02-28,XX.D.USD.EUR,1.0793",
    ]


def test_a_small_quantile_loss_keeps_its_digits(run):
    assert " 0.000247 " in run("validate returns_series.csv --confidence 0.99")[1]


def test_the_interval_command_takes_the_flag_that_it_suggests(run, walk, tmp_path):
    sound = walk(["ACME"]).rename_axis("date")
    sound.to_csv(tmp_path / "sound.csv")
    sound.mul([2] * 380 + [1] * 21, axis=0).to_csv(tmp_path / "split.csv")

    def interval(name, flag=""):
        return run(f'interval "{(tmp_path / name).as_posix()}" --json {flag}')

    (flag,) = re.findall(r'--repair "[^"]+"', interval("split.csv")[2])
    repaired, right = (
        json.loads(each[1]) for each in (interval("split.csv", flag), interval("sound.csv"))
    )
    assert repaired["var"] == pytest.approx(right["var"])


def test_a_question_about_a_price_files_columns_is_answered_for_it_alone(vardesk, tmp_path, walk):
    prices, held = tmp_path / "ACME.csv", tmp_path / "held.csv"
    path = walk(["Close"]).rename_axis("Date")
    path.assign(again=2 * path["Close"]).to_csv(prices, header=["Close", "Close"])
    held.write_text("symbol,currency,amount\nACME,PLN,1\n")
    status, _, err = vardesk("var", held, "--market", prices)
    answer = re.search(r'--answer "?(columns@prices=.+?=\w+)', err)[1]
    assert (status, vardesk("var", held, "--market", prices, "--answer", answer)[0]) == (2, 0)
