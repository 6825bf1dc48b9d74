"""Tries, by reads alone, what the client assumes about Zoho. It reads raw rows, which no workaround has touched."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from msgspec import Struct

from zoho_access.model.errors import ZohoError
from zoho_access.zoho.paging import MOST_PAGES, PAGE_SIZE
from zoho_access.zoho.transport import Transport

Result = Literal["held", "broken", "not tried"]
_Row = dict[str, Any]
_GONE = ("deleted", "closed")
_EDITIONS = ("free", "starter", "standard", "professional", "enterprise", "ultimate", "crmplus", "zohoone")


class _Paging(Struct):
    more_records: bool | None = None


class _Page(Struct):
    info: _Paging | None = None
    users: list[_Row] = []
    roles: list[_Row] = []
    profiles: list[_Row] = []
    org: list[_Row] = []


class RawOrg:
    """Reads each list once. A failed read raises the same error each time."""

    def __init__(self, transport: Transport) -> None:
        self.transport = transport
        self._read: dict[tuple[object, ...], list[_Row] | ZohoError] = {}

    def rows(self, path: str, collection: str, **params: object) -> list[_Row]:
        key = (path, *params.items())
        if key not in self._read:
            try:
                self._read[key] = self._pages(path, collection, params)
            except ZohoError as error:
                self._read[key] = error
        if isinstance(found := self._read[key], ZohoError):
            raise found
        return found

    def _pages(self, path: str, collection: str, params: dict[str, object]) -> list[_Row]:
        rows: list[_Row] = []
        for number in range(2, MOST_PAGES + 2):
            page = self.transport.get(path, _Page, params).value
            rows += getattr(page, collection, [])
            if not (page and page.info and page.info.more_records):
                return rows
            params = {**params, "page": number}
        raise ZohoError(f"Zoho's list at {path} did not end.")

    def users(self, user_type: str = "AllUsers") -> list[_Row]:
        team = {"include_lite_users": "true"} if self.transport.connection.api_version == "v8" else {}
        return self.rows("/users", "users", type=user_type, per_page=PAGE_SIZE, **team)

    def present(self, user_type: str = "AllUsers") -> list[_Row]:
        return [user for user in self.users(user_type) if user.get("status") not in _GONE]

    def profiles(self) -> list[_Row]:
        try:
            return self.rows("/settings/profiles", "profiles", include_types="Lite,Support")
        except ZohoError:
            return self.rows("/settings/profiles", "profiles")

    def details(self) -> _Row:
        return next(iter(self.rows("/org", "org")), {})

    def count(self, user_type: str) -> str | None:
        reply = self.transport.get("/users/actions/count", dict[str, Any], {"type": user_type}).value
        return str(reply["count"]) if reply and "count" in reply else None


class Assumption(NamedTuple):
    name: str
    statement: str
    holds: Callable[[RawOrg], bool | None]  # None when this org has nothing to try it on

    def result(self, org: RawOrg) -> Result:
        try:
            held = self.holds(org)
        except ZohoError:
            return "not tried"
        return "not tried" if held is None else "held" if held else "broken"


def _inner(row: _Row, key: str, inner: str) -> str:
    value = row.get(key)
    return str(value.get(inner) or "") if isinstance(value, dict) else ""


def _ids(rows: list[_Row]) -> set[str]:
    return {str(row.get("id")) for row in rows}


def _every(results: list[bool]) -> bool | None:
    return all(results) if results else None


def _all_users_is_whole(org: RawOrg) -> bool | None:
    others = ("ActiveUsers", "DeactiveUsers", "NotConfirmedUsers", "AdminUsers", "CurrentUser")
    listed = _ids(org.users())
    return _every([user in listed for user_type in others for user in _ids(org.present(user_type))])


def _count_fits(org: RawOrg) -> bool | None:
    if (count := org.count("AllUsers")) is None:
        return None
    present = org.present()
    regular = [user for user in present if user.get("type__s") != "Team User"]
    fitting = {str(len(users)) for users in (org.users(), present, regular)}
    return count in fitting or count == str(len(present) + len(org.users("DeletedUsers")))


def _admins_hold_the_built_in_profile(org: RawOrg) -> bool:
    built_in = _ids([each for each in org.profiles() if "Administrator" in (each.get("api_name"), each.get("name"))])
    holders = [user for user in org.users() if _inner(user, "profile", "id") in built_in]
    enabled = [user for user in holders if user.get("status") == "active"]
    return bool(enabled) and _ids(enabled) <= _ids(org.present("AdminUsers")) <= _ids(holders)


def _statuses_are_known(org: RawOrg) -> bool | None:
    known = ("active", "inactive", "disabled", "disabled dormant", *_GONE)
    return _every([user.get("status") in known for user in org.users()])


def _emails_are_unique(org: RawOrg) -> bool | None:
    emails = [str(user.get("email")).lower() for user in org.present()]
    return len(set(emails)) == len(emails) if emails else None


def _super_admin_is_found(org: RawOrg) -> bool:
    zuid = org.details().get("primary_zuid")
    return bool(zuid) and any(str(user.get("zuid")) == str(zuid) for user in org.present())


def _edition_is_known(org: RawOrg) -> bool | None:
    names = [_inner(org.details(), "license_details", key).lower() for key in ("paid_type", "trial_type")]
    return _every([name.startswith(_EDITIONS) for name in names if name])


def _are_listed(org: RawOrg, key: str, listed: list[_Row]) -> bool | None:
    ids = _ids(listed)
    return _every([_inner(user, key, "id") in ids for user in org.present()])


def _permissions_are_whole(org: RawOrg) -> bool | None:
    def whole(profile_id: str) -> bool:
        profile = next(iter(org.rows(f"/settings/profiles/{profile_id}", "profiles")), {})
        rows = profile.get("permissions_details")
        if not rows or not isinstance(rows, list) or profile.get("$has_more"):
            return False
        return all(isinstance(row, dict) and None not in map(row.get, ("id", "name", "enabled")) for row in rows)

    ordinary = [each for each in org.profiles() if each.get("type") in (None, "normal_profile")]
    # An id goes into an address, so nothing but an id is taken for one.
    return _every([whole(each) for each in sorted(_ids(ordinary)) if each.isalnum()])


ASSUMPTIONS = (
    Assumption("all-users", "AllUsers lists everybody whom the other types list.", _all_users_is_whole),
    Assumption("count", "Zoho's count of users fits its list.", _count_fits),
    Assumption("admins", "AdminUsers lists the built-in admin profile's holders.", _admins_hold_the_built_in_profile),
    Assumption("statuses", "Every user has a status that we know.", _statuses_are_known),
    Assumption("emails", "No two users who are still there share an email.", _emails_are_unique),
    Assumption("super-admin", "The org's primary_zuid is the zuid of one of its users.", _super_admin_is_found),
    Assumption("edition", "The org's edition starts with a name that we know.", _edition_is_known),
    Assumption(
        "roles",
        "The list of roles has every user's role.",
        lambda org: _are_listed(org, "role", org.rows("/settings/roles", "roles")),
    ),
    Assumption(
        "profiles",
        "The list of profiles has every user's profile.",
        lambda org: _are_listed(org, "profile", org.profiles()),
    ),
    Assumption("permissions", "Each profile gives all its permissions, each of them whole.", _permissions_are_whole),
)
