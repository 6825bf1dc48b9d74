"""Turns Zoho's error replies into a cause and a cure."""

from typing import Any, NamedTuple

import msgspec

from zoho_access.model.errors import FORBIDDEN, SCOPE_MISSING, ZohoError
from zoho_access.zoho import scopes
from zoho_access.zoho.connection import Connection
from zoho_access.zoho.http import Response, TransientError

BAD_TOKEN = "INVALID_TOKEN"
BUSY = "TOO_MANY_REQUESTS"
CREDITS_SPENT = "CREDITS_SPENT"
API_ACCESS_OFF = "API_ACCESS_OFF"
_CREDITS_ADVICE = "They come back within 24 hours of use; Setup > Developer Hub > APIs in Zoho shows what spent them."
_ALREADY_USED = "Another user or object already has this email or name."
_CURES = {
    "MANDATORY_NOT_FOUND": "Add that value to the access file. An invitation may need both first_name and last_name.",
    "LICENSE_LIMIT_EXCEEDED": "Buy a licence or free one.",
    "DUPLICATE_DATA": _ALREADY_USED,
    "UNAPPROVABLE": "Add the user in the Zoho One or CRM Plus admin panel.",
    "FEATURE_NOT_ENABLED": "Switch the feature on in Zoho, or take it out of the access file.",
    "CONFLICTING_DATA_FOUND": "A manager's role must be the same as their reports' or above it.",
    "CANNOT_PROCESS": "Zoho is still working out an earlier change to sharing. Run apply again when it has finished.",
    "INVALID_URL_PATTERN": "Check ZOHO_API_VERSION and any ZOHO_API_URL.",
}


class Item(NamedTuple):
    """Zoho's verdict on a call, or on one object in it."""

    code: str
    message: str
    details: dict[str, Any]
    succeeded: bool


def items(body: bytes) -> list[Item]:
    """The verdicts in a reply, whether bare, under the collection's key, or nested once more."""
    try:
        document = msgspec.json.decode(body)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return []
    if not isinstance(document, dict):
        return []
    rows = [document] if "code" in document else _flatten(_flatten(list(document.values())))
    return [
        Item(
            str(row["code"]),
            str(row.get("message") or ""),
            row["details"] if isinstance(row.get("details"), dict) else {},
            str(row.get("status")).lower() == "success",
        )
        for row in rows
        if isinstance(row, dict) and "code" in row
    ]


def _flatten(values: list[Any]) -> list[Any]:
    return [inner for value in values for inner in (value if isinstance(value, list) else [value])]


def explain(method: str, path: str, response: Response, connection: Connection, secrets: set[str]) -> ZohoError:
    status = response.status
    item = next((item for item in items(response.body) if not item.succeeded), Item("", "", {}, False))
    said = " ".join(filter(None, [f"HTTP {status}", item.code, item.message, str(item.details.get("api_name", ""))]))
    needs = str(item.details.get("permissions", ""))
    for secret in secrets:
        said, needs = said.replace(secret, "***"), needs.replace(secret, "***")
    call = f"{method} {path} ({said[:300]})"

    if status >= 500 or status == 408:
        return TransientError(f"Zoho failed on {call}. Try again later.", code=item.code, status=status)
    code, cure = _diagnose(item, response, connection, scopes.needed_for(method, path), needs[:200])
    return ZohoError(f"Zoho refused {call}. {cure}".strip(), code=code, status=status)


def _diagnose(item: Item, response: Response, connection: Connection, scope: str, needs: str) -> tuple[str, str]:
    words = item.message.lower()
    if item.code == SCOPE_MISSING:
        return item.code, f"The token lacks the scope {scope}. `zoho-access login` makes one that has it."
    if response.status == 401 or item.code in (BAD_TOKEN, "INVALID_OAUTHTOKEN"):
        cause = "ZOHO_ACCESS_TOKEN has expired (it lasts an hour) or" if connection.access_token else "The token"
        return BAD_TOKEN, f"{cause} is for another data centre or environment. {connection.place_advice}"
    if response.status == 429:
        if response.headers.get("X-API-CREDITS-REMAINING") == "0" or "credit" in words:
            return CREDITS_SPENT, f"The org's API credits are spent. {_CREDITS_ADVICE}"
        if "concurren" in words:
            return BUSY, "Too many calls are under way in this org at once. Try again shortly."
        return BUSY, f"Too many calls are under way, or the org's API credits are spent. {_CREDITS_ADVICE}"
    if "Api_Access" in needs:
        return API_ACCESS_OFF, (
            "API access is off for the profile of the token's user. Switch on Zoho CRM API Access under "
            "Setup > Security Control > Profiles > Developer Permissions."
        )
    if item.code in FORBIDDEN:
        permission = needs.strip("[]'").replace("Crm_Implied_", "") or "API access or the permission for this"
        return item.code, f"The profile of the token's user lacks {permission}. Sign in as an administrator."
    if "mandatory field" in words and "permission" in words:  # its code is not published
        return item.code, "A layout requires this field. Make it optional there, or give the profile read_write."
    return item.code, _CURES.get(item.code, "")
