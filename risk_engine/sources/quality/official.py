"""Compare an exchange rate with the official one that ships in the package."""

import math
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

import numpy as np

from risk_engine.digits import grouped
from risk_engine.inputs.bundled import SOURCE_NAMES, bundled_market
from risk_engine.inputs.repairs import Repair
from risk_engine.sources.quality.finding import Finding
from risk_engine.sources.quality.quotes import Days, Quotes, runs, when
from risk_engine.types import Bools, Floats

# Distances are differences of logarithms, so 0.05 is about 5%.
_TEN = math.log(10)
_SAME_DAY_LEEWAY = 0.05  # between two honest quotes taken at different hours
_DRIFT_PER_ROOT_DAY = 0.02  # generous: the Turkish lira stays within it
_OLDEST_REFERENCE_DAYS = 400
_UNMISTAKABLE = 0.25
_SMALLEST_INVERSION = 0.01
_LASTING_DAYS = 5


@dataclass(frozen=True, eq=False)
class Reference:
    """For each quote, the latest official rate (NaN where none is recent) and its age in days."""

    source: str
    rates: Floats
    ages: Floats


def reference(quotes: Quotes) -> Reference | None:
    """From the bundled source that covers more of the quotes, or None where neither has any."""
    best, covered = None, 0
    for source in ("ecb", "nbp") if quotes.name.startswith("EUR/") else ("nbp", "ecb"):
        days, rates = official_history(source, quotes.name)
        if not len(days):
            continue
        latest = np.searchsorted(days, quotes.days, side="right") - 1
        ages = (quotes.days - days[latest]).astype(float)
        known = (latest >= 0) & (ages <= _OLDEST_REFERENCE_DAYS)
        if known.sum() > covered:
            covered = int(known.sum())
            best = Reference(
                SOURCE_NAMES[source], np.where(known, rates[latest], np.nan), np.abs(ages)
            )
        if covered == len(quotes.days):
            break
    return best


@lru_cache(maxsize=512)
def official_history(source: str, pair: str) -> tuple[Days, Floats]:
    market = bundled_market(source)
    if market.route(*pair.split("/")) is None:
        return np.array([], dtype="datetime64[D]"), np.array([])
    rates = market.series(pair).dropna()
    return rates.index.to_numpy().astype("datetime64[D]"), rates.to_numpy()


def check(quotes: Quotes, official: Reference) -> list[Finding]:
    """Days on which the rate is inverted, off by a power of ten, or simply another rate."""
    distance = np.log(quotes.prices / official.rates)
    if not (np.abs(distance) > _SMALLEST_INVERSION).any():
        return []
    drift = _DRIFT_PER_ROOT_DAY * np.sqrt(official.ages)
    leeway = _SAME_DAY_LEEWAY + drift
    powers = np.round(distance / _TEN)
    scaled = (powers != 0) & (np.abs(distance - powers * _TEN) < 2 * leeway)
    of_inverse = np.abs(np.log(quotes.prices * official.rates))
    inverted = _inverted(np.abs(distance), of_inverse, drift)
    # Near the square root of ten both readings fit; the one that fits more days is right.
    if inverted.sum() >= scaled.sum():
        scaled &= ~inverted
    else:
        inverted &= ~scaled
    far = (np.abs(distance) > 2 * leeway) & ~inverted & ~scaled
    far = _lasting(far) | (far & (np.abs(distance) > _UNMISTAKABLE + leeway))

    def report(kind: str, flags: Bools, fault: str, advice: str) -> Finding:
        last = np.flatnonzero(flags)[-1]
        what = (
            f"{fault} {when(quotes.days[flags])}: {quotes.prices[last]:.6g} on "
            f"{quotes.days[last]}, against {official.rates[last]:.6g} from {official.source}."
        )
        return quotes.finding(kind, quotes.days[flags], f"{what} {advice}")

    priced, quote = quotes.name.split("/")
    advice = f"It should be the price of one {priced} in {quote}."
    found = []
    if inverted.any():
        # Near parity, and where there is no official rate, a day goes with those around it.
        sound = of_inverse > np.abs(distance) + 2 * _SMALLEST_INVERSION
        repairs = _repair(quotes, "invert", inverted, sound | scaled | far)
        found.append(report("inverted", inverted, "looks inverted", advice).mended_by(*repairs))
    for power in np.unique(powers[scaled]):
        fault = f"is {grouped(10 ** abs(int(power)))} times too {'high' if power > 0 else 'low'}"
        flags, sound = scaled & (powers == power), np.abs(powers - power) > 0
        repairs = _repair(quotes, "multiply", flags, sound, float(f"1e{-int(power)}"))
        found.append(report("scale", flags, fault, advice).mended_by(*repairs))
    if far.any():
        # A longer stretch is another rate, and needs other prices.
        brief = far.sum() < min(_LASTING_DAYS, len(far))
        repairs = quotes.repair("drop", runs(far)) if brief else []
        finding = report("mismatch", far, "is far from the official rate", advice)
        found.append(finding.mended_by(*repairs))
    return found


def _repair(
    quotes: Quotes, action: str, faulty: Bools, sound: Bools, factor: float = 1.0
) -> list[Repair]:
    """Of each stretch of faulty days that no sound one interrupts."""
    if not sound.any():
        return [Repair(quotes.name, action, factor=factor)]
    stretches = []
    for run in runs(~sound):
        if len(within := np.flatnonzero(faulty[run]) + run.start):
            stop = run.stop if run.stop == len(sound) else within[-1] + 1
            stretches.append(slice(within[0] if run.start else 0, stop))
    repairs = quotes.repair(action, stretches, factor)
    if repairs and stretches[0].start == 0:
        (_, last), *later = repairs[0].spans
        return [replace(repairs[0], spans=((date.min, last), *later))]
    return repairs


def _inverted(distance: Floats, distance_of_inverse: Floats, drift: Floats) -> Bools:
    fits = (
        (distance > _SMALLEST_INVERSION + drift)
        & (distance_of_inverse < distance / 4)
        & (distance_of_inverse < _SAME_DAY_LEEWAY + drift)
    )
    # Near parity a rate and its inverse are close, and one day proves nothing.
    return _lasting(fits) | (fits & (distance > 2 * _SAME_DAY_LEEWAY + drift))


def _lasting(flags: Bools) -> Bools:
    kept = np.zeros_like(flags)
    for run in runs(flags, _LASTING_DAYS):
        kept[run] = True
    return kept
