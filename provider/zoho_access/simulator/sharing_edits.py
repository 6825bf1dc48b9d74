"""What an admin does to sharing and fields in Zoho's screens. None of the API's rules applies."""

from collections.abc import Mapping
from typing import Any

from zoho_access.model.errors import ZohoAccessError
from zoho_access.simulator.org import Org, deep_copy, named, permission_on, reference
from zoho_access.simulator.seed_shape import check_shape
from zoho_access.simulator.wire import Json

Party = str | Mapping[str, str]
_PARTY_KINDS = {"roles": "role", "roles_and_subordinates": "role", "groups": "group"}


class SharingEdits:
    """A part of `Simulator`. Modules and fields go by API name, and all else by name."""

    _org: Org

    def sharing(self, module: str) -> str:
        with self._org.lock:
            return str(self._default(module)["share_type"])

    def set_sharing(self, module: str, share_type: str, **wire_fields: Any) -> None:
        with self._org.changing():
            self._default(module).update(deep_copy(wire_fields), share_type=share_type)

    def add_module(self, module: str, **wire_fields: Any) -> None:
        """It is private, and has the mandatory field Name."""
        with self._org.editing() as state:
            if module in self._org.modules:
                raise ZohoAccessError(f"The simulator has a module '{module}' already.")
            state["modules"].append({"api_name": module, **deep_copy(wire_fields)})

    def start_computation(self, module: str) -> None:
        """As if somebody had just changed the module's sharing. The other edits here start none."""
        with self._org.changing():
            self._default(module)
            self._org.computations.start(module)

    def sharing_rule(self, module: str, name: str) -> Json:
        """A copy of the rule, with its criteria."""
        with self._org.lock:
            return deep_copy(self._rule(module, name))

    def add_sharing_rule(self, module: str, name: str, *, shared_to: Party, **wire_fields: Any) -> str:
        """Add an active rule that lets `shared_to` read, and return its id. Give `shared_from` or `criteria`.

        A party is `"all_users"`, `{"roles": NAME}`, `{"roles_and_subordinates": NAME}` or `{"groups": NAME}`.
        In `criteria`, a `field` may be just its API name.
        """
        with self._org.editing() as state:
            rule = {"id": self._org.new_id(), "name": name, "module": dict(self._default(module)["module"])}
            state["sharing_rules"].append(self._edited(rule, {"shared_to": shared_to, **wire_fields}))
            return str(rule["id"])

    def edit_sharing_rule(self, module: str, name: str, /, **wire_fields: Any) -> None:
        """Takes what `add_sharing_rule` takes. Giving `shared_from` or `criteria` drops the other."""
        with self._org.editing():
            rule = self._rule(module, name)
            rule.update(self._edited(rule, wire_fields))

    def remove_sharing_rule(self, module: str, name: str) -> None:
        with self._org.editing() as state:
            state["sharing_rules"].remove(self._rule(module, name))

    def field_permission(self, module: str, field: str, profile_name: str) -> str:
        with self._org.lock:
            return str(self._permission(module, field, profile_name)["permission_type"])

    def set_field_permission(self, module: str, field: str, profile_name: str, permission_type: str) -> None:
        with self._org.changing():
            self._permission(module, field, profile_name)["permission_type"] = permission_type

    def add_field(self, module: str, field: str, **wire_fields: Any) -> None:
        """Add a custom field, which every profile can read and write."""
        with self._org.editing():
            self._fields(module).append({"api_name": field, "custom_field": True, **deep_copy(wire_fields)})

    def edit_field(self, module: str, field: str, /, **wire_fields: Any) -> None:
        """`layout_required=True` makes it mandatory in the layout."""
        with self._org.editing():
            named(self._fields(module), f"{module} field", field, "api_name").update(deep_copy(wire_fields))

    def _default(self, module: str) -> Json:
        return self._org.defaults[named(self._org.modules.values(), "module", module, "api_name")["api_name"]]

    def _rule(self, module: str, name: str) -> Json:
        rules = (rule for rule in self._org.rules.values() if rule["module"]["api_name"] == module)
        return named(rules, f"{module} sharing rule", name)

    def _fields(self, module: str) -> list[Json]:
        fields: list[Json] | None = self._org.state["fields"].get(module)
        if fields is None:
            raise ZohoAccessError(f"The simulator has no module '{module}' with fields.")
        return fields

    def _permission(self, module: str, field: str, profile_name: str) -> Json:
        profile = named(self._org.profiles.values(), "profile", profile_name)
        return permission_on(named(self._fields(module), f"{module} field", field, "api_name"), profile["id"])

    def _edited(self, rule: Json, wire_fields: Json) -> Json:
        """A checked copy, so that a refused edit leaves the org as it was."""
        edits = deep_copy(wire_fields)
        edits |= {key: self._party(edits[key]) for key in ("shared_from", "shared_to") if edits.get(key)}
        if edits.keys() & {"shared_from", "criteria"}:
            edits = {"shared_from": None, "criteria": None, "type": None} | edits
        edited = rule | edits
        if bool(edited.get("shared_from")) == bool(edited.get("criteria")):
            raise ZohoAccessError("A sharing rule takes either `shared_from` or `criteria`.")
        check_shape({"users": [], "sharing_rules": [edited]})
        return edited

    def _party(self, party: Party) -> Json:
        if party == "all_users":
            return {"type": "all_users"}
        if isinstance(party, str) or len(party) != 1 or not party.keys() <= _PARTY_KINDS.keys():
            raise ZohoAccessError(f"A rule shares with 'all_users', or with one of {', '.join(_PARTY_KINDS)}: {party}")
        ((key, name),) = party.items()
        kind, _, subordinates = key.partition("_and_")
        resource = named(self._org.of_source_type(kind).values(), _PARTY_KINDS[key], name)
        return {"type": kind, "resource": reference(resource), "subordinates": bool(subordinates)}
