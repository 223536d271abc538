"""What a check reports, and how many reports become a few warnings."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from risk_engine.digits import grouped
from risk_engine.errors import list_some
from risk_engine.inputs.repairs import Repair

_NAMED_IN_A_WARNING = 3


class Kind(NamedTuple):
    label: str
    warning: str  # {} stands for the series concerned


# The gravest first: findings and warnings keep this order.
KINDS = {
    "inverted": Kind(
        "Inverted rate",
        "The rate looks inverted against the bundled one for {}; check which way it is quoted.",
    ),
    "scale": Kind(
        "Off by a power of ten",
        "The rate is off by a power of ten against the bundled one for {}; give it per one unit.",
    ),
    "mismatch": Kind(
        "Far from the official rate",
        "The rate is far from the bundled one for {}; check that it is the right currency.",
    ),
    "not-positive": Kind(
        "Zero or negative price",
        "A price is zero or negative in {}; no return can be taken from it, so correct it.",
    ),
    "unit": Kind(
        "Change of unit",
        "A jump looks like a change of unit in {}; it counts as a real move until it is corrected.",
    ),
    "split": Kind(
        "Possible split",
        "A jump looks like a split in {}; it counts as a real move unless prices are adjusted.",
    ),
    "jump": Kind(
        "Unexplained jump",
        "A jump may be an error in {}; it counts as a real move, so check it against the source.",
    ),
    "sparse": Kind(
        "Not daily",
        "Prices are not daily in {}; daily risk cannot be read reliably from them.",
    ),
    "stale": Kind(
        "Stale price",
        "The price stands still in {}; a price that was not updated understates risk.",
    ),
    "gap": Kind(
        "Gap",
        "A week or more of prices is missing in {}; add them if the market was open.",
    ),
    "blank": Kind(
        "Blank price",
        "Prices are blank in {}; those days are left out, so a return may span several.",
    ),
    "fixing": Kind(
        "Different fixing",
        "Rates come from different fixings: {}. They are taken hours apart, which distorts "
        "correlations, cross rates and hedges; take all from one source.",
    ),
    "calendar": Kind(
        "Differing calendar",
        "Calendars differ: other series have prices on days when there is none for {}.",
    ),
}


@dataclass(frozen=True)
class Finding:
    """One doubt about one stored series.

    `kind` is a key of `KINDS`. `dates` ascend: the doubtful prices, or the days that lack one.
    `repairs` are alternatives; there is none where only other prices would mend it.
    `place` is how a warning names it, if not by its dates.
    """

    series: str
    kind: str
    dates: tuple[date, ...]
    message: str
    repairs: tuple[Repair, ...] = ()
    place: str = ""

    def mended_by(self, *repairs: Repair) -> "Finding":
        return replace(self, repairs=repairs)

    def naming_flags(self) -> "Finding":
        flags = f" Repair: {_flags(self.repairs)}." if self.repairs else ""
        return replace(self, message=self.message + flags)


def warnings(found: Iterable[Finding]) -> tuple[str, ...]:
    """One sentence for each kind of finding, naming the first few series."""
    grouped: dict[str, dict[str, list[Finding]]] = {kind: {} for kind in KINDS}
    for finding in found:
        grouped[finding.kind].setdefault(finding.series, []).append(finding)
    return tuple(
        KINDS[kind].warning.format(list_some(map(_place, series.values()), _NAMED_IN_A_WARNING))
        + _ways_to_repair([finding for found in series.values() for finding in found])
        for kind, series in grouped.items()
        if series
    )


def _ways_to_repair(found: list[Finding]) -> str:
    ways = list(dict.fromkeys(_flags(finding.repairs) for finding in found if finding.repairs))
    if not ways:
        return ""
    named = " and ".join(ways[:_NAMED_IN_A_WARNING])
    more = ", among others" if len(ways) > _NAMED_IN_A_WARNING else ""
    return f" If it is a fault, repair it on the Market data page or with {named}{more}."


def _flags(repairs: tuple[Repair, ...]) -> str:
    return " or ".join(repair.flag for repair in repairs)


def _place(found: list[Finding]) -> str:
    if found[0].place:
        return found[0].place
    first = min(finding.dates[0] for finding in found)
    last = max(finding.dates[-1] for finding in found)
    if first == last:
        return f"{found[0].series} ({first})"
    count = sum(len(finding.dates) for finding in found)
    return f"{found[0].series} ({grouped(count)} days between {first} and {last})"
