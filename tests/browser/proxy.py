"""A loopback stand-in for a sign-in proxy: it sets headers on whatever it passes to one server."""

import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit


def _pump(source, target):
    with suppress(OSError):
        while data := source.recv(65_536):
            target.sendall(data)
        target.shutdown(socket.SHUT_WR)


@contextmanager
def proxy_to(address, *headers):
    """Only a connection's first request gets the `headers`, which is all that a WebSocket has."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            start = b""
            while b"\r\n" not in start and (data := self.request.recv(65_536)):
                start += data
            added = "".join(f"\r\n{header}" for header in headers).encode()
            with socket.create_connection(("127.0.0.1", urlsplit(address).port)) as server:
                server.sendall(start.replace(b"\r\n", added + b"\r\n", 1))
                threading.Thread(target=_pump, args=(self.request, server), daemon=True).start()
                _pump(server, self.request)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as proxy:
        proxy.daemon_threads = True
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{proxy.server_address[1]}"
        finally:
            proxy.shutdown()
