"""Read interest rates, dividend yields and volatilities by tenor."""

from risk_engine.files.curves.reader import is_curves_table, read_curves

__all__ = ["is_curves_table", "read_curves"]
