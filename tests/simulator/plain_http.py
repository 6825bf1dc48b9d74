"""Calls the simulator with the standard library alone, so that our own client cannot hide its faults."""

import json
from contextlib import closing
from dataclasses import dataclass
from email.message import Message
from http.client import HTTPConnection
from typing import Any
from urllib.parse import urlencode

from zoho_access.simulator import Simulator


@dataclass
class Answer:
    status: int
    headers: Message
    content: bytes

    @property
    def json(self) -> Any:
        return json.loads(self.content)

    @property
    def item(self) -> Any:
        """The bare envelope, or the first item of the collection."""
        return self.json if "code" in self.json else next(iter(self.json.values()))[0]

    @property
    def outcome(self) -> tuple[int, str]:
        return self.status, self.item["code"]

    @property
    def mailboxes(self) -> list[str]:
        return [user["email"].partition("@")[0] for user in self.json["users"]] if self.content else []


class Api:
    def __init__(self, sim: Simulator) -> None:
        self.sim = sim
        self.token = sim.issue_token()

    def connect(self, timeout: float = 30) -> HTTPConnection:
        return HTTPConnection(self.sim.url.removeprefix("http://"), timeout=timeout)

    @property
    def headers(self) -> dict[str, str]:
        return {"Authorization": f"Zoho-oauthtoken {self.token}"}

    def send(self, method: str, target: str, body: str | None, headers: dict[str, str]) -> Answer:
        with closing(self.connect()) as connection:
            connection.request(method, target, body, headers)
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def call(self, method: str, path: str, body: Any = None, headers: Any = (), version: str = "v8") -> Answer:
        content = None if body is None else json.dumps(body)
        return self.send(method, f"/crm/{version}{path}", content, self.headers | dict(headers))

    def get(self, path: str, **options: Any) -> Answer:
        return self.call("GET", path, **options)

    def grant(self, grant_type: str = "refresh_token", **fields: str) -> Answer:
        form = {key: self.sim.env[f"ZOHO_{key.upper()}"] for key in ("client_id", "client_secret", "refresh_token")}
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        return self.send("POST", "/oauth/v2/token", urlencode({**form, "grant_type": grant_type, **fields}), headers)

    def user(self, mailbox: str) -> Any:
        return self.sim.user(f"{mailbox}@example.com")

    def named(self, collection: str, name: str) -> Any:
        return next(record for record in self.sim.snapshot()[collection] if record["name"] == name)

    def ref(self, collection: str, name: str) -> dict[str, str]:
        return {"id": self.named(collection, name)["id"], "name": name}

    def update(self, mailbox: str, **fields: Any) -> Answer:
        return self.call("PUT", f"/users/{self.user(mailbox)['id']}", {"users": [fields]})

    def invite(self, email: str = "new@example.com", **fields: Any) -> Answer:
        access = {"role": self.ref("roles", "Sales"), "profile": self.ref("profiles", "Standard")}
        return self.call("POST", "/users", {"users": [{"email": email, "last_name": "New", **access, **fields}]})

    def act_as(self, mailbox: str) -> None:
        with self.sim.editing() as state:
            state["current_user_id"] = self.user(mailbox)["id"]
