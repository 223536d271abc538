"""The VaR Desk engine. The names in `__all__` are public; every submodule is internal.

import risk_engine

result = risk_engine.value_at_risk("positions.csv", confidence=0.99, horizon=10)
print(result.var, result.es, result.warnings)
"""

from risk_engine.api import run_backtest, validate, value_at_risk
from risk_engine.backtest.review import Backtest
from risk_engine.errors import RiskError
from risk_engine.files.options import ReadOptions
from risk_engine.files.positions import read_positions
from risk_engine.inputs.market import Market
from risk_engine.inputs.portfolio import Portfolio
from risk_engine.measures.contributions import Contributions, contributions
from risk_engine.measures.var import VarResult
from risk_engine.settings import Settings
from risk_engine.sources.load import load_market
from risk_engine.version import __version__

__all__ = [
    "Backtest",
    "Contributions",
    "Market",
    "Portfolio",
    "ReadOptions",
    "RiskError",
    "Settings",
    "VarResult",
    "__version__",
    "contributions",
    "load_market",
    "read_positions",
    "run_backtest",
    "validate",
    "value_at_risk",
]
