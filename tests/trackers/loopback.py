"""A real HTTP server on loopback, whose answers a test can replace one by one."""

import json
import threading
from dataclasses import dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit


@dataclass
class Request:
    path: str
    lists: dict[str, list[str]]
    headers: Message
    body: object = None  # of a POST

    @property
    def query(self):
        return {name: values[-1] for name, values in self.lists.items()}


@dataclass
class Answer:
    body: object = None  # bytes are sent as a web page, anything else as JSON
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)
    fault: str = ""  # "hang up", "cut" (the body stops half way) or "stall"


class Server:
    """`interfere` sees each request first; where it returns None, `answer` replies."""

    def __init__(self):
        self.requests = []
        self.interfere = lambda request: None
        self.closing = threading.Event()
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.owner = self
        self.host = f"127.0.0.1:{self._http.server_port}"
        self.root = f"http://{self.host}"

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.closing.set()
        self._http.shutdown()
        self._http.server_close()

    def answer(self, request):
        return Answer({"message": "Not Found"}, 404)

    def answer_first(self, *answers):
        waiting = list(answers)
        self.interfere = lambda request: waiting.pop(0) if waiting else None


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.do_GET(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))

    def do_GET(self, sent=None):
        server, url = self.server.owner, urlsplit(self.path)
        request = Request(url.path, parse_qs(url.query), self.headers, sent)
        server.requests.append(request)
        answer = server.interfere(request) or server.answer(request)
        if answer.fault == "stall":
            server.closing.wait()
        if answer.fault in ("hang up", "stall"):
            return
        is_page = isinstance(answer.body, bytes)
        body = answer.body if is_page else json.dumps(answer.body).encode()
        headers = {
            "Content-Type": "text/html" if is_page else "application/json",
            "Content-Length": str(len(body)),
        }
        self.send_response_only(answer.status)
        for name, value in (headers | answer.headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if answer.fault == "cut" else body)
