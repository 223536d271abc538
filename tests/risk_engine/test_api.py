"""The public functions give what the commands give, and their results read well."""

import json
import subprocess
import sys

import pytest
from pypdf import PdfReader
from pytest import approx

import risk_engine
from vardesk import write_report
from vardesk.cli.main import COMMANDS, main


def test_every_public_name_can_be_imported():
    assert all(getattr(risk_engine, name) for name in risk_engine.__all__)


def test_a_shock_and_an_episode_are_the_plain_change_of_the_rate(nbp):
    stress = risk_engine.stress_test({"CHF": 1e6}, shocks={"Slump": {"CHF/PLN": -0.1}})
    rate, pnl = nbp.prices["CHF/PLN"], stress.table.set_index("name")["pnl"]
    value = 1e6 * rate.iloc[-1]
    assert pnl["Slump"] == approx(-0.1 * value)
    jump = rate["2015-01-16"] / rate["2015-01-14"] - 1
    assert pnl["The franc, January 2015"] == approx(jump * value)


def test_cash_flows_and_rates_are_those_of_the_commands(vardesk, examples):
    flows, bonds = examples / "exporter_by_month.csv", examples / "bank_with_bonds.csv"
    printed = json.loads(vardesk("cashflow", flows, "--budget", "EUR=4.35", "--json")[1])
    result = risk_engine.cash_flow_at_risk(flows, budget={"EUR": 4.35})
    assert (result.cfar, result.budget) == approx((printed["cfar"], printed["budget"]))
    assert risk_engine.rate_risk(bonds).bpv == approx(
        json.loads(vardesk("rates", bonds, "--json")[1])["bpv"]
    )


def test_an_interval_takes_a_series_or_its_name(nbp):
    by_name = risk_engine.var_interval("EUR/PLN", interval="exact")
    given = risk_engine.var_interval(nbp.prices["EUR/PLN"], interval="exact")
    assert (given.lower, given.var, given.upper) == approx(
        (by_name.lower, by_name.var, by_name.upper)
    )
    assert given.lower < given.var < given.upper


def test_a_desk_is_the_command_lines_and_can_be_reported(vardesk, tmp_path):
    with pytest.raises(risk_engine.RiskError, match="Treasury"):
        risk_engine.open_desk("Treasury")
    desk = risk_engine.open_desk("Treasury", create=True)
    row = desk.record({"EUR": 1e6}, "2026-10-22", comment="First day.")
    assert row["var"] == approx(risk_engine.value_at_risk({"EUR": 1e6}, as_of="2026-10-22").var)
    with pytest.raises(risk_engine.RiskError, match="reason"):
        desk.record({"EUR": 2e6}, "2026-10-22")
    (record,) = json.loads(vardesk("history", "Treasury", "--json")[1])["records"]
    assert record["var"] == row["var"]
    write_report(desk, tmp_path / "pack.pdf")
    assert "First day." in PdfReader(tmp_path / "pack.pdf").pages[0].extract_text()
    with pytest.raises(risk_engine.RiskError, match="from the record"):
        write_report(desk, tmp_path / "pack.pdf", horizon=10)


def test_results_print_their_figures_and_warnings_and_keep_text_as_text():
    book = {"id": ["<b>x</b>"], "currency": ["EUR"], "amount": [1e6]}
    result = risk_engine.value_at_risk(book, as_of="2026-11-25")
    assert f"{result.var:,.0f}".replace(",", "\u202f") in repr(result)
    assert result.warnings[0] in repr(result)
    parts = risk_engine.contributions(result)
    assert "&lt;b&gt;x&lt;/b&gt;" in parts._repr_html_()
    others = [
        risk_engine.stress_test(book),
        risk_engine.cash_flow_at_risk(book),
        risk_engine.var_interval("EUR/PLN"),
        risk_engine.run_backtest(book, start="2026-01-01"),
        risk_engine.open_desk("New", create=True),
    ]
    for each in (result, parts, *others):
        assert "<table" in each._repr_html_()
        assert len(repr(each).splitlines()) < 40
        assert "array(" not in repr(each)


def test_help_answers_without_pandas():
    run = [sys.executable, "-X", "importtime", "-m", "vardesk", "--help"]
    done = subprocess.run(run, capture_output=True, text=True, check=True)
    assert all(name in done.stdout for name in COMMANDS)
    assert "argparse" in done.stderr
    assert not [name for name in ("pandas", "numpy", "streamlit") if name in done.stderr]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_listed_command_has_its_own_help(command, capsys):
    with pytest.raises(SystemExit) as stopped:
        main([command, "--help"])
    assert (stopped.value.code, f"vardesk {command}" in capsys.readouterr().out) == (0, True)
