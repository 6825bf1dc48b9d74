"""Fills in whatever a seed leaves out, so that a bare list of users is a whole org."""

from collections.abc import Mapping

from zoho_access.simulator.permissions import default_permissions
from zoho_access.simulator.rows import FOUNDED, is_active, zuid_for
from zoho_access.simulator.seed_shape import check_shape
from zoho_access.simulator.seed_sharing import complete_sharing
from zoho_access.simulator.wire import Json, fill, ref_id

_SPARE_LICENCES = 10


def complete(seed: Json) -> None:
    """Check the seed and complete it in place. A complete seed stays as it is."""
    check_shape(seed)
    fill(seed, format_version="1.0", kind="snapshot", taken_at=FOUNDED, datacenter="us")
    fill(seed, territories_enabled=seed.get("territories") is not None)
    fill(seed, org={}, user_fields=[], not_checked=[], roles=[], profiles=[], user_groups=[], territories=[])
    seed.pop("info", None)
    for user in seed["users"]:
        complete_user(user)
    _complete_profiles(seed)
    _complete_org(seed)
    _complete_roles(seed)
    for group in seed["user_groups"]:
        fill(group, description=None, sources=[])
        for source in group["sources"]:
            fill(source, subordinates=False)
    for territory in seed["territories"]:
        fill(territory, manager=None, reporting_to=None, user_ids=[])
    complete_sharing(seed)


def complete_user(user: Json) -> None:
    fill(user, first_name=None, last_name=None, status="active", confirm=True, type__s="Regular User")
    fill(user, created_time=FOUNDED, Modified_Time=FOUNDED, Modified_By=None, role=None, profile=None)
    if not user.get("zuid"):
        user["zuid"] = zuid_for(user["id"]) if user["confirm"] else None
    if user["status"] == "inactive":
        user["status"] = "disabled"


def lineage(records: Mapping[str, Json], record_id: str | None, parent_key: str) -> list[str]:
    """The id and those above it, in order. Ends even if a seed holds a cycle."""
    ids: list[str] = []
    while record_id is not None and record_id not in ids:
        ids.append(record_id)
        record_id = ref_id(records.get(record_id, {}).get(parent_key))
    return ids


def _add_those_in_use(seed: Json, collection: str, key: str) -> list[Json]:
    known = {record["id"] for record in seed[collection]}
    names: dict[str, str | None] = {}
    for user in seed["users"]:
        if (held := user[key]) and held["id"] not in known:
            names[held["id"]] = names.get(held["id"]) or held.get("name")
    added = [{"id": held_id, "name": name or f"{key.title()} {held_id}"} for held_id, name in names.items()]
    seed[collection] += added
    return added


def _complete_profiles(seed: Json) -> None:
    _add_those_in_use(seed, "profiles", "profile")
    profiles = seed["profiles"]
    built_in = [p["id"] for p in profiles if "Administrator" in (p["name"], p.get("api_name"))]
    fill(seed, admin_profile_ids=built_in)
    for profile in profiles:
        admin = profile["id"] in seed["admin_profile_ids"]
        fill(
            profile,
            api_name="Administrator" if admin else profile["name"].replace(" ", "_"),
            custom=not admin and profile["name"] != "Standard",
            type="normal_profile",
            description=None,
            permissions_details=default_permissions(admin=admin),
        )
        for permission in profile["permissions_details"]:
            fill(permission, parent_permissions=None, customizable=not admin)


def _likely_owner(seed: Json) -> Json:
    """The super admin if the seed names one, else the first user who could be it."""
    org = seed["org"]
    return max(
        seed["users"],
        key=lambda user: (
            is_active(user),
            user["zuid"] is not None and user["zuid"] == org.get("primary_zuid"),
            user["email"] == org.get("primary_email"),
            ref_id(user["profile"]) in seed["admin_profile_ids"],
            user["confirm"],
        ),
        default={},
    )


def _complete_org(seed: Json) -> None:
    org, users, owner = seed["org"], seed["users"], _likely_owner(seed)
    if not any(user["id"] == seed.get("current_user_id") for user in users):
        seed["current_user_id"] = owner.get("id")
    fill(org, id="5310042000000020005", zgid="20090000001", company_name="Simulated org", type="production")
    fill(org, primary_email=owner.get("email"), primary_zuid=owner.get("zuid"))
    fill(org, hierarchy_preferences={}, license_details={})
    has_managers = any(user.get("Reporting_To") for user in users)
    fill(org["hierarchy_preferences"], type="Reporting_To_Hierarchy" if has_managers else "Role_Hierarchy")

    licence, used = org["license_details"], sum(map(is_active, users))
    fill(licence, paid_type="enterprise", trial_type=None, users_license_purchased=used + _SPARE_LICENCES)
    fill(seed, free_licences=max(0, licence["users_license_purchased"] - used))
    licence["users_license_purchased"] = used + seed["free_licences"]


def _complete_roles(seed: Json) -> None:
    added = _add_those_in_use(seed, "roles", "role")
    for role in seed["roles"]:
        fill(role, reporting_to=None, share_with_peers=False, description=None)
    if added:
        _guess_parents(seed, added)


def _guess_parents(seed: Json, orphans: list[Json]) -> None:
    """Put a role below the role of a holder's manager, or else below the top role."""
    roles = {role["id"]: role for role in seed["roles"]}
    role_of = {user["id"]: ref_id(user["role"]) for user in seed["users"]}
    unplaced = {role["id"] for role in orphans}

    def place(role_id: str | None, parent_id: str | None) -> None:
        if role_id in unplaced and parent_id and role_id not in lineage(roles, parent_id, "reporting_to"):
            roles[role_id]["reporting_to"] = {"id": parent_id}
            unplaced.remove(role_id)

    for user in seed["users"]:
        place(role_of[user["id"]], role_of.get(ref_id(user.get("Reporting_To"))))
    *_, top = lineage(roles, role_of.get(seed["current_user_id"]) or next(iter(roles)), "reporting_to")
    for role in orphans:
        place(role["id"], top)
