"""A verdict has a colour, a sign and a word, so that none of the three has to serve alone."""

from enum import Enum


class Status(Enum):
    """Each has its sign, its colour in documents, and its icon and colour on pages."""

    GOOD = "✔", "#1B7A43", "check_circle", "green"
    WATCH = "▲", "#A85F00", "warning", "orange"
    BAD = "✖", "#B3261E", "cancel", "red"
    UNKNOWN = "○", "#56606D", "help", "gray"

    def __init__(self, sign: str, ink: str, icon: str, colour: str) -> None:
        self.sign, self.ink, self.icon, self.colour = sign, ink, icon, colour

    def mark(self, word: str) -> str:
        """For a table's column of the kind `status`."""
        return f"{self.sign} {word}"


def unmark(cell: str) -> tuple[Status | None, str]:
    status = next((each for each in Status if cell.startswith(f"{each.sign} ")), None)
    return status, cell[2:] if status else cell
