"""What the report says, whatever it is set in."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from risk_engine.committee.pack import Pack, attempt
from risk_engine.desk.standing import Standing
from risk_engine.errors import RiskError
from risk_engine.methods.registry import METHODS
from risk_engine.store.workspace_file import fingerprint
from risk_engine.version import __version__
from vardesk import formats
from vardesk.charts import cash_flows as cash_flow_charts
from vardesk.charts.backtest import var_against_loss_chart
from vardesk.charts.base import Chart
from vardesk.charts.committee import stress_chart
from vardesk.charts.history import risk_over_time_chart
from vardesk.charts.var import contributions_chart, distribution_chart
from vardesk.tables import Card, Table
from vardesk.views import (
    assumptions,
    backtest,
    capital,
    cash_flows,
    history,
    importing,
    limits,
    options,
    rates,
    stress,
    summary,
    var,
)
from vardesk.views import policy as policy_views

TITLE = "Market risk report"
_ROWS_REPORTED = 20


@dataclass(frozen=True)
class Points:
    """A list of sentences. An `alert` stands out."""

    sentences: tuple[str, ...]
    alert: bool = False


Block = str | Points | Chart | Table


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    blocks: list[Block]


@dataclass(frozen=True, eq=False)
class Report:
    """`data` holds long tables that only a workbook has room for."""

    subject: str
    stamp: str
    cards: list[Card]
    summary: Section
    sections: list[Section]
    comment: str
    data: dict[str, Table]
    warnings: tuple[str, ...]


def all_warnings(pack: Pack) -> tuple[str, ...]:
    tested = attempt(lambda: pack.backtest)
    of_backtest = () if isinstance(tested, RiskError) else tested.warnings
    old = [f"{note}." for note in [var.age_note(pack.valuation, date.today())] if note]
    of_capital = attempt(lambda: pack.capital.warnings)
    committee = [*pack.stress_warnings, *([] if isinstance(of_capital, RiskError) else of_capital)]
    of_var = [*old, *pack.warnings, *pack.comparison.warnings]
    return tuple(dict.fromkeys([*of_var, *committee, *of_backtest]))


def stamp(pack: Pack) -> str:
    return f"VaR Desk {__version__}, fingerprint of the inputs {fingerprint(pack.workspace)}"


def compose(pack: Pack, comment: str, standing: Standing | None = None) -> Report:
    """`standing` adds what a desk's record says."""
    tested, warnings = attempt(lambda: pack.backtest), all_warnings(pack)
    data = {"Positions": assumptions.positions_table(pack.valuation)}
    if not isinstance(tested, RiskError):
        data["Backtest series"] = backtest.series_table(tested)
    return Report(
        subject=f"{_whose(standing)}{var.inputs_line(pack.valuation)} Made on {date.today()}.",
        stamp=stamp(pack),
        cards=summary.cards(pack, standing),
        summary=Section("Summary", _summary(pack, standing, warnings)),
        sections=[
            Section("Contributions", _contributions(pack)),
            *(
                [Section("Daily record", _record(standing))]
                if standing and standing.previous
                else []
            ),
            *(
                [Section("Cash flows", _or_reason(lambda: _cash_flows(pack)))]
                if pack.has_dated_flows
                else []
            ),
            *([Section("Interest rates", _rates(pack))] if pack.has_bonds else []),
            Section("Backtest", _or_reason(lambda: _backtest(pack))),
            Section("Stress", _stress(pack)),
            Section("Limits and capital", _capital(pack)),
            Section(
                "Data warnings", [Points(warnings) if warnings else "No check raised a warning."]
            ),
            Section("Methods and assumptions", _methods(pack)),
        ],
        comment=comment,
        data=data,
        warnings=warnings,
    )


def _or_reason(blocks: Callable[[], list[Block]]) -> list[Block]:
    made = attempt(blocks)
    return [f"There is no figure. {made}"] if isinstance(made, RiskError) else made


def _whose(standing: Standing | None) -> str:
    names = [standing.policy.organisation, standing.name] if standing else []
    return "".join(f"{name.rstrip('.')}. " for name in names if name)


def _unofficial(pack: Pack, standing: Standing | None) -> list[str]:
    """Where the report's figure is not the one that the desk's policy or its record gives."""
    if standing is None or not standing.whole_history.records:
        return []
    policy, record = standing.policy, standing.history.on(pack.valuation.as_of)
    if changes := policy_views.changes(policy, replace(policy, settings=pack.settings)):
        return [f"These are not the desk's official settings: {'; '.join(changes)}."]
    if record and not math.isclose(record.figures.var, pack.headline.var, rel_tol=1e-9):
        recorded = formats.money(record.figures.var, record.policy.settings.base)
        return [
            f"The VaR recorded for {record.as_of}, by VaR Desk {record.release}, is {recorded}. "
            "This report's differs: its inputs or its release are not those of the record."
        ]
    return []


def _record(standing: Standing) -> list[Block]:
    past = standing.history
    blocks: list[Block] = [history.span_sentence(past), risk_over_time_chart(past)]
    if past.backtests:
        notes = [note for each in past.backtests.values() for note in (each.basis, *each.warnings)]
        blocks += [history.backtests_table(past), Points(tuple(dict.fromkeys(notes)))]
    log = history.log_table(past, _ROWS_REPORTED)
    return [*blocks, log if past.log else "There has been no breach and no exception."]


def _summary(pack: Pack, standing: Standing | None, warnings: tuple[str, ...]) -> list[Block]:
    shown = [*pack.valuation.portfolio.warnings, *warnings[:3]]
    alerts = list(dict.fromkeys([*_unofficial(pack, standing), *summary.breaches(pack), *shown]))
    if more := len(warnings) - len(set(shown)):
        alerts.append(f"Further warnings, under Data warnings: {more}.")
    return [
        *([Points(tuple(alerts), alert=True)] if alerts else []),
        Points(tuple(summary.sentences(pack, standing))),
        var.methods_table(pack.comparison),
        contributions_chart(pack.contributions("position"), 6),
        distribution_chart(pack.headline, height=300),
    ]


def _contributions(pack: Pack) -> list[Block]:
    valuation = pack.valuation
    groupings = ["position", "currency"]
    if (valuation.portfolio.table["book"] != "").any():
        groupings.append("book")
    blocks: list[Block] = [var.contributions_table(pack.contributions(by)) for by in groupings]
    contracts = (options.greeks_by_underlying(valuation), options.outside_var_table(valuation))
    return blocks + [table for table in contracts if len(table.frame)]


def _cash_flows(pack: Pack) -> list[Block]:
    result = pack.cash_flows
    return [
        Points((cash_flows.sentence(result), cash_flows.hedged_sentence(result), *result.notes)),
        *([Points(result.warnings, alert=True)] if result.warnings else []),
        cash_flows.summary_table(result),
        cash_flow_charts.fan_chart(result),
        cash_flow_charts.distribution_chart(result),
        cash_flows.ladder_table(result, pack.bands),
        cash_flows.split_table(result),
        *([cash_flows.later_table(result, _ROWS_REPORTED)] if len(result.later) else []),
    ]


def _rates(pack: Pack) -> list[Block]:
    risk = pack.rates
    return [rates.sentence(risk), rates.shocks_table(risk)]


def _backtest(pack: Pack) -> list[Block]:
    tested = pack.backtest
    result = tested.results[0]
    light = backtest.light_card(tested, result)
    return [
        var_against_loss_chart(tested),
        Points(
            (
                result.assessment.verdict,
                f"{light.value}: {light.detail}. {light.help}",
                tested.basis,
            )
        ),
        backtest.tests_table(result),
        *([backtest.exceptions_table(tested, result)] if result.exceptions else []),
    ]


def _stress(pack: Pack) -> list[Block]:
    return [
        stress_chart(pack),
        stress.stress_table(pack.stress, pack.settings.base),
        *_or_reason(lambda: [stress.stressed_var_table(pack)]),
    ]


def _capital(pack: Pack) -> list[Block]:
    blocks: list[Block] = [
        limits.limits_table(pack.limits) if pack.limits else "No limits are set.",
        limits.open_position_table(pack.open_position, pack.settings.base),
        *_or_reason(lambda: [capital.basis(pack), *pack.capital.warnings]),
    ]
    for table in capital.TABLES:
        made = attempt(partial(table, pack))
        blocks.append(f"One estimate is missing. {made}" if isinstance(made, RiskError) else made)
    return blocks


def _methods(pack: Pack) -> list[Block]:
    used = [METHODS[result.method] for result in pack.comparison.results]
    return [
        assumptions.settings_table(pack.headline),
        *([Points(read)] if (read := pack.headline.assumptions) else []),
        *(
            [importing.budget_table(pack.workspace, pack.valuation.as_of)]
            if pack.workspace.budget_rates
            else []
        ),
        Points(tuple(f"{method.label}. {method.description}" for method in used)),
        Points(assumptions.LIMITS_OF_VAR),
    ]
