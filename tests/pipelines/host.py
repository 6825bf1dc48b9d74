"""The few calls of GitHub's and GitLab's APIs that the pipelines make, on loopback."""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

TOKEN = "token-of-the-job"
BOT = {"login": "github-actions[bot]", "type": "Bot"}
PERSON = {"login": "mallory", "type": "User"}
_GITHUB, _GITLAB = "/repos/acme/access", "/projects/7"


class Host:
    """Issues and comments are kept in GitHub's shape, whichever API is asked."""

    def __init__(self):
        self.issues, self.comments, self.approvals, self.runs = [], [], [], {}
        self.permissions, self.head, self.identity = {}, "", BOT
        self._server = HTTPServer(("127.0.0.1", 0), _Handler)
        self._server.host = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def stop(self):
        self._server.shutdown()
        self._server.server_close()

    def add_issue(self, body, user, **more):
        self.issues.append({"number": len(self.issues) + 1, "state": "open", "body": body, "user": user, **more})
        return self.issues[-1]

    def add_comment(self, number, body, user):
        self.comments.append({"id": len(self.comments) + 1, "on": int(number), "body": body, "user": user})
        return self.comments[-1]

    def answer(self, method, path, query, body):
        if len(body.get("body", "").encode()) > 65_536:
            return 422, {}
        if path == "/user":
            return (403, {}) if self.identity is BOT else (200, self.identity)
        for pattern, needs, reply in self._routes(query, body):
            if match := re.fullmatch(pattern, f"{method} {path}"):
                level = ("write",) if method != "GET" else ("read", "write")
                allowed = not needs or any(self.permissions.get(name) in level for name in needs.split())
                return (200, reply(*match.groups())) if allowed else (403, {})
        return 404, {}

    def _routes(self, query, body):
        size = int(query.get("per_page", 30))
        start = (int(query.get("page", 1)) - 1) * size
        page = slice(start, start + size)
        opened, either = [each for each in self.issues if each["state"] == "open"], "issues pull-requests"
        mine = [each for each in opened if each["user"] is self.identity or query.get("scope") != "created_by_me"]
        as_gitlab = [{"iid": each["number"], "description": each["body"]} for each in mine]
        edit = {"body": body.get("description"), **({"state": "closed"} if body.get("state_event") == "close" else {})}

        def comment(number):
            return self.add_comment(number, body["body"], self.identity)

        def comments(number):
            return [each for each in self.comments if each["on"] == int(number)][page]

        return [
            (f"GET {_GITHUB}/issues", "issues", lambda: opened[page]),
            (f"POST {_GITHUB}/issues", "issues", lambda: self.add_issue(user=self.identity, **body)),
            (rf"PATCH {_GITHUB}/issues/(\d+)", "issues", lambda at: self.issues[int(at) - 1].update(body)),
            (rf"GET {_GITHUB}/issues/(\d+)/comments", either, comments),
            (rf"POST {_GITHUB}/issues/(\d+)/comments", either, comment),
            (rf"PATCH {_GITHUB}/issues/comments/(\d+)", either, lambda at: self.comments[int(at) - 1].update(body)),
            (rf"GET {_GITHUB}/actions/runs/(\d+)", "actions", self.runs.get),
            (rf"GET {_GITHUB}/actions/runs/\d+/approvals", "actions", lambda: self.approvals),
            (f"GET {_GITHUB}/git/ref/heads/main", "contents", lambda: {"object": {"sha": self.head}}),
            (f"GET {_GITLAB}/issues", "", lambda: as_gitlab[page]),
            (f"POST {_GITLAB}/issues", "", lambda: self.add_issue(edit["body"], self.identity, **body)),
            (rf"PUT {_GITLAB}/issues/(\d+)", "", lambda at: self.issues[int(at) - 1].update(edit)),
            (rf"POST {_GITLAB}/issues/(\d+)/notes", "", comment),
        ]


class _Handler(BaseHTTPRequestHandler):
    def _serve(self):
        url = urlsplit(self.path)
        body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "{}")
        status, reply = 401, {}
        if self.headers["Authorization"] == f"Bearer {TOKEN}":
            status, reply = self.server.host.answer(self.command, url.path, dict(parse_qsl(url.query)), body)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(reply).encode())

    do_GET = do_POST = do_PATCH = do_PUT = _serve

    def log_message(self, *_):
        pass
