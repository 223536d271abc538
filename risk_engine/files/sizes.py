"""How much the readers accept. Past these, a file is refused before it fills the memory."""

from risk_engine.digits import grouped
from risk_engine.errors import RiskError

MOST = {
    "MB": 200,
    "MB once unzipped": 500,
    "cells": 20_000_000,
    "positions": 1_000_000,
    "series": 5_000,
    "dates times series": 50_000_000,
}
MEGABYTE = 2**20


def check_size(name: str, size: float, unit: str) -> None:
    if size > MOST[unit]:
        raise RiskError(
            f"{name} is too large: {grouped(size)} {unit}, where the most is "
            f"{grouped(MOST[unit])}. Remove what is not needed, or split it."
        )
