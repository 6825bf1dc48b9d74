"""A Zoho that offers little more than Get Users, and words things its own way."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.support.orgs import found
from zoho_access import ZohoAccessError, apply_plan, check

FILE = """\
defaults: {role: Sales, profile: Standard}
users:
  ada@example.com: {profile: Administrator}
  bo@example.com: {%s}
"""


def row(mailbox, profile):
    names = {"role": {"id": "r-1", "name": "Sales"}, "profile": {"id": f"p-{profile}", "name": profile}}
    return {"id": f"u-{mailbox}", "email": f"{mailbox}@example.com", "status": "active", "last_name": "L", **names}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, zoho = urlsplit(self.path), self.server
        if url.path != "/crm/v8/users":
            return self.answer(*zoho.elsewhere)
        only = {"CurrentUser": zoho.users[:1], "AdminUsers": zoho.users[:1]} if zoho.knows_types else {}
        return self.answer(200, {"users": only.get(dict(parse_qsl(url.query))["type"], zoho.users)})

    def do_PUT(self):
        user = next(user for user in self.server.users if self.path.endswith(user["id"]))
        user.update(self.sent())
        self.answer(202, {"users": [{"code": "SUCCESS", "status": "success"}]})

    def do_POST(self):
        sent = self.sent()
        if "first_name" not in sent:
            return self.answer(400, {"code": "MANDATORY_NOT_FOUND", "details": {"api_name": "first_name"}})
        sent.pop("Shoe_Size", None)
        self.server.users.append({**sent, "id": "u-new", "status": "active"})
        return self.answer(200, {"users": [{"code": "SUCCESS", "status": "success", "details": {"id": "u-new"}}]})

    def sent(self):
        self.server.writes += 1
        return json.loads(self.rfile.read(int(self.headers["Content-Length"])))["users"][0]

    def answer(self, status, document):
        body = json.dumps(document).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def plain(folder, monkeypatch, impatient):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as zoho:
        zoho.users = [row("ada", "Administrator"), row("bo", "Standard")]
        zoho.elsewhere, zoho.knows_types, zoho.writes = (404, "Not found"), True, 0
        threading.Thread(target=zoho.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("ZOHO_API_URL", f"http://127.0.0.1:{zoho.server_port}")
        monkeypatch.setenv("ZOHO_ACCESS_TOKEN", "token")
        (folder / "access.yaml").write_text(FILE % "")
        yield zoho
        zoho.shutdown()


@pytest.mark.parametrize(
    "elsewhere",
    [
        (404, "Not found"),
        (404, {"code": "NOT_FOUND"}),
        (403, {"code": "FORBIDDEN"}),
        (403, {"code": "PERMISSION_DENIED"}),
        (401, {"code": "OAUTH_SCOPE_MISMATCH"}),
    ],
)
def test_endpoints_that_it_lacks_are_listed_as_not_checked(plain, elsewhere):
    plain.elsewhere = elsewhere
    plain.users.append(row("eve", "Administrator"))
    plan = check()
    assert (found(plan), plan.summary.admins) == ([("unexpected-admin", "eve")], 2)
    assert [gap.what for gap in plan.not_checked] == ["org identity", "profile permissions", "role list"]


def test_odd_ids_are_written_and_read_back_and_inactive_reads_as_inactive(plain, folder):
    (folder / "access.yaml").write_text(FILE % "status: inactive")
    assert [each.status for each in apply_plan(check()).outcomes] == ["done"]
    assert (check().findings, plain.writes) == ((), 1)


def test_a_mandatory_first_name_is_named_and_a_dropped_field_is_said(plain, folder):
    plain.users[1]["email"] = "cy@example.com"
    assert "first_name). Add that value to the access file" in apply_plan(check()).outcomes[0].reason
    (folder / "access.yaml").write_text(FILE % "first_name: Bo, fields: {Shoe_Size: 41}")
    (outcome,) = apply_plan(check()).outcomes
    assert (outcome.status, outcome.reason) == ("done", "But Zoho does not show Shoe_Size. Check the API name.")
    assert (check().writes, plain.writes) == ([], 2)


def test_ignoring_the_type_does_not_make_everybody_an_admin(plain):
    plain.knows_types = False
    plan = check()
    assert (plan.findings, plan.summary.admins) == ((), 1)
    assert "a renamed Administrator profile" in [gap.what for gap in plan.not_checked]


def test_nobody_is_removed_while_the_tokens_user_is_unknown(plain, folder):
    plain.knows_types = False
    (folder / "access.yaml").write_text(FILE % "status: inactive")
    with pytest.raises(ZohoAccessError, match="own-user: Zoho did not say which user"):
        apply_plan(check())
    assert plain.writes == 0
    (folder / "access.yaml").write_text(FILE % "last_name: Berg")
    assert apply_plan(check()).exit_code == 0


def test_nobody_is_reactivated_into_an_unknown_profile(plain):
    plain.users[1].update(status="disabled", profile=None)
    (change,) = check().resource_changes
    assert "which profile they would come back with" in change.manual
