"""The plugin's package schema, which documents each property. Arguments are checked against it."""

from collections.abc import Mapping
from typing import Any

from zoho_access.model.errors import ZohoAccessError

NAME = "zoho-access"
ROSTER = f"{NAME}:index:Roster"
GET_USERS = f"{NAME}:index:getUsers"
_COUNTS, _USER = f"{NAME}:index:Counts", f"{NAME}:index:ZohoUser"

Properties = dict[str, dict[str, Any]]


def _text(description: str, **more: Any) -> dict[str, Any]:
    return {"type": "string", "description": description, **more}


def _texts(description: str) -> dict[str, Any]:
    return {"type": "array", "items": {"type": "string"}, "description": description}


def _of(type: str, description: str, **more: Any) -> dict[str, Any]:
    return {"type": type, "description": description, **more}


def _object(description: str, properties: Properties) -> dict[str, Any]:
    return _of("object", description, properties=properties, required=list(properties))


CONFIG: Properties = {
    "clientId": _text("The id of the client in Zoho's API console. Else ZOHO_CLIENT_ID.", secret=True),
    "clientSecret": _text("That client's secret. Else ZOHO_CLIENT_SECRET.", secret=True),
    "refreshToken": _text("The token that `zoho-access login` gives. Else ZOHO_REFRESH_TOKEN.", secret=True),
    "accessToken": _text("A ready token, in place of the three others. Else ZOHO_ACCESS_TOKEN.", secret=True),
    "orgId": _text("The org's number, to sign in without a refresh token. Else ZOHO_ORG_ID."),
    "datacenter": _text("Where the org is, such as us or eu. Else ZOHO_DATACENTER, the access file's, or us."),
    "environment": _text("production, sandbox or developer. Else ZOHO_ENVIRONMENT, or production."),
    "apiUrl": _text("Another host for Zoho's API, such as the simulator. Else ZOHO_API_URL."),
    "accountsUrl": _text("Another host to sign in at. Else ZOHO_ACCOUNTS_URL."),
    "apiVersion": _text("The version of Zoho's API. Else ZOHO_API_VERSION, or v8."),
    "accessCacheDir": _text("The folder where access tokens are kept. Else ZOHO_ACCESS_CACHE_DIR."),
    "accessTimeout": _of("number", "The seconds that one call to Zoho may take. Else ZOHO_ACCESS_TIMEOUT, or 20."),
    "accessReadBack": _of(
        "number", "The seconds to wait until a read shows a write. Else ZOHO_ACCESS_READ_BACK, or 10."
    ),
    "accessCountGap": _of("integer", "How many users Zoho counts and never lists. Else ZOHO_ACCESS_COUNT_GAP, or 0."),
}
ROSTER_INPUTS: Properties = {
    "files": _texts("Access files, or folders of them, relative to the Pulumi project. By default, access.yaml."),
    "mode": _text("With audit, the default, the roster never writes. With enforce, `up` makes Zoho match the files."),
    "failOn": _text("The least severity that counts as drift: critical, high, medium, low (the default) or info."),
    "strict": _of("boolean", "Whether anything that could not be checked is a finding. False by default."),
}
ROSTER_OUTPUTS: Properties = {
    "verdict": _text("clean or drift."),
    "counts": {"$ref": f"#/types/{_COUNTS}", "description": "The org and its drift, in numbers."},
    "admins": _texts("The emails of the org's admins."),
    "userIds": _of(
        "object",
        "Zoho's id of each user, by email. A secret above 1,000 users, or Pulumi would be slow.",
        additionalProperties={"type": "string"},
    ),
}
GET_USERS_INPUTS: Properties = {
    "type": _text("Which users to list, such as ActiveUsers, AdminUsers or CurrentUser. By default, AllUsers."),
    "id": _text("Only the user with this id, which cannot be combined with a type or with ids."),
    "ids": _texts("Only the users with these ids."),
    "modifiedSince": _text("Only users changed since, such as 2027-01-09T10:00+01:00. UTC unless it has an offset."),
}
_COUNT_PROPERTIES: Properties = {
    "users": _of("integer", "The users in Zoho."),
    "active": _of("integer", "Those who have access."),
    "admins": _of("integer", "Those who are admins."),
    "findings": _of("integer", "The findings that count as drift."),
}
_USER_PROPERTIES: Properties = {
    "id": _text("Zoho's id of the user."),
    "email": _text("Their email, as Zoho spells it."),
    "firstName": _text("Their first name, or empty."),
    "lastName": _text("Their last name, or empty."),
    "status": _text("active, inactive, deleted or unknown. An open invitation is active and not confirmed."),
    "confirmed": _of("boolean", "Whether they have accepted their invitation."),
    "role": _text("The name of their role, or empty."),
    "profile": _text("The name of their profile, or empty."),
    "managerId": _text("The id of the user whom they report to, or empty."),
    "fields": _of("object", "The row as Zoho sent it.", additionalProperties={"$ref": "pulumi.json#/Any"}),
}


def document(version: str) -> dict[str, Any]:
    roster = "The whole org against access files. Every preview reads Zoho and shows drift. Deleting it touches nobody."
    users = _of("array", "The users, from every page.", items={"$ref": f"#/types/{_USER}"})
    return {
        "name": NAME,
        "version": version,
        "displayName": "Zoho CRM access",
        "description": "Access as code for Zoho CRM.",
        "config": {"variables": CONFIG},
        "provider": _of("object", "The credentials and place of one Zoho CRM org.", inputProperties=CONFIG),
        "resources": {ROSTER: _object(roster, ROSTER_OUTPUTS) | {"inputProperties": ROSTER_INPUTS}},
        "functions": {
            GET_USERS: {
                "description": "Zoho's Get Users, read in every run.",
                "inputs": _of("object", "Which users to get.", properties=GET_USERS_INPUTS),
                "outputs": _object("What Zoho listed.", {"users": users}),
            }
        },
        "types": {
            _COUNTS: _object("An org and its drift, in numbers.", _COUNT_PROPERTIES),
            _USER: _object("One user of Zoho CRM.", _USER_PROPERTIES),
        },
    }


def check_names(given: Mapping[str, Any], properties: Properties, noun: str) -> None:
    """The engine does not hold a program to the schema."""
    for name in sorted(given.keys() - properties.keys()):
        from zoho_access.model.text import did_you_mean

        hint = did_you_mean(name, properties) or f" Choose from: {', '.join(properties)}."
        raise ZohoAccessError(f"There is no {noun} '{name}'.{hint}")


def check_types(given: Mapping[str, Any], properties: Properties) -> None:
    """The message quotes no value, as that may be secret."""
    for name, value in given.items():
        kind = properties[name]["type"]
        if kind == "boolean" and not isinstance(value, bool):
            raise ZohoAccessError(f"{name} takes true or false, without quotes.")
        if kind == "string" and not isinstance(value, str):
            raise ZohoAccessError(f"{name} takes one text. Put a number in quotes.")
        if kind == "array" and not (isinstance(value, list) and all(isinstance(each, str) for each in value)):
            raise ZohoAccessError(f"{name} takes a list of texts, in square brackets. Put a number in quotes.")
