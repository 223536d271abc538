"""Serve the dashboard on loopback and drive it in Chromium, for tests and measurements."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

DASHBOARD = (sys.executable, "-m", "vardesk", "--no-browser", "--port")
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
UNFINISHED = '[data-testid="stSkeleton"], .st-key-pending'
_IDLE = '[data-testid="stApp"][data-test-script-state="notRunning"]'


def find_chromium() -> str | None:
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_OFFLINE)
        try:
            yield browser
        finally:
            browser.close()


@dataclass(frozen=True)
class Server:
    address: str
    output: Path

    @property
    def link(self) -> str:
        """The owner's, as it was printed."""
        for _ in range(600):
            if found := re.search(r"token=\w+", self.output.read_text(encoding="utf-8")):
                return f"{self.address}/?{found[0]}"
            time.sleep(0.05)
        raise RuntimeError("The server printed no link.")


@contextmanager
def serve(command: Sequence[str] = DASHBOARD) -> Iterator[str]:
    """The address of a server with folders of its own."""
    with tempfile.TemporaryDirectory() as home, serve_from(Path(home), command) as server:
        yield server.address


@contextmanager
def serve_from(home: Path, command: Sequence[str] = DASHBOARD, port: int = 0) -> Iterator[Server]:
    """Run `command` with a port as its last argument. At the end it is killed."""
    if not port:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder, Path(folder, "output").open("w") as output:
        server = subprocess.Popen(
            [*command, str(port)],
            cwd=folder,
            env={**os.environ, "VARDESK_CACHE": folder, "VARDESK_HOME": str(home)},
            stdout=output,
        )
        try:
            _wait_for_port(port, server)
            yield Server(f"http://127.0.0.1:{port}", Path(output.name))
        finally:
            server.kill()
            server.wait()


def _wait_for_port(port: int, server: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + 90
    while time.monotonic() < deadline and server.poll() is None:
        with socket.socket() as client:
            if client.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.02)
    raise RuntimeError("The server did not start.")


def settle(page: Page) -> None:
    """Wait until the page's script has finished and stays finished."""
    page.wait_for_selector("h1", timeout=120_000)
    while True:
        page.wait_for_selector(_IDLE, timeout=120_000)
        page.wait_for_timeout(400)
        if page.query_selector(_IDLE) and not page.query_selector(UNFINISHED):
            return
