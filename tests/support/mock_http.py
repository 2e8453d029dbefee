"""A scripted HTTP server on loopback, and stand-ins for the write APIs of InfluxDB 2 and 3."""

import json
import ssl
import threading
import time
from dataclasses import dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@dataclass(frozen=True)
class Request:
    path: str
    query: dict
    headers: Message
    body: bytes
    arrived_s: float


@dataclass(frozen=True)
class Reply:
    status: int = 204
    body: dict | bytes = b""
    headers: dict = field(default_factory=dict)


HANG_UP = Reply(status=-1)
NEVER_ANSWER = Reply(status=-2)


def error_of_3(message):
    return Reply(400, {"code": "invalid", "message": f"write buffer error: {message}"})


WAL_FAILURE = error_of_3("error from wal: wal is shutdown and not accepting writes")
COLUMN_CONFLICT = (
    "invalid column type for column 'clash', "
    "expected iox::column_type::field::string, got iox::column_type::field::float"
)


class _Server(ThreadingHTTPServer):
    request_queue_size = 64


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        mock, url = self.server.mock, urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        query = dict(parse_qsl(url.query))
        request = Request(url.path, query, self.headers, body, time.monotonic())
        mock.requests.append(request)
        reply = mock.script.pop(0) if mock.script else mock.answer(request)
        if reply is NEVER_ANSWER:
            mock.closed.wait()
        if reply in (HANG_UP, NEVER_ANSWER):
            self.close_connection = True
            return
        content = reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
        self.send_response(reply.status)
        for name, value in (reply.headers | {"Content-Length": len(content)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    def do_GET(self):
        self.do_POST()

    def log_message(self, *_):
        pass


class MockHttp:
    """Answers with the replies in `script`, in turn, and after those by `answer(request)`."""

    def __init__(self, answer=lambda _request: Reply(), certificate_and_key=None):
        self.answer, self.script, self.requests = answer, [], []
        self.closed = threading.Event()
        self._server = _Server(("127.0.0.1", 0), _Handler)
        self._server.mock = self
        if certificate_and_key:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*certificate_and_key)
            self._server.socket = context.wrap_socket(self._server.socket, server_side=True)
        scheme = "https" if certificate_and_key else "http"
        self.url = f"{scheme}://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_exception):
        self.closed.set()
        self._server.shutdown()
        self._server.server_close()


class MockInfluxDb(MockHttp):
    """`/api/v2/write` as version 2 or 3 answers it; `stored` holds the lines, in order of arrival.

    A line with `=nan` is malformed, and one with the field `clash` is a type conflict.
    """

    token = "s3cret-t0ken"
    flush_interval_s = 0
    """Version 3 answers a write at its log's next flush; a real one flushes once a second."""

    def __init__(self, version=2):
        super().__init__(self.write)
        self.version, self.stored = version, []
        self.settings = {"url": self.url, "org": "grid", "bucket": "dlr", "token": self.token}

    def write(self, request):
        if request.headers["Authorization"] != f"Token {self.token}":
            return Reply(401, {"code": "unauthorized", "message": "unauthorized access"})
        if request.path != "/api/v2/write":
            return Reply(404)
        lines = request.body.splitlines(keepends=True)
        if self.version == 3:
            return self._write_3(lines)
        if (bucket := request.query["bucket"]) != "dlr":
            return Reply(404, {"code": "not found", "message": f'bucket "{bucket}" not found'})
        return self._write_2(lines)

    def _write_2(self, lines):
        if malformed := [line.decode().strip() for line in lines if b"=nan" in line]:
            message = "\n".join(f"unable to parse '{line}': invalid number" for line in malformed)
            return Reply(400, {"code": "invalid", "message": message})
        good = [line for line in lines if b"clash=" not in line]
        self.stored += good
        if dropped := len(lines) - len(good):
            message = f"partial write: field type conflict dropped={dropped}"
            return Reply(422, {"code": "unprocessable entity", "message": message})
        return Reply()

    def _write_3(self, lines):
        if not lines:
            return Reply(400, b"incoming write was empty")
        for line in lines:
            if b"=nan" in line:
                return error_of_3("line protocol parse failed: No fields were provided")
            if b"clash=" in line:
                return error_of_3(f"line protocol parse failed: {COLUMN_CONFLICT}")
        if self.flush_interval_s:
            time.sleep(-time.monotonic() % self.flush_interval_s)
        self.stored += lines
        return Reply()
