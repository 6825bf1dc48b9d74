"""Reads a whole org, with independent calls made together. Nothing here can write."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from datetime import UTC, datetime
from functools import partial
from typing import TypeVar

from msgspec.structs import replace

from zoho_access.model.errors import ZohoError
from zoho_access.model.org import NotChecked, Org, User, Wanted
from zoho_access.model.text import counted, name_key
from zoho_access.zoho import refusals, settings, wire
from zoho_access.zoho.connection import variable
from zoho_access.zoho.http import MOST_CONNECTIONS
from zoho_access.zoho.paging import Listing
from zoho_access.zoho.profile_rows import PERMISSIONS_OF
from zoho_access.zoho.reading import PARTS, RENAMED_ADMIN, UNLISTED_USERS, Reading, to_org
from zoho_access.zoho.threads import Workers, spawn
from zoho_access.zoho.transport import Transport
from zoho_access.zoho.user_rows import id_of
from zoho_access.zoho.users import Progress, UserReader

_Part = TypeVar("_Part")
_MOST_READS = 3


def read_org(transport: Transport, wanted: Callable[[], Wanted], progress: Progress | None = None) -> Org:
    return whole_org(*read_parts(transport, wanted, progress), transport.calls)


def whole_org(reading: Reading, users: list[User], api_calls: int = 0) -> Org:
    org = to_org(reading, users, api_calls)
    if not any(profile.builtin_admin for profile in org.profiles):
        raise ZohoError(
            "Zoho listed no admins, and no profile is named Administrator, so admins cannot be told. "
            f"Try again; the scope {PARTS['profiles'][1]} gives a second way to tell."
        )
    return org


def read_parts(
    transport: Transport, wanted: Callable[[], Wanted], progress: Progress | None = None
) -> tuple[Reading, list[User]]:
    """`wanted` may block: what every plan needs is fetched meanwhile."""
    for _ in range(_MOST_READS):
        with Workers(MOST_CONNECTIONS) as workers:
            found = _Read(transport, workers, wanted, progress).run()
        if found:
            return found
    raise ZohoError(
        "Zoho's list of all users keeps disagreeing with its list of admins, or lacks the token's own user. "
        "Nothing was checked; try again when the org is quiet."
    )


class _Read:
    def __init__(
        self, transport: Transport, workers: Workers, wanted: Callable[[], Wanted], progress: Progress | None
    ) -> None:
        self._transport = transport
        self._workers = workers
        self._wanted = wanted
        self._progress = progress
        self._details: dict[str, Future[wire.Profile]] = {}
        self._asking = threading.Lock()
        self._gaps: list[NotChecked] = []

    def run(self) -> tuple[Reading, list[User]] | None:
        """None when the answers contradict each other."""
        transport, submit = self._transport, self._workers.submit
        taken_at, environment = datetime.now(UTC).isoformat(timespec="seconds"), transport.connection.environment
        # Only five calls fit until the org names its edition, so those that lead to more go first.
        org = submit(partial(settings.org, transport))
        listed_profiles = submit(partial(settings.profiles, transport))
        on_page = partial(self._ask_for_held_profiles, listed_profiles)
        user_reader = UserReader(transport, lambda: self._wanted().fields, self._progress, on_page)
        all_users = spawn(user_reader.of_type)
        admins = submit(partial(self._rows, "AdminUsers"))
        wait([org])
        current = submit(partial(self._rows, "CurrentUser"))
        roles = submit(partial(settings.roles, transport))
        licences = submit(partial(settings.free_licences, transport))

        sections = self._wanted().required | self._wanted().optional
        groups = spawn(partial(settings.groups, transport, self._workers)) if "groups" in sections else None
        territories = (
            spawn(partial(settings.territories, transport, self._workers)) if "territories" in sections else None
        )
        if listed_profiles.exception() is None:
            # These need not wait for the users, who themselves wait for their count.
            for profile_id in self._named(listed_profiles.result()):
                self._detail(profile_id)
        users = all_users.result()
        if user_reader.unlisted:
            reason = f"Zoho counts {counted(user_reader.unlisted, 'more user')} than it lists"
            self._gaps.append(NotChecked(UNLISTED_USERS, f"{reason}, which {variable('count_gap')} allows."))
        if not _agree(users, admins.result() + current.result()):
            return None
        caller, admin_rows = current.result(), admins.result()
        if len(caller) > 1:
            # This host ignores `type`. Believing it would make everybody an admin, and anybody the token's user.
            if {row.id for row in caller} == {row.id for row in admin_rows}:
                admin_rows = []
                self._gaps.append(NotChecked(RENAMED_ADMIN, "Zoho ignored type=AdminUsers."))
            caller = []
        enabled, found_territories = self._part("territories", territories) or (None, None)
        reading = Reading(
            taken_at=taken_at,
            datacenter=transport.connection.datacenter or "us",
            environment=None if environment == "production" else environment,
            profiles=self._with_permissions(self._part("profiles", listed_profiles), users),
            org=self._part("org", org),
            current_user_id=next((str(row.id) for row in caller), None),
            admin_profile_ids=sorted({id_of(row.profile) for row in admin_rows} - {""}),
            free_licences=licences.result(),
            roles=self._whole_roles(self._part("roles", roles), users),
            user_groups=self._part("groups", groups),
            territories_enabled=enabled,
            territories=found_territories,
        )
        return replace(reading, not_checked=sorted(self._gaps, key=lambda gap: gap.what)), users

    def _ask_for_held_profiles(self, listed: "Future[list[wire.Profile]]", users: list[User]) -> None:
        """While the later pages are still on their way."""
        if listed.exception() is None:
            for profile_id in {user.profile.id for user in users if user.profile and user.status != "deleted"}:
                self._detail(profile_id)

    def _detail(self, profile_id: str) -> "Future[wire.Profile]":
        with self._asking:
            if profile_id not in self._details:
                self._details[profile_id] = self._workers.submit(partial(settings.profile, self._transport, profile_id))
            return self._details[profile_id]

    def _named(self, profiles: Iterable[wire.Profile]) -> set[str]:
        """The ids of those whose permissions are wanted, whoever holds them."""
        wanted = self._wanted()
        return {str(each.id) for each in profiles if wanted.all_profiles or name_key(each.name) in wanted.profile_names}

    def _rows(self, user_type: str) -> list[wire.User]:
        listing = Listing(self._transport, "/users", wire.UserPage, {"type": user_type})
        # Neither list can rightly be empty, so an empty one is asked for again.
        return listing.read(twice=False) or listing.read(twice=False)

    def _part(self, part: str, future: "Future[_Part] | None") -> _Part | None:
        try:
            return future.result() if future else None
        except ZohoError as error:
            if not refusals.is_out_of_reach(error):
                raise
            scope = PARTS[part][1]
            self._gap(part, f"Add the scope {scope}." if error.code == refusals.SCOPE_MISSING else str(error))
            return None

    def _gap(self, part: str, reason: str, what: str = "") -> None:
        what = what or PARTS[part][0]
        if part in self._wanted().required:
            raise ZohoError(f"The {what} cannot be read, and this run depends on it. {reason}")
        self._gaps.append(NotChecked(what, reason))

    def _whole_roles(self, roles: list[wire.Role] | None, users: list[User]) -> list[wire.Role] | None:
        held = {user.role.id for user in users if user.role and user.status == "active" and not user.is_system}
        if roles is not None and not held <= {str(role.id) for role in roles}:
            self._gap("roles", "Zoho's list lacks a role that a user holds. It may stop at 250 roles.")
            return None
        return roles

    def _with_permissions(self, listed: list[wire.Profile] | None, users: list[User]) -> list[wire.Profile] | None:
        if listed is None:
            return None
        wanted = self._wanted()
        held = {user.profile for user in users if user.profile and user.status != "deleted"}
        profiles = {ref.id: wire.Profile(ref.id, ref.name, type="unlisted") for ref in held}
        profiles.update((str(profile.id), profile) for profile in listed)
        needed = {ref.id for ref in held} | self._named(profiles.values())
        details = {key: self._detail(key) for key in sorted(needed)}
        for key, detail in details.items():
            profile = profiles[key]
            try:
                found = detail.result()
                profiles[key] = replace(profile, permissions_details=found.permissions_details, has_more=found.has_more)
            except ZohoError as error:
                if error.code == "EMPTY":
                    profiles[key] = replace(profile, permissions_details=[])
                    continue
                # Team, support and portal profiles may have no permissions to show.
                special = profile.type not in (None, "normal_profile") and error.code == "INVALID_DATA"
                if not (special or refusals.is_out_of_reach(error)):
                    raise
                what = PERMISSIONS_OF + profile.name
                if name_key(profile.name) in wanted.profile_names and profile.type in (None, "normal_profile"):
                    self._gap("profiles", str(error), what)
                else:
                    self._gaps.append(NotChecked(what, str(error)))
        return list(profiles.values())


def _agree(users: list[User], rows: list[wire.User]) -> bool:
    """Whether the full list holds each active one of these rows, with the same profile."""
    profiles = {str(row.id): id_of(row.profile) for row in rows if row.status == "active"}
    return profiles == {user.id: user.profile.id if user.profile else "" for user in users if user.id in profiles}
