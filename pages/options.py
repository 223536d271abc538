"""Forwards and options: the loaded book, or one contract typed in."""

from vardesk.ui.options import calculator, contracts
from vardesk.ui.shell import frame, show

with frame.page("Forwards and options") as desk:
    show.views(
        {"The loaded book": contracts.of_book, "Calculator": calculator.draw},
        "options.subject",
        desk,
    )
