"""The simulator as its users hold it: start it, change it, break it, and see what it was asked."""

import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from typing import Any, Self

import msgspec

from zoho_access.model.errors import ZohoAccessError
from zoho_access.simulator import setup_screens
from zoho_access.simulator.accounts import CLIENT_ID, CLIENT_SECRET, REFRESH_TOKEN, Accounts
from zoho_access.simulator.behaviour import GroupPut, behaviour_from
from zoho_access.simulator.companies import example_company
from zoho_access.simulator.faults import Fault, effect_of, instead
from zoho_access.simulator.gateway import Call, Gateway
from zoho_access.simulator.limits import Limits
from zoho_access.simulator.org import Org, deep_copy, named, reference
from zoho_access.simulator.permissions import find_permission
from zoho_access.simulator.rows import wire_row
from zoho_access.simulator.server import Server
from zoho_access.simulator.sharing_edits import SharingEdits
from zoho_access.simulator.wire import Json, Reply, Request


class Simulator(SharingEdits):
    """A Zoho CRM org on 127.0.0.1, seeded from a snapshot or, by default, the example company.

    `switches` are the fields of `Behaviour`, such as `read_delay=1.5`.
    """

    def __init__(
        self,
        seed: Json | None = None,
        *,
        port: int = 0,
        scopes: Iterable[str] | None = None,
        latency: float = 0.0,
        concurrency: int | None = None,
        credits: int | None = None,
        group_put: GroupPut = "merge",
        count_endpoint: bool = True,
        list_deleted: bool = True,
        **switches: Any,
    ) -> None:
        switches |= {"group_put": group_put, "count_endpoint": count_endpoint, "list_deleted": list_deleted}
        seed = example_company() if seed is None else seed
        self._org = Org(seed, behaviour_from(switches))
        self._accounts = Accounts(scopes)
        self._limits = Limits(concurrency, credits)
        self._gateway = Gateway(self._org, self._accounts, self._limits, latency)
        self._port = port
        self._server: Server | None = None
        self._url: str | None = None

    def start(self) -> Self:
        if self._server is None:
            try:
                self._server = Server(self._port, self._handle)
            except (OSError, OverflowError) as error:
                raise ZohoAccessError(f"The simulator cannot listen on port {self._port}: {error}") from None
            self._url = self._server.url
        return self

    def _handle(self, request: Request, stopping: threading.Event) -> Reply:
        if request.path.startswith(setup_screens.PREFIX):
            return setup_screens.answer(self, request)
        return self._gateway.handle(request, stopping)

    def stop(self) -> None:
        if self._server is not None:
            self._server.stop()
            self._server = None

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *exc_info: object) -> None:
        self.stop()

    # Connecting

    @property
    def url(self) -> str:
        if self._url is None:
            raise ZohoAccessError("The simulator has no address until it is started.")
        return self._url

    @property
    def env(self) -> dict[str, str]:
        """The environment variables that point zoho-access at this simulator."""
        return {
            "ZOHO_CLIENT_ID": CLIENT_ID,
            "ZOHO_CLIENT_SECRET": CLIENT_SECRET,
            "ZOHO_REFRESH_TOKEN": REFRESH_TOKEN,
            "ZOHO_API_URL": self.url,
            "ZOHO_ACCOUNTS_URL": self.url,
            "ZOHO_DATACENTER": self._org.state["datacenter"],
        }

    def issue_token(self, scopes: Iterable[str] | None = None) -> str:
        """A ready access token. It counts toward the 15 live ones, but not toward the throttle."""
        return self._accounts.issue_token(scopes)

    def grant_code(self, scopes: Iterable[str] | None = None) -> str:
        """A one-time code, as the API console gives to a self client."""
        return self._accounts.grant_code(scopes)

    def expire_tokens(self) -> None:
        self._accounts.expire_tokens()

    # Observing

    @property
    def tokens_issued(self) -> int:
        """How many access tokens the token endpoint has given out."""
        return self._accounts.tokens_issued

    @property
    def calls(self) -> list[Call]:
        """The API calls so far, without those for tokens. Clear the list to count afresh."""
        return self._gateway.calls

    @property
    def writes(self) -> list[Call]:
        return [call for call in self.calls if call.method != "GET"]

    @property
    def peak_concurrency(self) -> int:
        return self._limits.peak_concurrency

    def snapshot(self) -> Json:
        return self._org.snapshot()

    def user(self, email: str) -> Json:
        """A copy of the user's row, in the form of Get Users. It is the true state, whatever the switches."""
        with self._org.lock:
            return deep_copy(wire_row(self._user(email), self._org.caller))

    # Changing the org behind a client's back; none of the API's rules applies

    def edit_user(self, email: str, /, **wire_fields: Any) -> None:
        """`role` and `profile` take names, and `Reporting_To` an email or None."""
        with self._org.changing():
            self._org.update_user(self._user(email), self._resolved(wire_fields))

    def add_user(self, email: str, *, role: str, profile: str, **wire_fields: Any) -> str:
        """Add an active, confirmed user and return the id."""
        fields = {"email": email, "last_name": email.partition("@")[0], "role": role, "profile": profile}
        with self._org.changing():
            return str(self._org.add_user(self._resolved(fields | wire_fields))["id"])

    def set_permission(self, profile_name: str, short_permission_name: str, enabled: bool) -> None:
        with self._org.changing():
            profile = named(self._org.profiles.values(), "profile", profile_name)
            permission = find_permission(profile, short_permission_name)
            if permission is None:
                raise ZohoAccessError(f"Profile '{profile_name}' has no '{short_permission_name}'.")
            permission["enabled"] = enabled

    def rename(self, kind: str, name: str, new_name: str) -> None:
        """`kind` is role, profile, group or territory. The id stays, and every reference shows the new name."""
        with self._org.changing():
            org = self._org
            indexes = {"role": org.roles, "profile": org.profiles, "group": org.groups, "territory": org.territories}
            if kind not in indexes:
                raise ZohoAccessError(f"The simulator cannot rename a '{kind}'. It can rename: {', '.join(indexes)}.")
            named(indexes[kind].values(), kind, name)["name"] = new_name
            org.refresh_names()

    def move_territory(self, name: str, parent: str | None) -> None:
        with self._org.changing():
            territories = self._org.territories.values()
            above = None if parent is None else reference(named(territories, "territory", parent))
            named(territories, "territory", name)["reporting_to"] = above

    def editing(self) -> AbstractContextManager[Json]:
        """The state itself, in snapshot form. Calls wait until the block ends."""
        return self._org.editing()

    def _user(self, email: str) -> Json:
        user = self._org.user_with_email(email)
        if user is None:
            raise ZohoAccessError(f"The simulator has no user '{email}'.")
        return user

    def _resolved(self, wire_fields: Json) -> Json:
        fields = deep_copy(wire_fields)
        for key, index in (("role", self._org.roles), ("profile", self._org.profiles)):
            if key in fields:
                fields[key] = reference(named(index.values(), key, fields[key]))
        if fields.get("Reporting_To") is not None:
            fields["Reporting_To"] = reference(self._user(fields["Reporting_To"]))
        return fields

    # Breaking

    def inject(
        self,
        kind: str,
        *,
        method: str | None = None,
        path: str | None = None,
        skip: int = 0,
        times: int | None = 1,
    ) -> None:
        """Break matching calls, after letting `skip` of them pass; `times=None` is always.

        `path` is a part of `path?query`. The token endpoint is hit only if it contains "oauth".
        """
        self._gateway.faults.add(Fault(effect_of(kind), method, path, skip, times))

    def inject_reply(
        self,
        status: int,
        body: bytes | Json = b"",
        headers: Mapping[str, str] | None = None,
        *,
        method: str | None = None,
        path: str | None = None,
        skip: int = 0,
        times: int | None = 1,
    ) -> None:
        """Send this reply to the calls that `inject` would match, and do nothing else."""
        content = body if isinstance(body, bytes) else msgspec.json.encode(body)
        reply = Reply(status, b"" if status in (204, 304) else content, dict(headers or {}))
        self._gateway.faults.add(Fault(instead(reply), method, path, skip, times))

    def clear_faults(self) -> None:
        self._gateway.faults.clear()

    @property
    def faults_fired(self) -> int:
        return self._gateway.faults.fired

    def before_call(self, callback: Callable[[Call], object]) -> None:
        """Run `callback` on the server's thread before each API call. It may change the org."""
        self._gateway.callbacks.append(callback)
