"""Warnings in order of gravity."""

import re
from collections.abc import Iterable

from risk_engine.cashflow.at_risk import BUDGET_IN_DOUBT
from risk_engine.pricing.builder import LEAVES_OUT_RATES

# By their words, since a record keeps its warnings as text. The gravest come first.
_CHANGE_THE_MEANING = (
    r"Part of the book only|Not read, of |.* could not be used in full",
    re.escape(LEAVES_OUT_RATES),
    r"The figures are as of |The positions are (dated|the snapshot)",
    r"The tables of .* different dates|The \w+ curve (ends at|has stood still)",
    rf"{BUDGET_IN_DOUBT} |No position falls under",
    r"(The )?[\w -]+ (understates|overstates) ",
)
_DOUBT_THE_INPUTS = (
    r"In .* (is|are) (read|formatted)|.* is counted as a position|Line .*(upside down|far from)",
    r".*(split|inverted|jump|repair|adjusted for|old price)",
    r"Stand-ins|No implied volatility|There is no .* so zero is used",
)
_ORDER = [re.compile(words) for words in (*_CHANGE_THE_MEANING, *_DOUBT_THE_INPUTS)]


def _rank(warning: str) -> int:
    return next((rank for rank, words in enumerate(_ORDER) if words.match(warning)), len(_ORDER))


def by_gravity(warnings: Iterable[str]) -> tuple[list[str], list[str]]:
    """Those that change what a figure means, and the rest."""
    ranked = sorted(dict.fromkeys(warnings), key=_rank)
    count = sum(_rank(warning) < len(_CHANGE_THE_MEANING) for warning in ranked)
    return ranked[:count], ranked[count:]
