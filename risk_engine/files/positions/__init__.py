"""Positions files.

`parts` finds the tables, `triage` and `selection` pick those of positions, and `combining` makes
one book of them. `reader` reads one: it brings deals, swaps and coded options into plain columns,
then reads each row's kind, amount and terms.
"""

from risk_engine.files.positions.importing import Import, import_positions, read_positions
from risk_engine.files.positions.reader import no_positions, written_out

__all__ = ["Import", "import_positions", "no_positions", "read_positions", "written_out"]
