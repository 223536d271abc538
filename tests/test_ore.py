"""Our value and historical VaR beside those of Open Source Risk Engine."""

import sys
from pathlib import Path

import pytest
from pytest import approx

from benchmarks import ore


def test_value_and_historical_var_agree_with_ore(tmp_path: Path) -> None:
    pytest.importorskip("ORE", reason="needs `pip install open-source-risk-engine`")
    ore.write_workload(tmp_path, trades=30)
    ours, theirs = ore.run_ours(tmp_path), ore.run_ore(tmp_path)
    assert ours.value == approx(theirs.value, rel=1e-8)
    assert ours.var == approx(theirs.var, rel=1e-8)


def test_the_benchmark_says_when_ore_is_not_installed(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setitem(sys.modules, "ORE", None)
    (row,) = ore.run()
    assert not row.met
    assert "not installed" in row.baseline
