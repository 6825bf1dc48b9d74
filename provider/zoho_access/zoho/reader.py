"""Reads a whole org, with independent calls made together. Nothing here can write."""

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from datetime import UTC, datetime
from functools import partial
from typing import Any, TypeVar

from zoho_access.kinds import OBJECT_KINDS, PROFILE
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.user.wire import Row, UserPage
from zoho_access.model.errors import SCOPE_MISSING, ZohoError
from zoho_access.model.org import NotChecked, Org, User, Wanted
from zoho_access.model.text import counted
from zoho_access.model.wire import Page, id_of
from zoho_access.zoho import scopes
from zoho_access.zoho.connection import variable
from zoho_access.zoho.http import MOST_CONNECTIONS
from zoho_access.zoho.org_details import free_licences, read_org_row
from zoho_access.zoho.paging import Listing
from zoho_access.zoho.reading import ORG_IDENTITY, RENAMED_ADMIN, UNLISTED_USERS, Reading, Sections, to_org
from zoho_access.zoho.threads import Workers, spawn
from zoho_access.zoho.transport import Transport
from zoho_access.zoho.users import Progress, UserReader

_Part = TypeVar("_Part")
_MOST_READS = 3
Parts = tuple[Reading, Sections, list[User]]


def read_org(transport: Transport, wanted: Callable[[], Wanted], progress: Progress | None = None) -> Org:
    return whole_org(*read_parts(transport, wanted, progress), transport.calls)


def whole_org(reading: Reading, sections: Sections, users: list[User], api_calls: int = 0) -> Org:
    org = to_org(reading, sections, users, api_calls)
    if not any(profile.builtin_admin for profile in org.profiles):
        raise ZohoError(
            "Zoho listed no admins, and no profile is named Administrator, so the admins are not known. "
            f"Try again; the scope {PROFILE.scopes.read} gives a second way to tell."
        )
    return org


def read_parts(transport: Transport, wanted: Callable[[], Wanted], progress: Progress | None = None) -> Parts:
    """`wanted` may block: what every plan needs is fetched meanwhile."""
    for _ in range(_MOST_READS):
        with Workers(MOST_CONNECTIONS) as workers:
            found = OrgReader(transport, workers, wanted).read_all(progress)
        if found:
            return found
    raise ZohoError(
        "Zoho's list of all users keeps disagreeing with its list of admins, or lacks the signed-in user. "
        "Nothing was checked; try again when the org is quiet."
    )


class OrgReader(Reader):
    def __init__(self, transport: Transport, workers: Workers, wanted: Callable[[], Wanted]) -> None:
        self.gaps: list[NotChecked] = []
        self._transport, self._workers, self._wanted = transport, workers, wanted
        self._users: Future[list[User]] | None = None
        self._pages: list[list[User]] = []
        self._watchers: list[Callable[[list[User]], None]] = []
        self._lock = threading.Lock()

    def wanted(self) -> Wanted:
        return self._wanted()

    def get(self, path: str, shape: type[Page], params: Mapping[str, object] | None = None) -> list[Any]:
        page = self._transport.get(path, shape, params).value
        return page.rows if page else []

    def rows(
        self, path: str, shape: type[Page], params: Mapping[str, object] | None = None, *, twice: bool = True
    ) -> list[Any]:
        return Listing(self._transport, path, shape, params or {}).read(twice=twice)

    def submit(self, work: Callable[[], _Part]) -> "Future[_Part]":
        return self._workers.submit(work)

    def users(self, on_page: Callable[[list[User]], None] = lambda users: None) -> list[User]:
        with self._lock:
            self._watchers.append(on_page)
            for page in self._pages:
                on_page(page)
        return self._users.result() if self._users else []

    def gap(self, what: str, reason: str, *, fatal: bool = False) -> None:
        if fatal:
            raise ZohoError(f"The {what} cannot be read, and this run depends on it. {reason}")
        self.gaps.append(NotChecked(what, reason))

    def read_all(self, progress: Progress | None) -> Parts | None:
        """None when the answers contradict each other."""
        transport, submit = self._transport, self._workers.submit
        taken_at, environment = datetime.now(UTC).isoformat(timespec="seconds"), transport.connection.environment
        # Only five calls fit until the org names its edition, so those that lead to more go first.
        org = submit(partial(read_org_row, transport))
        user_reader = UserReader(transport, lambda: self._wanted().fields, progress, self._on_page)
        self._users = spawn(user_reader.of_type)
        reads = {kind: spawn(partial(kind.read, self)) for kind in OBJECT_KINDS.values() if kind.always_read}
        admins = submit(partial(self._user_rows, "AdminUsers"))
        wait([org])
        current = submit(partial(self._user_rows, "CurrentUser"))
        licences = submit(partial(free_licences, transport))
        others = [kind for kind in OBJECT_KINDS.values() if kind.is_wanted(self._wanted()) and kind not in reads]
        reads |= {kind: spawn(partial(kind.read, self)) for kind in others}

        users = self._users.result()
        if user_reader.unlisted:
            reason = f"Zoho counts {counted(user_reader.unlisted, 'more user')} than it lists"
            self.gap(UNLISTED_USERS, f"{reason}, which {variable('count_gap')} allows.")
        if not _agree(users, admins.result() + current.result()):
            return None
        caller, admin_rows = current.result(), admins.result()
        if len(caller) > 1:
            # This host ignores `type`. Believing it would make everybody an admin, and anybody the token's user.
            if {row.id for row in caller} == {row.id for row in admin_rows}:
                admin_rows = []
                self.gap(RENAMED_ADMIN, "Zoho ignored type=AdminUsers.")
            caller = []
        parts = ((kind, self._part(read, kind.plural, kind.gap_name, kind.scopes.read)) for kind, read in reads.items())
        sections = {kind.noun: part for kind, part in parts if part}
        reading = Reading(
            taken_at=taken_at,
            datacenter=transport.connection.datacenter or "us",
            environment=None if environment == "production" else environment,
            org=self._part(org, "org", ORG_IDENTITY, scopes.ORG),
            current_user_id=next((str(row.id) for row in caller), None),
            admin_profile_ids=sorted({id_of(row.profile) for row in admin_rows} - {""}),
            free_licences=licences.result(),
            not_checked=sorted(self.gaps, key=lambda gap: gap.what),
        )
        return reading, sections, users

    def _on_page(self, page: list[User]) -> None:
        with self._lock:
            self._pages.append(page)
            for watcher in self._watchers:
                watcher(page)

    def _user_rows(self, user_type: str) -> list[Row]:
        read = partial(self.rows, "/users", UserPage, {"type": user_type}, twice=False)
        return read() or read()  # neither list can rightly be empty

    def _part(self, future: "Future[_Part]", part: str, what: str, scope: str) -> _Part | None:
        try:
            return future.result()
        except ZohoError as error:
            if not error.is_out_of_reach:
                raise
            reason = f"Add the scope {scope}." if error.code == SCOPE_MISSING else str(error)
            self.gap(what, reason, fatal=part in self._wanted().required)
            return None


def _agree(users: list[User], rows: list[Row]) -> bool:
    """Whether the full list holds each active one of these rows, with the same profile."""
    profiles = {str(row.id): id_of(row.profile) for row in rows if row.status == "active"}
    return profiles == {user.id: user.profile.id if user.profile else "" for user in users if user.id in profiles}
