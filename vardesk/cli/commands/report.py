"""`vardesk report` writes the committee's report; `vardesk workspace` saves its inputs."""

import argparse
from pathlib import Path
from typing import Any

from risk_engine.committee.pack import Pack
from risk_engine.desk.standing import Standing
from risk_engine.errors import RiskError
from risk_engine.store.recording import current_history
from risk_engine.store.workspace_file import fingerprint, workspace_bytes
from vardesk.cli import desks, documents, inputs, output
from vardesk.cli.options import date_or_year_end
from vardesk.views.cash_flows import band_breaches
from vardesk.views.limits import use_sentence


def register(commands: Any) -> None:
    for name, meaning, out, run in (
        ("report", "write the risk committee's report", "FILE.pdf|.html|.xlsx", run_report),
        ("workspace", "save positions, limits, settings and prices", "FILE.vardesk", run_workspace),
    ):
        parser = commands.add_parser(name, help=meaning)
        parser.add_argument("--out", required=True, type=Path, metavar=out)
        inputs.add_book_options(parser, optional=name == "report")
        if name == "report":
            meaning = "report a recorded day, in place of POSITIONS: --as-of, or else the latest"
            parser.add_argument("--desk", metavar="NAME", help=meaning)
            desks.add_owner_option(parser)
        inputs.add_committee_options(parser)
        meaning = "the end of cash flow at risk (default: in twelve months)"
        parser.add_argument("--until", type=date_or_year_end, metavar="DATE|year-end", help=meaning)
        parser.set_defaults(run=run)


def run_report(options: argparse.Namespace) -> int:
    from vardesk.report.content import compose
    from vardesk.report.render import FORMATS, render

    suffix = options.out.suffix.lower()
    if suffix not in FORMATS:
        raise RiskError(
            f"--out must end in {', '.join(FORMATS)}, which {options.out.name} does not."
        )
    inputs.refuse_overwriting(options.out, options)
    if bool(options.desk) == bool(options.positions):
        raise RiskError("Give either POSITIONS, or --desk NAME for a day that is recorded.")
    pack, standing = _of_desk(options) if options.desk else (_of_files(options), None)
    workspace = pack.workspace
    report = compose(pack, workspace.comment, standing)
    options.out.write_bytes(render(report, suffix))
    warnings = [*report.warnings, *(use_sentence(use) for use in pack.limits if use.status != "ok")]
    warnings += band_breaches(pack.outside_bands)
    output.print_warnings(warnings)
    if options.json:
        document = documents.var_document(pack.comparison.results, pack.limits, warnings)
        document |= documents.committee_document(pack)
        output.print_json(document | {"fingerprint": fingerprint(workspace)})
    else:
        output.print_text(f"Wrote {options.out}, fingerprint {fingerprint(workspace)}.")
    return output.LIMIT_BREACHED if pack.breached else 0


def _of_files(options: argparse.Namespace) -> Pack:
    return Pack(inputs.workspace_from(options), output.progress_printer(), options.methods or ())


def _of_desk(options: argparse.Namespace) -> tuple[Pack, Standing]:
    desk = desks.desks_from(options).named(options.desk)
    record = desk.record(options.as_of)
    workspace = inputs.with_flags(desk.inputs(record), options, saved=True)
    pack = Pack(workspace, output.progress_printer(), options.methods or ())
    history = current_history(desk)
    return pack, Standing(desk.name, record.policy, history, pack.valuation, desk.inputs)


def run_workspace(options: argparse.Namespace) -> int:
    inputs.refuse_overwriting(options.out, options)
    workspace = inputs.workspace_from(options)
    output.print_warnings(Pack(workspace).valuation.warnings)
    options.out.write_bytes(workspace_bytes(workspace))
    if options.json:
        output.print_json({"fingerprint": fingerprint(workspace)})
    else:
        output.print_text(f"Wrote {options.out}, fingerprint {fingerprint(workspace)}.")
    return 0
