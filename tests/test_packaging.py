import subprocess
import sys
import tomllib
from pathlib import Path

import risk_engine

ROOT = Path(__file__).parent.parent


def test_dependencies_have_one_list():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert "dependencies" not in project["project"]
    assert project["tool"]["hatch"]["metadata"]["hooks"]["requirements_txt"]["files"] == [
        "requirements.txt"
    ]


def test_released_names_stay_public():
    released = {
        "Backtest",
        "Contributions",
        "Market",
        "Portfolio",
        "ReadOptions",
        "RiskError",
        "Settings",
    }
    released |= {
        "VarResult",
        "contributions",
        "load_market",
        "read_positions",
        "run_backtest",
        "validate",
    }
    assert (
        released | {"value_at_risk", "__version__"}
        <= set(risk_engine.__all__)
        <= set(dir(risk_engine))
    )


def test_the_first_pages_figures_load_no_presentation_and_no_slow_library():
    script = """
import sys, risk_engine
for method in ("filtered", "hull-white"):
    risk_engine.value_at_risk("examples/exporter.csv", method=method)
print(*sys.modules)
"""
    loaded = set(
        subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    )
    assert "risk_engine.measures.var" in loaded
    assert not loaded & {
        "streamlit",
        "plotly",
        "matplotlib",
        "arch",
        "scipy.stats",
        "yfinance",
        "requests",
    }
