"""Put a report together, whatever it is to be set in."""

from datetime import date
from functools import partial

from risk_engine.committee.pack import Pack, attempt
from risk_engine.desk.report_choices import SECTIONS
from risk_engine.errors import RiskError
from risk_engine.store.workspace_file import fingerprint
from risk_engine.version import __version__
from vardesk.report import first_page
from vardesk.report.brief import Brief
from vardesk.report.model import TITLE, Comment, Points, Report, Section, SignOff
from vardesk.report.sections import APPENDIX, WRITERS, or_reason
from vardesk.tables import Table
from vardesk.views import assumptions, backtest, history, summary, var
from vardesk.views.warnings import by_gravity


def all_warnings(brief: Brief) -> tuple[str, ...]:
    pack = brief.pack
    old = [f"{note}." for note in [var.age_note(pack.valuation, date.today())] if note]
    found = [*old, *pack.warnings, *pack.comparison.warnings, *pack.stress_warnings]
    of_capital = attempt(lambda: pack.capital.warnings) if brief.sections["capital"] else ()
    for warnings in (of_capital, attempt(lambda: pack.backtest.warnings)):
        found += [] if isinstance(warnings, RiskError) else warnings
    grave, rest = by_gravity(found)
    return (*grave, *rest)


def stamp(pack: Pack) -> str:
    return f"VaR Desk {__version__}, fingerprint of the inputs {fingerprint(pack.workspace)}"


def compose(brief: Brief) -> Report:
    pack, standing, warnings = brief.pack, brief.standing, all_warnings(brief)
    written = {
        name: Section(SECTIONS[name], or_reason(partial(WRITERS[name], brief)))
        for name, is_on in brief.sections.items()
        if is_on
    }
    sections = [section for name, section in written.items() if name not in APPENDIX]
    if not first_page.fits(brief.comment):
        sections.insert(0, Section("The comment in full", [Comment(brief.comment, "")]))
    doubts = Points(warnings) if warnings else "No check raised a warning."
    as_of, subject = pack.valuation.as_of, f"{TITLE}, " * bool(brief.organisation)
    period = f"{brief.since} to {as_of}" if brief.since else f"as of {as_of}"
    desk = f"Desk: {standing.name}. " if standing else ""
    return Report(
        title=brief.organisation or TITLE,
        period=subject + period if subject else period[0].upper() + period[1:],
        basis=f"{desk}{var.inputs_line(pack.valuation)} Made on {date.today()}.",
        stamp=stamp(pack),
        message=var.var_sentence(pack.headline),
        cards=summary.cards(pack, standing),
        first_page=[block for block in first_page.blocks(brief, warnings) if block != ""],
        sections=[*sections, Section("Sign-off", [SignOff()])],
        appendix=[
            *(section for name, section in written.items() if name in APPENDIX),
            Section("Appendix: data warnings", [doubts]),
        ],
        data=_data(brief),
        warnings=warnings,
    )


def _data(brief: Brief) -> dict[str, Table]:
    data = {"Positions": assumptions.positions_table(brief.pack.valuation)}
    if not isinstance(tested := attempt(lambda: brief.pack.backtest), RiskError):
        data["Backtest series"] = backtest.series_table(tested)
    if brief.records.records:
        data["Records"] = history.records_table(brief.records)
    return data
