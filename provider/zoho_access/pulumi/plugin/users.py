"""The plugin's function getUsers."""

from datetime import datetime

from zoho_access.engine.reading import find_users, open_transport
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.org import User
from zoho_access.pulumi.plugin import schema
from zoho_access.pulumi.plugin.protocol import Props
from zoho_access.pulumi.settings import Settings


def get_users(arguments: Props, settings: Settings) -> Props:
    schema.check_names(arguments, schema.GET_USERS_INPUTS, "argument")
    schema.check_types(arguments, schema.GET_USERS_INPUTS)
    since = _moment(arguments["modifiedSince"]) if "modifiedSince" in arguments else None
    with open_transport(settings.connection) as transport:
        found = find_users(
            transport, arguments.get("type", "AllUsers"), arguments.get("id"), arguments.get("ids"), since
        )
    return {"users": [_row(user) for user in found]}


def _moment(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text.strip())
    except ValueError:
        raise ZohoAccessError("modifiedSince must be like 2027-01-09 or 2027-01-09T10:00+01:00.") from None


def _row(user: User) -> Props:
    return {
        "id": user.id,
        "email": user.email,
        "firstName": user.first_name or "",
        "lastName": user.last_name or "",
        "status": user.status,
        "confirmed": user.confirmed,
        "role": user.role.name if user.role else "",
        "profile": user.profile.name if user.profile else "",
        "managerId": user.manager_id or "",
        "fields": user.fields,
    }
