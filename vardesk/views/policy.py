"""A desk's policy in words, and how two policies or two sets of settings differ."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime

from risk_engine.desk.draft import Draft
from risk_engine.desk.policy import Policy
from risk_engine.digits import grouped
from risk_engine.files.profile import Profile
from risk_engine.inputs.bundled import SOURCE_NAMES
from risk_engine.inputs.limits import Limit
from risk_engine.methods.registry import METHODS
from vardesk import formats
from vardesk.tables import Table, table_of
from vardesk.views.assumptions import terms_text
from vardesk.views.limits import limit_name
from vardesk.wording import CHOICE_LABELS

# What is saved on its own, as messages name it.
PARTS = {
    "portfolio": "positions",
    "prices": "prices",
    "settings": "settings",
    "sources": "source of rates",
    "comment": "comment",
    "cash_flows": "terms of cash flow at risk",
    "report": "choices for the report",
    "policy": "policy",
}


def _limit_text(limit: Limit) -> str:
    size = (
        "" if limit.share_of_own_funds else f" {formats.money(limit.amount, limit.currency or '')}"
    )
    return f"{limit_name(limit)}{size}"


def _in_words(policy: Policy) -> dict[str, str]:
    settings, rules = policy.settings, policy.capital
    scaling = f", scaled by {rules.scaling:g}" if rules.scaling else ""
    return {
        "Organisation": policy.organisation,
        "Kind": policy.kind,
        "Method": METHODS[settings.method].label,
        "Confidence": formats.level(settings.confidence),
        "Horizon": formats.count(settings.horizon, "day"),
        "Base": settings.base,
        "Rates": ", ".join(SOURCE_NAMES.get(name, name.title()) for name in policy.sources),
        "Window": formats.count(settings.window, "return"),
        **{label: words[getattr(settings, name)] for name, (label, words) in CHOICE_LABELS.items()},
        "Copula degrees of freedom": f"{settings.copula_dof:g}" if settings.copula_dof else "",
        "Time decay": "On" if settings.decay else "Off",
        "Simulation": f"{grouped(settings.paths)} paths, seed {settings.seed}",
        "Interval level": formats.level(settings.level),
        "Limits": "; ".join(map(_limit_text, policy.limits)),
        "Own funds": formats.money(rules.own_funds, rules.currency or "")
        if rules.own_funds
        else "",
        "Standard charge": f"{formats.level(rules.rate)} above {formats.level(rules.threshold)} of "
        f"own funds{scaling}",
        "Terms of capital": terms_text(rules.terms) if rules.terms else "",
        "Budget rates": ", ".join(f"{pair} {rate:g}" for pair, rate in policy.budget_rates),
        "Hedge bands": ", ".join(map(str, policy.bands)),
        "Typed shocks": ", ".join(shock.name for shock in policy.shocks),
        "Saved answers": answers_text(policy.profile, policy.profile),
    }


def answers_text(used: Profile, saved: Profile) -> str:
    """The saved answers that a reading rests on."""
    return "; ".join(
        f"{key} = {said}" for key, said in used.answers if (key, said) in saved.answers
    )


def changes(old: Policy, new: Policy) -> list[str]:
    """Such as `Horizon 10 days, not 1 day`."""
    was, now = _in_words(old), _in_words(new)
    found = [
        f"{name} {text or 'none'}, not {was[name] or 'none'}"
        for name, text in now.items()
        if text != was[name]
    ]
    if old.limits != new.limits and was["Limits"] == now["Limits"]:
        found.append("The terms or the warning levels of limits")
    return found


def departures(draft: Draft, policy: Policy) -> list[str]:
    """How the settings being explored differ from the official ones."""
    return changes(policy, replace(policy, settings=draft.settings, sources=draft.sources))


def policy_table(policy: Policy) -> Table:
    """What was left at its default is not listed, but for the main settings."""
    usual, main = (
        _in_words(Policy()),
        ("Method", "Confidence", "Horizon", "Base", "Rates", "Limits"),
    )
    rows = {
        name: text or "None"
        for name, text in _in_words(policy).items()
        if name in main or text != usual[name]
    }
    return table_of("Policy", {"Part": (rows, None), "Official": (rows.values(), None)})


def versions_table(versions: Sequence[tuple[int, datetime, Policy]]) -> Table:
    policies = [policy for *_, policy in versions]
    changed = [
        "; ".join(each) or "A layout of files" for each in map(changes, policies, policies[1:])
    ]
    return table_of(
        "Versions of the policy",
        {
            "Version": ([number for number, *_ in reversed(versions)], "count"),
            "Set on, UTC": ([f"{at:%Y-%m-%d %H:%M}" for _, at, _ in reversed(versions)], None),
            "Change": ([*reversed(changed), "The first"], None),
        },
        "Each record keeps the version that it was made under.",
    )


def desks_table(sizes: Sequence[tuple[str, int, date | None]]) -> Table:
    names, days, last = zip(*sizes, strict=True)
    return table_of(
        "", {"Desk": (names, None), "Recorded days": (days, "count"), "Last record": (last, "date")}
    )
