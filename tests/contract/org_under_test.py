"""Raw calls to the org that the contract suite questions. Every write passes one guard."""

import json
import secrets
import time
from functools import cached_property

import pytest

from zoho_access.zoho.connection import is_loopback
from zoho_access.zoho.http import Http
from zoho_access.zoho.tokens import Tokens

_SETTINGS = ("roles", "profiles", "user_groups", "territories", "data_sharing", "fields", "modules", "layouts")
READ_SCOPES = tuple(
    f"ZohoCRM.{name}.READ" for name in ("users", "org", "features", *(f"settings.{each}" for each in _SETTINGS))
)
SCOPES = (*READ_SCOPES, "ZohoCRM.users.CREATE", "ZohoCRM.users.UPDATE", "ZohoCRM.settings.ALL")
_SECONDS_TO_SHOW = 5


class Answer:
    """It prints as its outcome alone, so that a failed assertion does not show the org's data."""

    def __init__(self, response):
        self.status = response.status
        self.json = json.loads(response.body) if response.body else {}

    @property
    def rows(self):
        return next((value for value in self.json.values() if isinstance(value, list)), [])

    @property
    def outcome(self):
        """Such as `204` or `400 INVALID_DATA`."""
        item = self.rows[0] if self.rows else self.json
        return f"{self.status} {item.get('code') or item.get('error') or ''}".strip()

    @property
    def new_id(self):
        assert self.outcome == "201 SUCCESS"
        return self.rows[0]["details"]["id"]

    def __repr__(self):
        return f"<{self.outcome}>"


class OrgUnderTest:
    def __init__(self, connection, *, may_write):
        self.connection = connection
        self._may_write = may_write
        self._tokens = Tokens(connection, SCOPES if may_write else READ_SCOPES)
        self._http = Http(connection.api_base, connection.timeout)

    def close(self):
        self._http.close()

    def get(self, path, headers=None, **params):
        answer = self._send("GET", path, headers or {}, params=params)
        if answer.outcome in ("401 OAUTH_SCOPE_MISMATCH", "403 NO_PERMISSION"):
            pytest.skip(f"the token may not read this: {answer.outcome}")
        return answer

    def rows(self, path, **params):
        """Every page of a list."""
        rows = []
        for page in range(2, 1000):
            answer = self.get(path, **params)
            assert answer.status in (200, 204)
            rows += answer.rows
            if not answer.json.get("info", {}).get("more_records"):
                return rows
            params["page"] = page
        pytest.fail("the list does not end")

    def write(self, method, path, body=None, *, wait=True, **params):
        """`wait` gives a real org time to show the write, so that a late read is not taken for another answer."""
        self.check_writes_are_allowed()
        answer = self._send(method, path, {}, json=body, params=params)
        if wait and answer.status < 300 and not is_loopback(self.connection.api_base):
            time.sleep(_SECONDS_TO_SHOW)
        return answer

    def check_writes_are_allowed(self):
        if not self._may_write:
            pytest.skip("it writes, and ZOHO_CONTRACT_WRITES is not 1")
        # Zoho's own word counts, not ZOHO_ENVIRONMENT, and an org that does not say is taken for production.
        if self.kind not in ("sandbox", "developer"):
            pytest.fail("Nothing was written: Zoho does not call this org a sandbox or a developer org.", pytrace=False)

    def ask_for_token(self, **form):
        connection = self.connection
        if not (connection.client_id and connection.client_secret):
            pytest.skip("it needs ZOHO_CLIENT_ID and ZOHO_CLIENT_SECRET")
        form |= {"client_id": connection.client_id, "client_secret": connection.client_secret}
        http = Http(connection.token_url, connection.timeout)
        try:
            return Answer(http.send("POST", connection.token_url, {}, data=form))
        finally:
            http.close()

    @cached_property
    def kind(self):
        return str(next(iter(self._send("GET", "/org", {}).rows), {}).get("type")).lower()

    def users(self, user_type="AllUsers"):
        return self.rows("/users", type=user_type)

    def user(self, user_id):
        return self.get(f"/users/{user_id}").rows[0]

    def update_user(self, user_id, *, wait=True, **fields):
        return self.write("PUT", f"/users/{user_id}", {"users": [fields]}, wait=wait)

    def built_in_profile(self, name):
        profiles = self.rows("/settings/profiles")
        return some([each for each in profiles if name in (each.get("api_name"), each["name"])], f"profile {name}")[0]

    def _send(self, method, path, headers, **content):
        signed = {**headers, "Authorization": f"Zoho-oauthtoken {self._tokens.get()}"}
        return Answer(self._http.send(method, self.connection.api_base + path, signed, **content))


def some(rows, what):
    """The rows. An org without any cannot answer the question."""
    return rows or pytest.skip(f"this org has no {what}")


def ids(rows):
    return {row["id"] for row in rows}


def reference(row):
    return {"id": row["id"], "name": row.get("name") or row["full_name"]}


def new_name():
    return f"Contract test {secrets.token_hex(3)}"
