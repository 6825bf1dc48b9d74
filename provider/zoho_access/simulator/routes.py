"""Which handler answers a call, and the scopes and profile permission that it needs."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from zoho_access.simulator.accounts import Scopes, covers
from zoho_access.simulator.behaviour import Behaviour
from zoho_access.simulator.endpoints import fields, groups, org_details, profiles, roles, sharing, territories
from zoho_access.simulator.endpoints.user_reads import count_users, get_user, list_users
from zoho_access.simulator.endpoints.user_writes import add_user, update_user
from zoho_access.simulator.late_reads import LateReads
from zoho_access.simulator.org import Org
from zoho_access.simulator.permissions import PREFIX
from zoho_access.simulator.wire import Refusal, Reply, Request

_VERSION = r"/crm/v(?:2\.1|[2-8])"
_NAMES = ("name", "first_name", "last_name")


@dataclass(frozen=True)
class _Route:
    method: str
    pattern: re.Pattern[str]
    handler: Callable[..., Reply]
    collection: str
    scopes: list[str]
    permission: str


def _routes(collection: str, *rows: tuple[str, Callable[..., Reply], str, str]) -> list[_Route]:
    """Each row is a call, its handler, its scopes and its permission. `{}` is an id; `[/{}]` may be one."""
    routes = []
    for call, handler, scopes, permission in rows:
        method, path = call.split()
        pattern = _VERSION + path.replace("[/{}]", "(?:/{})?").replace("{}", "([^/]+)")
        routes.append(_Route(method, re.compile(pattern), handler, collection, scopes.split(), permission))
    return routes


_ANYONE = "Api_Access"
_ROLES, _PROFILES, _GROUPS = "/settings/roles", "/settings/profiles", "/settings/user_groups"
_MEMBERS = "/settings/territories/{}/users"
_MEMBER_SCOPES = "users.ALL settings.territories.ALL"
_DEFAULTS, _RULES, _FIELDS = "/settings/data_sharing", "/settings/data_sharing/rules", "/settings/fields"
_SHARER = "Manage_Data_Sharing"
_ROUTES = [
    *_routes(
        "users",
        ("GET /users", list_users, "users.READ", _ANYONE),
        ("GET /users/actions/count", count_users, "users.READ", _ANYONE),
        ("GET /users/{}", get_user, "users.READ", _ANYONE),
        ("POST /users", add_user, "users.CREATE", "Manage_Users"),
        ("PUT /users[/{}]", update_user, "users.UPDATE", "Manage_Users"),
        (f"GET {_MEMBERS}", territories.list_members, "users.READ", _ANYONE),
        (f"PUT {_MEMBERS}[/{{}}]", territories.change_members, _MEMBER_SCOPES, "Manage_Users"),
        (f"DELETE {_MEMBERS}[/{{}}]", territories.change_members, _MEMBER_SCOPES, "Manage_Users"),
    ),
    *_routes("org", ("GET /org", org_details.get_org, "org.READ", _ANYONE)),
    *_routes("__features", ("GET /__features/user_licenses", org_details.get_licences, "features.READ", _ANYONE)),
    *_routes(
        "roles",
        (f"GET {_ROLES}", roles.list_roles, "settings.roles.READ", _ANYONE),
        (f"GET {_ROLES}/{{}}", roles.get_role, "settings.roles.READ", _ANYONE),
        (f"POST {_ROLES}", roles.create_role, "settings.roles.CREATE", "Manage_Roles"),
        (f"PUT {_ROLES}[/{{}}]", roles.update_role, "settings.roles.UPDATE", "Manage_Roles"),
    ),
    *_routes(
        "profiles",
        (f"GET {_PROFILES}", profiles.list_profiles, "settings.profiles.READ", "Manage_Profiles"),
        (f"GET {_PROFILES}/{{}}", profiles.get_profile, "settings.profiles.READ", "Manage_Profiles"),
        (f"PUT {_PROFILES}/{{}}", profiles.update_profile, "settings.profiles.UPDATE", "Manage_Profiles"),
        (
            f"POST {_PROFILES}/{{}}/actions/clone",
            profiles.clone_profile,
            "settings.profiles.CREATE",
            "Manage_Profiles",
        ),
    ),
    *_routes(
        "user_groups",
        (f"GET {_GROUPS}", groups.list_groups, "settings.user_groups.READ", "Manage_Groups"),
        (f"GET {_GROUPS}/{{}}", groups.get_group, "settings.user_groups.READ", "Manage_Groups"),
        (f"POST {_GROUPS}", groups.create_group, "settings.user_groups.CREATE", "Manage_Groups"),
        (f"PUT {_GROUPS}/{{}}", groups.update_group, "settings.user_groups.UPDATE", "Manage_Groups"),
    ),
    *_routes(
        "sources",
        (f"GET {_GROUPS}/{{}}/sources", groups.list_sources, "settings.user_groups.READ", "Manage_Groups"),
    ),
    *_routes(
        "territories",
        ("GET /settings/territories", territories.list_territories, "settings.territories.READ", _ANYONE),
        ("GET /settings/territories/{}", territories.get_territory, "settings.territories.READ", _ANYONE),
        ("PUT /settings/territories[/{}]", territories.update_territory, "settings.territories.UPDATE", "Manage_Users"),
        (
            "GET /users/{}/territories",
            territories.list_territories_of_user,
            "users.READ settings.territories.READ",
            _ANYONE,
        ),
        (
            "PUT /users/{}/territories",
            territories.change_territories_of_user,
            "users.UPDATE settings.territories.UPDATE",
            "Manage_Users",
        ),
        (
            "DELETE /users/{}/territories[/{}]",
            territories.change_territories_of_user,
            "users.DELETE settings.territories.DELETE",
            "Manage_Users",
        ),
    ),
    *_routes(
        "data_sharing",
        (f"GET {_DEFAULTS}", sharing.list_defaults, "settings.data_sharing.READ", _SHARER),
        (f"PUT {_DEFAULTS}", sharing.update_defaults, "settings.data_sharing.UPDATE", _SHARER),
    ),
    *_routes(
        "sharing_rules",
        (f"GET {_RULES}", sharing.list_rules, "settings.data_sharing.READ", _SHARER),
        (f"GET {_RULES}/{{}}", sharing.get_rule, "settings.data_sharing.READ", _SHARER),
        (f"DELETE {_RULES}/{{}}", sharing.delete_rule, "settings.data_sharing.DELETE", _SHARER),
        (f"PUT {_RULES}/{{}}/actions/activate", sharing.switch_rule, "settings.data_sharing.UPDATE", _SHARER),
        (f"DELETE {_RULES}/{{}}/actions/activate", sharing.switch_rule, "settings.data_sharing.UPDATE", _SHARER),
    ),
    *_routes(
        "sharing_rules_summary",
        (f"GET {_RULES}/actions/summary", sharing.summarise_rules, "settings.data_sharing.READ", _SHARER),
    ),
    *_routes("modules", ("GET /settings/modules", fields.list_modules, "settings.modules.READ", _ANYONE)),
    *_routes("layouts", ("GET /settings/layouts", fields.list_layouts, "settings.layouts.READ", _ANYONE)),
    *_routes(
        "fields",
        (f"GET {_FIELDS}", fields.list_fields, "settings.fields.READ", _ANYONE),
        (f"GET {_FIELDS}/{{}}", fields.get_field, "settings.fields.READ", _ANYONE),
        (f"PATCH {_FIELDS}[/{{}}]", fields.update_fields, "settings.fields.UPDATE", "Customize_Zoho_CRM"),
    ),
]


def collection_of(request: Request) -> str:
    """The key that a reply to this call holds its items under."""
    return next((route.collection for route in _ROUTES if route.pattern.fullmatch(request.path)), "users")


def dispatch(org: Org, late_reads: LateReads, request: Request, scopes: Scopes) -> Reply:
    route, ids = _find(request)
    route = _switched(route, org.behaviour)
    if not all(covers(scopes, needed) for needed in route.scopes):
        raise Refusal("OAUTH_SCOPE_MISMATCH", "the token's scopes do not cover this URL", status=401)
    with org.lock if request.method == "GET" else org.changing():
        for permission in (_ANYONE, route.permission):
            if not org.caller_may(permission):
                lacking = [PREFIX + permission]
                raise Refusal("NO_PERMISSION", "permission denied", status=403, permissions=lacking)
        if request.method == "GET":
            return route.handler(late_reads.visible(), request, *ids)
        if org.behaviour.collapse_spaces:
            request = replace(request, body=_collapsed(request.body))
        with late_reads.writing():
            return route.handler(org, request, *ids)


def _switched(route: _Route, behaviour: Behaviour) -> _Route:
    """Zoho's sources disagree, or are silent, on what these calls need."""
    if route.collection.startswith("sharing_rules"):
        scopes = ["modules.ALL"] if behaviour.rules_scope == "modules" else route.scopes
        return replace(route, scopes=scopes, permission=behaviour.rules_permission)
    if route.collection == "fields" and route.method == "GET":
        return replace(route, permission=behaviour.fields_permission)
    return route


def _collapsed(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _collapsed(inner, name) for name, inner in value.items()}
    if isinstance(value, list):
        return [_collapsed(inner) for inner in value]
    return " ".join(value.split()) if isinstance(value, str) and key in _NAMES else value


def _find(request: Request) -> tuple[_Route, tuple[str | None, ...]]:
    path_exists = False
    for route in _ROUTES:
        if match := route.pattern.fullmatch(request.path):
            if route.method == request.method:
                return route, match.groups()
            path_exists = True
    if path_exists:
        raise Refusal("INVALID_REQUEST_METHOD", f"the simulator has no {request.method} for this path")
    raise Refusal("INVALID_URL_PATTERN", "no endpoint has this path", status=404)
