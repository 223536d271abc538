"""`vardesk policy`: show or change what a desk's official figures are measured under."""

import argparse
from typing import Any

from risk_engine.errors import RiskError
from risk_engine.store.desk_documents import saved_policy
from risk_engine.store.desks import POLICY
from vardesk.cli import desks, inputs, output
from vardesk.cli.options import add_method_options, add_shared_options
from vardesk.views import policy as views


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "policy",
        description="Any flag makes a new version of the policy, for the records to come. Limits "
        "keep the settings that they were set in, unless --limits gives them again.",
    )
    parser.add_argument("desk", metavar="NAME")
    add_shared_options(parser, dated=False)
    add_method_options(parser)
    inputs.add_rule_options(parser)
    desks.add_organisation_options(parser)
    desks.add_owner_option(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    if files := desks.price_files(options):
        raise RiskError(f"A policy names nbp, ecb or yahoo. Give {files[0]} to `vardesk record`.")
    desk = desks.desks_from(options).named(options.desk)
    draft, stored, stamps = desk.load()
    policy = desks.policy_from(options, stored, is_first=False)
    if policy != stored:
        policy.require_own_funds()
        desk.save({POLICY: policy} | draft.following(stored, policy), stamps)
    with desk.ledger() as ledger:
        versions = ledger.policies()
    if options.json:
        output.print_json({"desk": desk.name, "version": versions[-1][0]} | saved_policy(policy))
        return 0
    output.print_table(views.policy_table(policy))
    print()
    output.print_table(views.versions_table(versions))
    return 0
