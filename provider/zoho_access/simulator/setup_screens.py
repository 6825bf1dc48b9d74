"""What an admin does in Zoho's Setup, as forms that curl can post. Zoho itself has no such addresses."""

from collections.abc import Mapping
from typing import TYPE_CHECKING
from urllib.parse import unquote

from zoho_access.model.errors import ZohoAccessError
from zoho_access.simulator.wire import Reply, Request

if TYPE_CHECKING:
    from zoho_access.simulator.simulator import Simulator

PREFIX = "/setup/"
_STATUSES = {"active": "active", "inactive": "disabled"}
_USAGE = (
    "Post role=NAME, profile=NAME or status=active|inactive to /setup/users/EMAIL, "
    "or one PERMISSION=on|off to /setup/profiles/NAME."
)


def answer(simulator: "Simulator", request: Request) -> Reply:
    screen, _, name = unquote(request.path).removeprefix(PREFIX).partition("/")
    edit = {"users": _edit_user, "profiles": _edit_profile}.get(screen)
    try:
        if edit is None or request.method != "POST" or not request.body:
            raise ZohoAccessError(_USAGE)
        edit(simulator, name, request.body)
    except ZohoAccessError as error:
        return _line(400, f"Nothing was changed. {error}")
    changes = ", ".join(f"{key} is now {value}" for key, value in request.body.items())
    return _line(200, f"Changed {name} in the simulator: {changes}.")


def _edit_user(simulator: "Simulator", email: str, form: Mapping[str, str]) -> None:
    if form.keys() - {"role", "profile", "status"} or form.get("status", "active") not in _STATUSES:
        raise ZohoAccessError(_USAGE)
    simulator.edit_user(email, **{key: _STATUSES[value] if key == "status" else value for key, value in form.items()})


def _edit_profile(simulator: "Simulator", name: str, form: Mapping[str, str]) -> None:
    (permission, state), *others = form.items()
    if others or state not in ("on", "off"):
        raise ZohoAccessError(_USAGE)
    simulator.set_permission(name, permission, state == "on")


def _line(status: int, text: str) -> Reply:
    return Reply(status, f"{text}\n".encode(), {"content-type": "text/plain;charset=UTF-8"})
