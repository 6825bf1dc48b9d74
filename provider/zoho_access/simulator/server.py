"""HTTP on loopback: reads requests and sends replies, whole or broken."""

import os
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any
from urllib.parse import parse_qsl, unquote

import msgspec

from zoho_access.simulator import setup_screens
from zoho_access.simulator.wire import Refusal, Reply, Request

_HOST = "127.0.0.1"
_MAX_REQUEST_BYTES = 10_000_000
_DRIP_SECONDS = 0.2
_FILLER = b'{"id":"0","note":"' + b"x" * 65_000 + b'"},'

Application = Callable[[Request, threading.Event], Reply]


class Server(ThreadingTCPServer):
    allow_reuse_address = os.name != "nt"  # on Windows it would let two servers share a port
    daemon_threads = True
    request_queue_size = 1024

    def __init__(self, port: int, application: Application) -> None:
        super().__init__((_HOST, port), _Handler)
        self.application = application
        self.stopping = threading.Event()
        self.port: int = self.socket.getsockname()[1]
        self.url = f"http://{_HOST}:{self.port}"
        self._connections: set[socket.socket] = set()
        self._thread = threading.Thread(target=self._accept, name="zoho-simulator", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self.stopping.set()
        # A last connection wakes the accepting thread at once; serve_forever would poll instead.
        with suppress(ConnectionError):
            socket.create_connection((_HOST, self.port)).close()
        self._thread.join()
        self.server_close()
        for connection in self._connections.copy():
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def _accept(self) -> None:
        while not self.stopping.is_set():
            self.handle_request()

    def process_request(self, request: Any, client_address: Any) -> None:
        self._connections.add(request)
        super().process_request(request, client_address)

    def shutdown_request(self, request: Any) -> None:
        self._connections.discard(request)
        super().shutdown_request(request)

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def _serve(self) -> None:
        length = self.headers.get("Content-Length", "0")
        if not length.isdecimal() or len(length) > 9 or int(length) > _MAX_REQUEST_BYTES:
            self.close_connection = True
            self._send(Refusal("INVALID_REQUEST", "unusable Content-Length", status=413).reply())
            return
        request = self._parse(self.rfile.read(int(length)))
        self._send(self.server.application(request, self.server.stopping))

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = _serve

    def log_message(self, format: str, *args: Any) -> None:
        """Stay silent: a URL can hold a client secret."""

    def _parse(self, content: bytes) -> Request:
        path, _, query = self.path.partition("?")
        body: Any = None
        if path.startswith(("/oauth", setup_screens.PREFIX)):
            body = dict(parse_qsl(content.decode(errors="replace")))
        else:
            with suppress(ValueError, RecursionError):
                body = msgspec.json.decode(content)
        headers = {name.lower(): value for name, value in self.headers.items()}
        fields = dict(parse_qsl(query, keep_blank_values=True))
        return Request(self.command, path, fields, headers, body, f"{path}?{unquote(query)}")

    def _head(self, reply: Reply) -> bytes:
        headers = {"date": self.date_time_string()}
        if reply.body:
            headers["content-type"] = "application/json;charset=UTF-8"
        if reply.delivery == "huge":
            headers["transfer-encoding"] = "chunked"
        elif reply.status not in (204, 304):
            headers["content-length"] = str(len(reply.body))
        headers.update((name.lower(), value) for name, value in reply.headers.items())
        phrase = self.responses.get(reply.status, ("",))[0]
        lines = [f"HTTP/1.1 {reply.status} {phrase}", *(f"{k.title()}: {v}" for k, v in headers.items())]
        return "\r\n".join([*lines, "", ""]).encode("latin-1")

    def _send(self, reply: Reply) -> None:
        send, stopping = self.connection.sendall, self.server.stopping
        if reply.delivery != "whole":
            self.close_connection = True
        match reply.delivery:
            case "whole":
                send(self._head(reply) + reply.body)
            case "cut":
                send(self._head(reply) + reply.body[: len(reply.body) // 2])
            case "hang":
                self.connection.recv(1)  # returns when the client leaves or stop() shuts the socket
            case "drip":
                send(self._head(reply))
                for position in range(len(reply.body)):
                    if stopping.wait(_DRIP_SECONDS):
                        break
                    send(reply.body[position : position + 1])
            case "huge":
                send(self._head(reply) + _chunk(reply.body))
                while not stopping.is_set():
                    send(_chunk(_FILLER))


def _chunk(content: bytes) -> bytes:
    return b"%x\r\n%b\r\n" % (len(content), content)
