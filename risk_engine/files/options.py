"""What a user can state about a file when its contents do not settle it."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING

from risk_engine.errors import AmbiguityError, Question, RiskError
from risk_engine.files.cells.text import fold

if TYPE_CHECKING:
    from risk_engine.files.profile import Profile

IGNORE = "ignore"
ALL_SHEETS = "all"
CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "separator": ("comma", "semicolon", "tab", "pipe", "space"),
    "direction": ("in-base", "per-base", "per-eur", "in-pln"),
    "amounts_in": ("units", "thousands", "millions"),
    "amounts_of": ("row-currency", "title-currency"),
    "rates_in": ("fractions", "percent"),
    "var_sign": ("positive", "negative"),
    "duplicates": ("first", "last"),
}


@dataclass(frozen=True)
class ReadOptions:
    """None means: work it out from the file, and ask where the file does not say.

    decimal, date_order: settle `1,234` and `03/04/2024`.
    sheet: the sheet of a workbook, or the file in a zip; for prices, `ALL_SHEETS` too.
    columns: pairs of a heading and what it holds; `ignore` leaves the column unread.
    direction: what a bare currency code heads: its price in the base, its units for one unit of
        the base, or its units for one euro.
    amounts_of: whether amounts count each row's currency, where a title names one for all.
    series_name: the name of the only series in a price file.
    currency: of positions that state none.
    var_sign: the sign with which a VaR series writes a loss.
    duplicates: which of two different values for one date to keep.
    answers: pairs of a question's key and its answer, for any question but those above. A key
        that ends in `@` and a table's name, of any question, holds for that table alone.
    profile: saved answers, by the layout of each table. Everything above overrides them.
    """

    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    direction: str | None = None
    amounts_in: str | None = None
    rates_in: str | None = None
    series_name: str | None = None
    currency: str | None = None
    var_sign: str | None = None
    duplicates: str | None = None
    leave_out_bad_rows: bool = False
    amounts_of: str | None = None
    answers: tuple[tuple[str, str], ...] = ()
    profile: "Profile | None" = None

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            if (chosen := getattr(self, option)) not in (None, *choices):
                raise RiskError(f"{option} is {chosen!r}; it must be one of {', '.join(choices)}.")

    def answer(self, key: str) -> str | None:
        """The latest answer under a key, whatever its case, accents and punctuation."""
        wanted = _plain(key)
        return next((said for key, said in reversed(self.answers) if _plain(key) == wanted), None)

    def answering(self, key: str, answer: str, part: str = "") -> "ReadOptions":
        """With the answer to a `Question` of that key and part."""
        if part or key not in FIELDS:
            return replace(
                self, answers=(*self.answers, (f"{key}@{part}" if part else key, answer))
            )
        if key != "columns":
            return replace(self, **{key: answer})  # type: ignore[arg-type]
        heading, _, meaning = answer.rpartition("=")
        # A meaning goes to one column only, except for prices.
        shared = meaning in (IGNORE, "price", "share")
        others = [(h, m) for h, m in self.columns if h != heading and (shared or m != meaning)]
        return replace(self, columns=(*others, (heading, meaning)))

    def within(self, part: str) -> "ReadOptions":
        """As they hold for one table."""
        options = self
        for key, answer in self.answers:
            topic, _, table = key.partition("@")
            if table and _plain(table) == _plain(part):
                options = options.answering(
                    topic.replace("-", "_") if ":" not in topic else topic, answer
                )
        return options


def _plain(key: str) -> str:
    return "@".join(fold(part) for part in key.split("@"))


FIELDS = tuple(each.name for each in fields(ReadOptions))[:-2]


AS_FOUND = ReadOptions()


def answer_to(question: Question, options: ReadOptions) -> str:
    """Empty if there is none yet. One that is not offered is refused."""
    answer = (options.answer(question.key) or "").strip()
    if not answer or question.typed:
        return answer
    if answer.lower() not in question.choices:
        said = f"“{answer}” is no answer to {question.key}. {question.text}"
        raise AmbiguityError.of([replace(question, text=said)])
    return answer.lower()
