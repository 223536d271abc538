"""The committee's summary, the same on the overview page and on the report's first page."""

from risk_engine.committee.pack import Pack, attempt
from risk_engine.desk.standing import Standing
from risk_engine.errors import RiskError
from vardesk import formats
from vardesk.tables import Card
from vardesk.views import backtest, history, limits, stress, var
from vardesk.views.changes import change_sentence


def cards(pack: Pack, standing: Standing | None = None) -> list[Card]:
    return [
        var.var_card(pack.headline),
        var.es_card(pack.headline),
        limits.limit_card(pack.limits, pack.bands),
        _light(pack, standing),
        stress.worst_stress_card(pack),
    ]


def _light(pack: Pack, standing: Standing | None) -> Card:
    if standing and (kind := standing.light_kind):
        return history.light_card(standing.history, kind)
    tested = attempt(lambda: pack.backtest)
    if isinstance(tested, RiskError):
        return Card("Backtest", "No light", "Too little history", str(tested))
    return backtest.light_card(tested, tested.results[0])


def breaches(pack: Pack) -> list[str]:
    return limits.breach_sentences(pack.limits, pack.outside_bands)


def sentences(pack: Pack, standing: Standing | None = None) -> list[str]:
    return [
        var.var_sentence(pack.headline),
        *(_since_last_record(standing) if standing else []),
        *limits.nearest_limit(pack.limits),
        _verdict(pack, standing),
        stress.stress_sentence(pack),
    ]


def _since_last_record(standing: Standing) -> list[str]:
    if (previous := standing.previous) is None:
        return []
    change = attempt(lambda: standing.change_since(previous))
    if isinstance(change, RiskError):
        then = formats.money(previous.figures.var, previous.policy.settings.base)
        return [f"The previous record, of {previous.as_of}, has a VaR of {then}. The change "
                f"cannot be split. {change}"]  # fmt: skip
    return [change_sentence(change, "Since the previous record, official VaR")]


def _verdict(pack: Pack, standing: Standing | None) -> str:
    """It says which kind of backtest the light rests on."""
    if standing and (kind := standing.light_kind):
        result = standing.history.backtests[kind].results[0]
        late = sum(record.filled_in for record in standing.history.tested(kind))
        filled = f", {late:,} of them filled in afterwards" if late else ""
        return (
            f"Backtest of the VaR as recorded on {formats.count(result.days, 'day')}{filled}, "
            f"against {kind} P&L. {result.assessment.verdict}"
        )
    tested = attempt(lambda: pack.backtest)
    if isinstance(tested, RiskError):
        return f"There is no backtest. {tested}"
    result = tested.results[0]
    dated = len(pack.workspace.portfolio.snapshot_dates) > 1
    subject = "each day's snapshot" if dated else "today's positions, held fixed"
    short = " The record is still too short to test." if standing and standing.previous else ""
    return (
        f"Backtest of {subject} over the last {result.days} days. "
        f"{result.assessment.verdict}{short}"
    )
