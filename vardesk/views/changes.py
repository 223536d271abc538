"""A change in VaR, in words."""

from risk_engine.committee.changes import VarChange
from vardesk import formats


def causes(change: VarChange) -> dict[str, float]:
    restated = {"Other settings or revised data": change.restated} if change.restated else {}
    return restated | {
        "Positions": change.positions,
        "Prices": change.levels,
        "Volatility": change.volatility,
    }


def written(change: VarChange) -> list[str]:
    """The causes' amounts, to the same digit as VaR."""
    return [formats.signed(amount, change.after) for amount in causes(change).values()]


def change_sentence(change: VarChange, subject: str = "VaR") -> str:
    """It names both books and both dates."""
    base, parts = change.settings.base, causes(change)
    then = f"{formats.money(change.before, base)} for {change.earlier_book} on {change.since}"
    now = f"{formats.money(change.after, base)} for {change.book} on {change.as_of}"
    if not any(parts.values()):
        return f"{subject} is unchanged: {then}, and {now}."
    split = ", ".join(map(" ".join, zip(map(str.lower, parts), written(change), strict=True)))
    verb = "rose" if change.after > change.before else "fell"
    return f"{subject} {verb} from {then} to {now}: {split}."
