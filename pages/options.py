"""Forwards and options: the loaded book, or one contract typed in."""

from vardesk.ui.options import calculator, contracts
from vardesk.ui.shell import frame, papers, show

with frame.page("Forwards and options") as desk:
    papers.cite("krawczak", contracts.load_example)
    show.views(
        {"The loaded book": contracts.of_book, "Calculator": calculator.draw},
        "options.subject",
        desk,
    )
