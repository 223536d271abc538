"""Numbers within sentences."""

from typing import SupportsFloat

# To a Polish reader 76,017 is seventy-six and a bit. This space is narrow and does not break.
THOUSANDS = "\u202f"


def grouped(value: SupportsFloat, decimals: int = 0) -> str:
    return f"{float(value):z,.{decimals}f}".replace(",", THOUSANDS)
