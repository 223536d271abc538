"""`vardesk report` writes the committee's report; `vardesk workspace` saves its inputs."""

import argparse
from pathlib import Path
from typing import Any

from risk_engine.committee.pack import Pack
from risk_engine.errors import RiskError
from risk_engine.store.workspace_file import fingerprint, workspace_bytes
from vardesk.cli import documents, inputs, output
from vardesk.views.limits import use_sentence


def register(commands: Any) -> None:
    for name, meaning, out, run in (
        ("report", "write the risk committee's report", "FILE.pdf|.html|.xlsx", run_report),
        ("workspace", "save positions, limits, settings and prices", "FILE.vardesk", run_workspace),
    ):
        parser = commands.add_parser(name, help=meaning)
        parser.add_argument("--out", required=True, type=Path, metavar=out)
        inputs.add_book_options(parser)
        inputs.add_committee_options(parser)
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
    workspace = inputs.workspace_from(options)
    pack = Pack(workspace, output.progress_printer(), options.methods or ())
    report = compose(pack, workspace.comment)
    options.out.write_bytes(render(report, suffix))
    warnings = [*report.warnings, *(use_sentence(use) for use in pack.limits if use.status != "ok")]
    output.print_warnings(warnings)
    if options.json:
        document = documents.var_document(pack.comparison.results, pack.limits, warnings)
        document |= documents.committee_document(pack)
        output.print_json(document | {"fingerprint": fingerprint(workspace)})
    else:
        output.print_text(f"Wrote {options.out}, fingerprint {fingerprint(workspace)}.")
    return output.LIMIT_BREACHED if pack.breached else 0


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
