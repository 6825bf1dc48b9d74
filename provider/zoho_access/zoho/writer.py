"""The calls that change Zoho. None deletes a user or an object, and none is repeated here."""

from collections.abc import Iterable, Mapping
from typing import Any

from zoho_access.model.org import Member, Permission, Ref
from zoho_access.zoho import refusals
from zoho_access.zoho.http import PassingFault
from zoho_access.zoho.transport import Transport

_WIRE_KEYS = {"reports_to": "Reporting_To"}


class Writer:
    """A method raises PassingFault when the write may have been made, and ZohoError when it was refused."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport

    def invite(self, values: Mapping[str, Any]) -> str:
        return self._create("/users", "users", _user(values))

    def update_user(self, user_id: str, values: Mapping[str, Any]) -> None:
        self._send("PUT", f"/users/{user_id}", json={"users": [_user(values)]})

    def create_role(self, name: str, parent: Ref | None, share_with_peers: bool | None) -> str:
        return self._create("/settings/roles", "roles", _role(name, parent, share_with_peers))

    def update_role(self, role: Ref, parent: Ref | None, share_with_peers: bool | None) -> None:
        self._send("PUT", f"/settings/roles/{role.id}", json={"roles": [_role(role.name, parent, share_with_peers)]})

    def clone_profile(self, source_id: str, name: str) -> str:
        return self._create(f"/settings/profiles/{source_id}/actions/clone", "profiles", {"name": name})

    def set_permissions(self, profile_id: str, permissions: Iterable[Permission]) -> None:
        details = [{"id": each.id, "enabled": each.enabled} for each in permissions]
        self._send("PUT", f"/settings/profiles/{profile_id}", json={"profiles": [{"permissions_details": details}]})

    def create_group(self, name: str, members: Iterable[Member]) -> str:
        return self._create("/settings/user_groups", "user_groups", {"name": name, "sources": [*map(_source, members)]})

    def update_group(self, group: Ref, members: Iterable[Member], leaving: Iterable[Member]) -> None:
        """Every wanted member is sent, and each leaver marked, since Zoho may merge the list or replace it."""
        sources = [*({**_source(member), "_delete": True} for member in leaving), *map(_source, members)]
        body = {"user_groups": [{"name": group.name, "sources": sources}]}
        self._send("PUT", f"/settings/user_groups/{group.id}", json=body)

    def add_to_territory(self, territory_id: str, user_id: str) -> None:
        self._send("PUT", f"/settings/territories/{territory_id}/users", json={"users": [{"id": user_id}]})

    def remove_from_territory(self, territory_id: str, user_id: str) -> None:
        self._send("DELETE", f"/settings/territories/{territory_id}/users/{user_id}")

    def _create(self, path: str, collection: str, item: dict[str, Any]) -> str:
        new_id = str(self._send("POST", path, json={collection: [item]}).details.get("id") or "")
        if not new_id.isalnum():
            raise PassingFault(f"Zoho's reply to POST {path} has no id.")
        return new_id

    def _send(self, method: str, path: str, **content: Any) -> refusals.Item:
        response = self._transport.call(method, path, {}, **content)
        items = refusals.items(response.body)
        if not items:
            raise PassingFault(f"Zoho's reply to {method} {path} does not say whether it worked.")
        # A 2xx reply can hold a failure.
        if not all(item.succeeded for item in items):
            raise self._transport.explain(method, path, response)
        return items[0]


def _user(values: Mapping[str, Any]) -> dict[str, Any]:
    return {_WIRE_KEYS.get(key, key): _value(value) for key, value in values.items()}


def _value(value: Any) -> Any:
    if isinstance(value, Ref):
        return {"id": value.id, "name": value.name}  # the one form that both of Zoho's specs allow
    return None if value == "" else value


def _role(name: str, parent: Ref | None, share_with_peers: bool | None) -> dict[str, Any]:
    values = {"name": name, "reporting_to": parent and {"id": parent.id}, "share_with_peers": share_with_peers}
    return {key: value for key, value in values.items() if value is not None}


def _source(member: Member) -> dict[str, Any]:
    kind, _, children = member.kind.partition("_and_")
    source: dict[str, Any] = {"type": kind, "source": {"id": member.id}}
    flags = {"roles": ["subordinates"], "territories": ["subordinates", "sub_territories"]}.get(kind, [])
    return source | dict.fromkeys(flags, bool(children))
