"""Results as JSON. Scheduled jobs read these keys: add to them, but never rename one."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from risk_engine.backtest.review import Backtest, MethodBacktest
from risk_engine.committee.capital import regime_on
from risk_engine.committee.limit_use import LimitUse
from risk_engine.committee.pack import Pack, attempt
from risk_engine.desk.history import COMMENT, DeskHistory
from risk_engine.desk.record import Record
from risk_engine.errors import RiskError
from risk_engine.measures.contributions import Contributions
from risk_engine.measures.var import VarResult

Document = dict[str, Any]


def var_document(
    results: tuple[VarResult, ...], uses: tuple[LimitUse, ...], warnings: list[str]
) -> Document:
    first = results[0]
    return {
        "as_of": first.as_of,
        "base": first.settings.base,
        "value": first.value,
        "confidence": first.settings.confidence,
        "horizon": first.settings.horizon,
        "results": [_result(result) for result in results],
        "limits": list(map(_limit, uses)),
        "warnings": warnings,
        "assumptions": first.assumptions,
    }


def _limit(use: LimitUse) -> Document:
    return asdict(use.limit) | {"used": use.used, "status": use.status}


def record_document(record: Record, history: DeskHistory) -> Document:
    """`pnl` and `actual_pnl` are from `as_of` to `pnl_until`, the next market day."""
    figures, settings = record.figures, record.policy.settings
    return {
        "as_of": record.as_of,
        "revision": record.revision,
        "value": figures.value,
        "var": figures.var,
        "es": figures.es,
        "pnl": history.pnl(record, "hypothetical"),
        "actual_pnl": history.pnl(record, "actual"),
        "pnl_until": record.next_day and record.next_day.until,
        "one_day_var": figures.one_day_var,
        "open_position": figures.open_position,
        **{name: getattr(settings, name) for name in ("base", "method", "confidence", "horizon")},
        "limits": list(map(_limit, figures.limits)),
        "filled_in": record.filled_in,
        "reason": record.reason,
        "comment": history.notes.get((record.as_of, COMMENT), ""),
        "recorded_at": record.recorded_at.isoformat(timespec="seconds"),
        "release": record.release,
        "policy_version": record.policy_version,
        "warnings": figures.warnings,
    }


def history_document(history: DeskHistory) -> Document:
    events = [
        {
            "as_of": event.as_of,
            "kind": "breach" if event.use else "exception",
            "limit": event.use and _limit(event.use),
            "pnl_kind": event.pnl_kind,
            **{name: getattr(event, name) for name in ("amount", "allowed", "currency")},
            "explanation": event.explanation,
        }
        for event in history.log
    ]
    return {
        "records": [record_document(record, history) for record in history.records],
        "backtests": {kind: backtest_document(each) for kind, each in history.backtests.items()},
        "log": events,
    }


def committee_document(pack: Pack) -> Document:
    """Stressed VaR and capital, in the base. A figure that cannot be given is null."""

    def or_null(figure: Callable[[], float]) -> float | None:
        made = attempt(figure)
        return None if isinstance(made, RiskError) else made

    regime = regime_on(pack.valuation.as_of)
    return {
        "stressed_var": or_null(lambda: pack.stressed_var.var),
        "capital": {
            "standard": or_null(lambda: pack.capital.standard.charge),
            "internal_model": or_null(lambda: pack.capital.internal_model.charge),
            "rules": regime.name,
            "internal_model_applies": regime.has_internal_model,
        },
    }


def _result(result: VarResult) -> Document:
    return {
        "method": result.method,
        "var": result.var,
        "es": result.es,
        "var_error": result.var_error,
        "es_error": result.es_error,
        "interval": result.interval and asdict(result.interval),
        "chebyshev": result.chebyshev,
        "returns": result.returns,
    }


def contributions_document(parts: Contributions) -> Document:
    table = parts.table
    return {
        "by": parts.by,
        "method": parts.result.method,
        "diversification_benefit": parts.diversification_benefit,
        "rows": table.astype(object).where(table.notna(), None).to_dict("records"),
    }


def backtest_document(backtest: Backtest) -> Document:
    return {
        "confidence": backtest.settings.confidence,
        "horizon": backtest.settings.horizon,
        "basis": backtest.basis,
        "results": [_record(result) for result in backtest.results],
        "warnings": list(dict.fromkeys(backtest.warnings)),
    }


def _record(result: MethodBacktest) -> Document:
    assessment, light = result.assessment, result.assessment.light
    return {
        "method": result.method,
        "from": result.series.index[0],
        "to": result.series.index[-1],
        "days": result.days,
        "exceptions": result.exceptions,
        "tested_periods": assessment.days,
        "tested_exceptions": assessment.exceptions,
        "tests": {
            name: {"statistic": test.statistic, "p_value": test.p_value, "note": test.note}
            for name, test in (result.tests | _against_best(result)).items()
        },
        "traffic_light": {
            "zone": light.zone,
            "days": light.days,
            "exceptions": light.exceptions,
            "plus_factor": light.plus_factor,
        },
        "quantile_loss": assessment.quantile_loss,
        "passed": assessment.passed,
        "verdict": assessment.verdict,
    }


def _against_best(result: MethodBacktest) -> Document:
    return {"diebold_mariano": result.versus_best} if result.versus_best else {}
