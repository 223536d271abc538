"""How a result prints, at a prompt and in a notebook."""

import html

import pandas as pd

from risk_engine.digits import grouped

_MOST_ROWS = 30


def _written(value: float) -> str:
    return grouped(
        value, 0 if abs(value) >= 1_000 or value % 1 == 0 else 2 if abs(value) >= 1 else 4
    )


class Readable:
    """A dataclass that uses this must set `repr=False`."""

    def _shown(self) -> tuple[str, pd.DataFrame]:
        """A title, and the main figures."""
        raise NotImplementedError

    def __repr__(self) -> str:
        title, table = self._shown()
        text = table.to_string(index=False, float_format=_written, na_rep="–", max_rows=_MOST_ROWS)
        warnings = (f"Warning: {warning}" for warning in getattr(self, "warnings", ()))
        return "\n".join([title, *[text] * bool(len(table)), *warnings])

    def _repr_html_(self) -> str:
        title, table = self._shown()
        body = table.to_html(index=False, float_format=_written, na_rep="–", max_rows=_MOST_ROWS)
        warnings = (f"<p>⚠ {html.escape(each)}</p>" for each in getattr(self, "warnings", ()))
        return "".join([f"<p><b>{html.escape(title)}</b></p>", body, *warnings])
