"""Reads the org itself, and its free licences."""

from typing import Any

from msgspec import Struct, field

from zoho_access.model.errors import ZohoError
from zoho_access.model.org import OrgInfo
from zoho_access.model.wire import Id, Page, never_empty
from zoho_access.zoho.transport import Transport

_CONCURRENCY = {"standard": 10, "starter": 10, "professional": 15, "enterprise": 20, "zohoone": 20}
_CONCURRENCY |= {"ultimate": 25, "crmplus": 25}


class Licence(Struct, omit_defaults=True):
    paid_type: str | None = None
    trial_type: str | None = None
    users_license_purchased: int | None = None


class OrgRow(Struct, omit_defaults=True):
    id: Id
    zgid: str | int | None = None
    company_name: str | None = None
    type: str | None = None
    primary_email: str | None = None
    primary_zuid: str | int | None = None
    hierarchy_preferences: dict[str, Any] | None = None
    license_details: Licence | None = None


class OrgPage(Page, kw_only=True):
    rows: list[OrgRow] = field(name="org")


class Total(Struct):
    total: int | None = None


class Seats(Struct):
    limits: Total | int | None = None
    used_count: Total | int | None = None
    available_count: Total | int | None = None


class Feature(Struct):
    details: Seats | None = None


class FeaturePage(Page, kw_only=True):
    rows: list[Feature] = field(name="__features")


def read_org_row(transport: Transport) -> OrgRow:
    """Also lets the transport use the concurrency of the org's edition."""
    page = transport.get("/org", OrgPage).value
    found: OrgRow = never_empty("/org", page.rows if page else [])[0]
    use_edition(transport, to_info(found))
    return found


def use_edition(transport: Transport, info: OrgInfo) -> None:
    """Lets the transport make as many calls at once as the org's edition allows."""
    # Live orgs add an ending, as in zohooneenterprise.
    editions = (info.edition, info.trial_edition)
    limits = (limit for name, limit in _CONCURRENCY.items() if any(each.startswith(name) for each in editions))
    transport.gate.widen(max(limits, default=0))


def to_info(org: OrgRow) -> OrgInfo:
    licence = org.license_details or Licence()
    return OrgInfo(
        id=str(org.id),
        zgid=str(org.zgid or ""),
        name=org.company_name or "",
        environment=(org.type or "").lower(),
        edition=(licence.paid_type or "").lower(),
        trial_edition=(licence.trial_type or "").lower(),
        licences=licence.users_license_purchased,
        primary_email=org.primary_email or "",
        primary_zuid=str(org.primary_zuid or ""),
        hierarchy=str((org.hierarchy_preferences or {}).get("type") or ""),
    )


def free_licences(transport: Transport) -> int | None:
    try:
        page = transport.get("/__features/user_licenses", FeaturePage).value
    except ZohoError:
        return None  # no finding depends on it, and Zoho itself refuses an invitation too many
    seats = (page and page.rows and page.rows[0].details) or Seats()
    limit, used, available = (
        each.total if isinstance(each, Total) else each
        for each in (seats.limits, seats.used_count, seats.available_count)
    )
    return limit - used if available is None and limit is not None and used is not None else available
