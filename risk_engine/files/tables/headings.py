"""Recognise what a column holds from its heading, and the units that the heading states."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from risk_engine.errors import RiskError
from risk_engine.files.cells.currencies import WIDELY_QUOTED, could_be
from risk_engine.files.cells.text import column_letters, fold, phrases, squeeze
from risk_engine.files.options import IGNORE, ReadOptions

_SCALES = {
    1e3: re.compile(r"tys|tysiacach|tysiace|thousands?|ths|000s?|k(?:pln|eur|usd)|tpln|teur"),
    1e6: re.compile(r"mln|milionach|miliony|millions?|mn|mio|mm|m(?:pln|eur|usd)"),
}
# A lone k or m is a scale only beside a currency or in brackets: K/S is a side.
_LONE_SCALES = {
    word: re.compile(rf"(?i)[(\[]{word}[)\]]|\b{word} [a-z]{{3}}\b|\b[a-z]{{3}} {word}\b")
    for word in "km"
}
_PERCENT = re.compile(r"pct|percent|proc")
_FILLER = re.compile(
    r"in|w|signed|optional|iso|annual|roczna|pa|szt|zl|[dmyr]{2}|yyyy|rrrr|yyyymmdd|utc"
)
_REMARK = phrases(
    r"""(comments?|notes?|remarks?|memo|description|details|info|uwagi|uwaga|komentarz|notatk[ai]
    |opis|lp|no|nr|id|ref|reference|owner|(approved|set|entered|updated) (by|on)?|approver
    |wlasciciel|zatwierdzil)\d*"""
)
CONFIDENCE_HEADINGS = "(var)? (conf(idence)?(level|lvl|interval)?|cl|percentile)|(poziom)? ufnosci?"
HORIZON_HEADINGS = (
    "(var|time|risk)? (horizon|horyzont(czasowy)?|holding period|okres utrzymania(pozycji)?"
    "|liquidation period)(days|dni|dniach|d)?|holding days"
)
DATE_HEADINGS = (
    "date|data|day|dzien|datum|as of|as of date|as at|na dzien|stan na|stan na dzien"
    "|(valuation|business|report|reporting|snapshot|position|cob) date"
    "|data (wyceny|raportu|pozycji)"
)


@dataclass(frozen=True)
class Meaning:
    """Something a column can hold. `tiers` are its headings, the surest first."""

    name: str
    label: str
    tiers: tuple[str, ...]

    @cached_property
    def _patterns(self) -> list[re.Pattern[str]]:
        return [phrases(tier) for tier in self.tiers]

    def tier(self, text: str) -> int | None:
        return next((at for at, form in enumerate(self._patterns) if form.fullmatch(text)), None)


@dataclass(frozen=True)
class Heading:
    """`Kwota (tys. EUR)` has the core `kwota`, the scale 1,000 and the unit EUR."""

    core: str
    scale: float = 1.0
    percent: bool = False
    unit: str = ""


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    scale, percent, core = 1.0, "%" in text, []
    signs = re.findall(r"[$€£]|\bzł", text.lower())
    unit = signs[0] if signs else ""
    words = fold(re.sub(r"(?i)\bp\.a\b|\b[dmyr]{2,4}([-./][dmyr]{2,4}){2}", " ", text)).split()
    for word in words:
        if found := [size for size, form in _SCALES.items() if form.fullmatch(word)]:
            scale, unit = found[0], word[1:].upper() if could_be(word[1:]) else unit
        elif word in _LONE_SCALES and _LONE_SCALES[word].search(text):
            scale = 1e3 if word == "k" else 1e6
        elif word.upper() in WIDELY_QUOTED:
            unit = word.upper()
        elif _PERCENT.fullmatch(word):
            percent = True
        elif not _FILLER.fullmatch(word):
            core.append(word)
    return Heading("".join(core), scale, percent, unit)


def scale_mentioned(title: str) -> bool:
    """Whether a line above or below the table says that figures are in thousands or millions."""
    pattern = r"\b(w (tys|mln|milion)|in (\w{3} )?(thousand|million|000)|(tys|mln) (pln|zl|eur))"
    pattern += r"|(?<!\d )\b(tys|mln|thousands|millions|[kmt](pln|eur|usd))\b"
    return bool(re.search(pattern, fold(title)) or re.search(r"(?<!\d)['’]000", title))


def is_remark(heading: str) -> bool:
    """Whether a column is for people to read, and so changes no figure."""
    return _REMARK.fullmatch(squeeze(heading)) is not None


def recognise(heading: str, meanings: Sequence[Meaning]) -> tuple[str, float] | None:
    """The meaning of a heading and its rank among rivals, the lower the better."""
    if len(heading) > 80 or not any(map(str.isalpha, heading)):
        return None
    parsed = parse_heading(heading)
    for text in (squeeze(heading), parsed.core):
        for meaning in meanings:
            if text and (tier := meaning.tier(text)) is not None:
                # Beside a plain Amount, an Amount in PLN is the equivalent, not the position.
                return meaning.name, tier + (10 if parsed.unit else 0)
    return _compound(heading, meanings)


def _compound(heading: str, meanings: Sequence[Meaning]) -> tuple[str, float] | None:
    """Symbol/CUSIP holds one name or the other."""
    parts = re.split(r" ?/ ?| or | lub ", heading)
    claims = [recognise(part, meanings) for part in parts] if len(parts) == 2 else [None]
    naming = [claim for claim in claims if claim and claim[0] in ("symbol", "isin")]
    return naming[0] if len(naming) == len(claims) else None


def name_columns(cells: Sequence[str]) -> list[str]:
    """Headings by which every column can be told from the others."""
    names = [" ".join(cell.split()) for cell in cells]
    seen: set[str] = set()
    for index, name in enumerate(names):
        if not name or name.lower() in seen:
            place = f"column {column_letters(index)}"
            names[index] = f"{name} ({place})" if name else place
        seen.add(name.lower())
    return names


def handle(heading: str, place: int) -> str:
    """How a flag names a column: by its letter, if a shell would take the heading for more."""
    return f"column {column_letters(place)}" if re.search(r'[%$`"!\\]', heading) else heading


def places_by_heading(headings: Sequence[str]) -> dict[str, int]:
    lettered = {
        f"column {column_letters(place)}".casefold(): place for place in range(len(headings))
    }
    return lettered | {heading.casefold(): place for place, heading in enumerate(headings)}


def stated_meanings(
    name: str, headings: Sequence[str], options: ReadOptions, known: Sequence[str]
) -> dict[int, str]:
    """What the user said that columns hold, by column."""
    places = places_by_heading(headings)
    stated = {}
    for heading, meaning in options.columns:
        if (index := places.get(" ".join(heading.split()).casefold())) is None:
            continue
        if meaning.lower() not in (*known, IGNORE):
            raise RiskError(
                f"{name}: the column {heading} cannot hold “{meaning}”. "
                f"Choose among {', '.join(known)} and {IGNORE}."
            )
        stated[index] = meaning.lower()
    return stated
