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


def change_sentence(change: VarChange, subject: str = "VaR") -> str:
    """It names both books and both dates."""
    base, parts = change.settings.base, causes(change)
    then = f"{formats.money(change.before, base)} for {change.earlier_book} on {change.since}"
    now = f"{formats.money(change.after, base)} for {change.book} on {change.as_of}"
    if not any(parts.values()):
        return f"{subject} is unchanged: {then}, and {now}."
    split = ", ".join(f"{name.lower()} {formats.signed(amount)}" for name, amount in parts.items())
    verb = "rose" if change.after > change.before else "fell"
    return f"{subject} {verb} from {then} to {now}: {split}."
