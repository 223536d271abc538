"""Rates and volatilities typed in a line each: `4,1`, or by tenor, `1M 4.0; 1Y 3.85`."""

import re
from collections.abc import Mapping

import pandas as pd

from risk_engine.errors import RiskError
from risk_engine.files.curves.labels import tenor_in_years
from risk_engine.inputs.curves import tenor_label
from risk_engine.inputs.market import CURVE_COLUMNS, Market, curve_key

_POINT = re.compile(r"(?:(\S+?)\s*[\s:=]\s*)?([-−+]?\d+(?:[.,]\d+)?)\s*%?")
_FLAT = 1.0  # the tenor under which a single figure is kept
_RANGES = {"rate": (-10, 200), "yield": (-10, 200), "volatility": (0, 300)}


def read_typed_curves(lines: Mapping[tuple[str, str], str]) -> Market:
    """`lines` are by name and kind, in percent a year. A blank one gives no curve."""
    rows = [
        (name, kind, tenor, value, pd.NaT)
        for (name, kind), line in lines.items()
        for tenor, value in _points(f"{name} {kind}", line, *_RANGES[kind]).items()
    ]
    if not rows:
        return Market()
    sources = {
        curve_key(name, kind): "typed, as zero rates" for name, kind, *_ in rows if kind == "rate"
    }
    return Market(sources=sources, curves=pd.DataFrame(rows, columns=list(CURVE_COLUMNS)))


def _points(subject: str, line: str, least: float, most: float) -> dict[float, float]:
    parts, points = [part.strip() for part in line.split(";") if part.strip()], {}
    for part in parts:
        found = _POINT.fullmatch(part)
        tenor = tenor_in_years(found[1]) if found and found[1] else _FLAT
        if not found or not tenor > 0 or tenor in points or (len(parts) > 1 and not found[1]):
            raise RiskError(
                f"{subject}: “{part}” is not understood. Type one figure in percent, as 4.1, or "
                "one for each tenor, as 3M 4.0; 1Y 3.85."
            )
        percent = float(found[2].replace(",", ".").replace("−", "-"))
        if not least <= percent <= most:
            raise RiskError(f"{subject}: {percent:g}% is not from {least}% to {most}%.")
        points[tenor] = percent / 100
    return points


def typed_lines(typed: Market) -> dict[tuple[str, str], str]:
    """As `read_typed_curves` takes them."""
    lines = {}
    for (name, kind), rows in typed.curves.groupby(["name", "kind"], sort=False):
        flat = list(rows["tenor"]) == [_FLAT]
        lines[name, kind] = "; ".join(
            f"{'' if flat else tenor_label(tenor, True) + ' '}{100 * value:.10g}"
            for tenor, value in zip(rows["tenor"], rows["value"], strict=True)
        )
    return lines
