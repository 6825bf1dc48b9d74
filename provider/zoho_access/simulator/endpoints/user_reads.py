"""Get Users, one user, and the count."""

from collections.abc import Callable
from datetime import datetime

from zoho_access.simulator.org import Org
from zoho_access.simulator.rows import is_active, is_gone, wire_row
from zoho_access.simulator.wire import NO_CONTENT, Json, Refusal, Reply, Request, json_reply, paged

_MAX_IDS = 100
_TYPES: dict[str, Callable[[Org, Json], bool]] = {
    "AllUsers": lambda org, user: org.behaviour.list_deleted or not is_gone(user),
    "ActiveUsers": lambda org, user: is_active(user),
    "DeactiveUsers": lambda org, user: user["status"].startswith("disabled"),
    "ConfirmedUsers": lambda org, user: user["confirm"] and not is_gone(user),
    "NotConfirmedUsers": lambda org, user: not user["confirm"] and not is_gone(user),
    "DeletedUsers": lambda org, user: user["status"] == "deleted",
    "ActiveConfirmedUsers": lambda org, user: is_active(user) and user["confirm"],
    "AdminUsers": lambda org, user: org.is_admin(user) and not is_gone(user),
    "ActiveConfirmedAdmins": lambda org, user: org.is_admin(user) and is_active(user) and user["confirm"],
    "CurrentUser": lambda org, user: user["id"] == org.state["current_user_id"],
}
# The users whom `count_gap` stands for are active and confirmed, and no admins.
_COUNT_THE_UNLISTED = ("AllUsers", "ActiveUsers", "ConfirmedUsers", "ActiveConfirmedUsers")
_OLD_ZONE_NAMES = {
    "America/Argentina/Buenos_Aires": "America/Buenos_Aires",
    "America/Nuuk": "America/Godthab",
    "Asia/Ho_Chi_Minh": "Asia/Saigon",
    "Asia/Kathmandu": "Asia/Katmandu",
    "Asia/Kolkata": "Asia/Calcutta",
    "Asia/Yangon": "Asia/Rangoon",
    "Europe/Kyiv": "Europe/Kiev",
}


def list_users(org: Org, request: Request) -> Reply:
    key = (request.path, *request.query.items(), request.headers.get("if-modified-since"))
    return org.cached(key, lambda: _page(org, request))


def get_user(org: Org, request: Request, user_id: str) -> Reply:
    if user_id not in org.users:
        return NO_CONTENT
    return json_reply({"users": [row_renderer(org, request)(org.users[user_id])]})


def count_users(org: Org, request: Request) -> Reply:
    if not org.behaviour.count_endpoint:
        raise Refusal("INVALID_URL_PATTERN", "no endpoint has this path", status=404)
    gap = org.behaviour.count_gap if request.query.get("type", "AllUsers") in _COUNT_THE_UNLISTED else 0
    return json_reply({"count": len(_of_type(org, request)) + gap})


def row_renderer(org: Org, request: Request) -> Callable[[Json], Json]:
    caller, version = org.caller, int(request.path.removeprefix("/crm/v")[0])

    def render(user: Json) -> Json:
        row = wire_row(user, caller, version)
        if org.behaviour.reorder_lists:
            row = {key: value[::-1] if isinstance(value, list) else value for key, value in row.items()}
        if org.behaviour.rename_time_zones:
            row["time_zone"] = _OLD_ZONE_NAMES.get(str(row["time_zone"]), row["time_zone"])
        return row

    return render


def _page(org: Org, request: Request) -> Reply:
    users = _of_type(org, request)
    if "ids" in request.query:
        ids = request.query["ids"].split(",")
        if len(ids) > _MAX_IDS:
            raise Refusal("INVALID_DATA", "too many ids", param_name="ids", maximum_length=_MAX_IDS)
        wanted = set(ids)
        users = [user for user in users if user["id"] in wanted]
    if header := request.headers.get("if-modified-since"):
        since = _moment(header)
        if since is None:
            raise Refusal("INVALID_DATA", "expected ISO 8601 with an offset", header_name="If-Modified-Since")
        users = [user for user in users if (_moment(user["Modified_Time"]) or since) >= since]
        if not users:
            return Reply(304)
    return paged(request, "users", users, row_renderer(org, request))


def _of_type(org: Org, request: Request) -> list[Json]:
    name = request.query.get("type", "AllUsers")
    if name not in _TYPES:
        raise Refusal("PATTERN_NOT_MATCHED", "no such type of user", param_name="type")
    return org.cached(name, lambda: [user for user in org.state["users"] if _TYPES[name](org, user)])


def _moment(text: str) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    return moment if moment.tzinfo else None
