"""The rolling study as tables and sentences, the same on the page and the command line."""

import math

import pandas as pd

from risk_engine.digits import grouped
from risk_engine.gbm.normality import SIGNIFICANCE
from risk_engine.gbm.study import QUANTILES, InstrumentStudy, IntervalStudy, Score
from vardesk import formats
from vardesk.tables import Kind, Table
from vardesk.views.gbm_interval import terms

GATED, UNGATED = "Normal windows only", "Every window"
FLATTERY = (
    "Skipping windows that are not normal flatters the backtest as a rule: it drops the days that "
    "the model fits worst, though a desk holds positions then too, and leaves fewer to fail on."
)
KUPIEC = (
    "Kupiec's test asks whether VaR is exceeded as often as the tolerance level says; it fails "
    f"with a p-value under {SIGNIFICANCE:g}."
)
_KINDS: dict[str, Kind] = {
    "Instruments": "count",
    "Pass Kupiec": "count",
    "Share passing": "percent",
    "Forecasts": "count",
    "Skipped": "count",
    "Exceptions": "count",
    "Rate": "percent",
    "p-value": "decimal",
    "Mean width": "percent",
    "Deviation of width": "percent",
    "Least width": "percent",
    "Greatest width": "percent",
    "First price": "date",
    "Last price": "date",
}


def basis(study: IntervalStudy) -> str:
    settings = study.settings
    draws = f" ({grouped(settings.paths)} draws, seed {settings.seed})"
    return (
        f"VaR at {terms(settings)}, from windows of {grouped(settings.window)} returns, with the "
        f"{formats.level(settings.level)} {settings.interval} interval"
        f"{draws if settings.interval == 'simulated' else ''}. "
        f"Prices from {study.first_date} to {study.last_date}."
    )


def verdict(p_value: float) -> str:
    if math.isnan(p_value):
        return "No forecasts"
    return "Passes" if p_value >= SIGNIFICANCE else "Fails"


def gate_table(instrument: InstrumentStudy) -> Table:
    rows = [
        {"Days tested": label, **_test(score), **_widths(score)}
        for label, score in ((GATED, instrument.gated), (UNGATED, instrument.ungated))
    ]
    note = f"{FLATTERY} {KUPIEC} A width is the interval's, over VaR."
    return _table("With the normality gate and without it", rows, note)


def quantile_table(instrument: InstrumentStudy, gate: bool) -> Table:
    score = instrument.score
    other_score, suffix = _other(instrument, gate)
    columns = {
        "Quantile": [formats.level(quantile) for quantile in QUANTILES],
        "Exceptions": score.quantile_exceptions,
        "Rate": score.quantile_rates,
        "p-value": score.quantile_p_values,
        "Kupiec": [verdict(p_value) for p_value in score.quantile_p_values],
        f"Rate, {suffix}": other_score.quantile_rates,
        f"p-value, {suffix}": other_score.quantile_p_values,
    }
    note = "Each row takes that quantile of the estimate's distribution as the VaR forecast."
    return _table("Kupiec's test at each quantile", columns, note)


def totals_table(study: IntervalStudy) -> Table:
    rows = [
        {
            "Days tested": label,
            "Instruments": totals.instruments,
            "Pass Kupiec": totals.passing,
            "Share passing": totals.passing_share,
            "Forecasts": totals.forecasts,
            "Exceptions": totals.exceptions,
            "Rate": totals.rate,
            "Mean width": totals.mean_width,
            "Least width": totals.least_width,
            "Greatest width": totals.greatest_width,
        }
        for label, totals in ((GATED, study.gated), (UNGATED, study.ungated))
    ]
    note = (
        f"{FLATTERY} Both rows are of the instruments kept: those with "
        f"{grouped(study.settings.min_forecasts)} forecasts or more. A width is an instrument's "
        "mean width of interval, over VaR."
    )
    return _table("With the normality gate and without it", rows, note)


def summary_table(study: IntervalStudy) -> Table:
    """Every series that was supplied, whether it was kept or not."""
    rows = []
    for instrument in study.instruments:
        score = instrument.score
        other_score, suffix = _other(instrument, study.settings.gate)
        rows.append(
            {
                "Instrument": instrument.name,
                "Kept": "Yes" if instrument.kept else "No",
                "Skipped": len(instrument.days) - score.forecasts,
                **_test(score),
                **_widths(score),
                **{f"{name}, {suffix}": cell for name, cell in _test(other_score).items()},
                "First price": instrument.history.first_date,
                "Last price": instrument.history.last_date,
            }
        )
    rows += [{"Instrument": n, "Kept": "No", "Refusal": why} for n, why in study.refused.items()]
    note = (
        f"Kept: has {grouped(study.settings.min_forecasts)} forecasts or more. "
        f"Gated: {GATED.lower()}. Ungated: {UNGATED.lower()}. {KUPIEC}"
    )
    return _table("Summary by instrument", rows, note)


def _other(instrument: InstrumentStudy, gate: bool) -> tuple[Score, str]:
    """The score that the settings did not choose, and the word for it."""
    return (instrument.ungated, "ungated") if gate else (instrument.gated, "gated")


def _test(score: Score) -> dict[str, object]:
    return {
        "Forecasts": score.forecasts,
        "Exceptions": score.exceptions,
        "Rate": score.rate,
        "p-value": score.p_value,
        "Kupiec": verdict(score.p_value),
    }


def _widths(score: Score) -> dict[str, float]:
    return {"Mean width": score.mean_width, "Deviation of width": score.width_deviation}


def _table(title: str, cells: object, note: str) -> Table:
    frame = pd.DataFrame(cells)
    kinds = {name: kind for name in frame if (kind := _KINDS.get(name.partition(",")[0]))}
    return Table(title, frame, kinds, note)
