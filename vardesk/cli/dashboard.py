"""`vardesk` without a command: serve the dashboard."""

import argparse
import gc
import sys
from contextlib import suppress

from vardesk import access

_ALLOCATIONS_A_COLLECTION = 100_000


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="port of the dashboard (default: 8501)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="host name of a proxy in front of the dashboard (repeatable)",
    )
    store = parser.add_mutually_exclusive_group()
    store.add_argument(
        "--user-header",
        metavar="NAME",
        help="the header in which that proxy names the signed-in user, who then has desks",
    )
    store.add_argument(
        "--no-store", action="store_true", help="keep no desks: work lasts as long as its tab"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    # Imports make many objects and no garbage, so collecting during them only costs time.
    gc.set_threshold(_ALLOCATIONS_A_COLLECTION)
    from risk_engine.errors import StoreError
    from vardesk.server import serve

    try:
        rule = _access(options)
    except (StoreError, OSError) as error:
        cause = f"{error.filename}: {error.strerror}." if isinstance(error, OSError) else error
        print(f"error: {cause} To work without desks, add --no-store.", file=sys.stderr)
        return 2
    config: dict[str, object] = {} if options.port is None else {"server.port": options.port}
    if options.no_browser:
        config["server.headless"] = True
    if options.allow_host:
        config["server.allowedHosts"] = ["localhost", "127.0.0.1", *options.allow_host]
        config["server.corsAllowedOrigins"] = [f"https://{host}" for host in options.allow_host]
    with suppress(KeyboardInterrupt):
        serve(rule, config)
    return 0


def _access(options: argparse.Namespace) -> access.Access:
    from risk_engine.store.home import data_folder, private_folder

    if options.no_store:
        return access.InMemory("This server was started with --no-store.")
    if options.allow_host and not options.user_header:
        return access.InMemory("This server keeps desks once its operator gives --user-header.")
    folder = private_folder(data_folder())
    if not options.user_header:
        return access.ByLink(access.key_in(folder / access.LINK_KEY_FILE))
    file = folder / access.PROXY_KEY_FILE
    print(f"The proxy must send the key in {file} as the header {access.PROXY_KEY_HEADER}.")
    return access.ByProxy(access.key_in(file), options.user_header)
