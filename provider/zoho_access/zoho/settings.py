"""Reads the org itself, and its roles, profiles, groups, territories and licences."""

from functools import partial
from typing import Any

from msgspec.structs import replace

from zoho_access.model.errors import ZohoError
from zoho_access.zoho import wire
from zoho_access.zoho.paging import Listing
from zoho_access.zoho.threads import Workers
from zoho_access.zoho.transport import Transport

_CONCURRENCY = {"standard": 10, "starter": 10, "professional": 15, "enterprise": 20, "zohoone": 20}
_CONCURRENCY |= {"ultimate": 25, "crmplus": 25}
_PARAMETER_REFUSED = (400, 403, 404, 422)
_TERRITORIES_OFF = ("FEATURE_NOT_ENABLED", "TERRITORY_NOT_ENABLED", "TERRITORY_DISABLED")


def _never_empty(path: str, rows: list[Any]) -> list[Any]:
    if not rows:
        raise ZohoError(f"Zoho's reply to GET {path} was empty, which it cannot rightly be. Try again.", code="EMPTY")
    return rows


def _unpaged(transport: Transport, path: str, shape: type[wire.Page]) -> list[Any]:
    page = transport.get(path, shape).value
    return _never_empty(path, page.rows if page else [])


def org(transport: Transport) -> wire.Org:
    """Also lets the transport use the concurrency of the org's edition."""
    found: wire.Org = _unpaged(transport, "/org", wire.OrgPage)[0]
    licence = found.license_details or wire.Licence()
    editions = [(each or "").lower() for each in (licence.paid_type, licence.trial_type)]
    # Live orgs add an ending, as in zohooneenterprise.
    limits = (limit for name, limit in _CONCURRENCY.items() if any(each.startswith(name) for each in editions))
    transport.gate.widen(max(limits, default=0))
    return found


def roles(transport: Transport) -> list[wire.Role]:
    return _unpaged(transport, "/settings/roles", wire.RolePage)


def profiles(transport: Transport) -> list[wire.Profile]:
    """With the Team and support profiles, where Zoho lets them be asked for."""
    path = "/settings/profiles"

    def read(**params: str) -> list[wire.Profile]:
        listing = Listing(transport, path, wire.ProfilePage, params)
        return listing.read(twice=False) or listing.read(twice=False)

    try:
        found = read(include_types="Lite,Support")
    except ZohoError as error:
        if error.status not in _PARAMETER_REFUSED:
            raise
        found = []
    # Every org has ordinary profiles, so without one the parameter was refused, or taken for a filter.
    if not any(each.type in (None, "normal_profile") for each in found):
        found = list({str(each.id): each for each in (*_never_empty(path, read()), *found)}.values())
    return found


def profile(transport: Transport, profile_id: str) -> wire.Profile:
    """Raises an error with the code EMPTY when Zoho sends no permissions twice in a row."""
    path = f"/settings/profiles/{profile_id}"

    def read() -> list[wire.Profile]:
        page = transport.get(path, wire.ProfilePage).value
        return [each for each in (page.rows if page else ()) if str(each.id) == profile_id and each.permissions_details]

    found: wire.Profile = _never_empty(path, read() or read())[0]
    return found


def groups(transport: Transport, workers: Workers) -> list[wire.Group]:
    listed = Listing(transport, "/settings/user_groups", wire.GroupPage).read()
    paths = (f"/settings/user_groups/{group.id}/sources" for group in listed)
    sources = [workers.submit(Listing(transport, path, wire.SourcePage).read) for path in paths]
    return [replace(group, sources=found.result()) for group, found in zip(listed, sources, strict=True)]


def territories(transport: Transport, workers: Workers) -> tuple[bool, list[wire.Territory]]:
    """Whether the feature is on, and its territories."""
    try:
        listed = Listing(transport, "/settings/territories", wire.TerritoryPage).read()
    except ZohoError as error:
        if error.code in _TERRITORIES_OFF:
            return False, []
        raise
    users = [workers.submit(partial(_territory_user_ids, transport, territory)) for territory in listed]
    return True, [replace(territory, user_ids=found.result()) for territory, found in zip(listed, users, strict=True)]


def _territory_user_ids(transport: Transport, territory: wire.Territory) -> list[str]:
    rows = Listing(transport, f"/settings/territories/{territory.id}/users", wire.UserPage).read()
    return [str(row.id) for row in rows]


def free_licences(transport: Transport) -> int | None:
    try:
        page = transport.get("/__features/user_licenses", wire.FeaturePage).value
    except ZohoError:
        return None  # no finding depends on it, and Zoho itself refuses an invitation too many
    seats = (page and page.rows and page.rows[0].details) or wire.Seats()
    limit, used, available = (
        each.total if isinstance(each, wire.Total) else each
        for each in (seats.limits, seats.used_count, seats.available_count)
    )
    return limit - used if available is None and limit is not None and used is not None else available
