"""The simulated org: its state in snapshot form, with indexes and a cache."""

import threading
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import msgspec

from zoho_access.model.errors import ZohoAccessError
from zoho_access.simulator.behaviour import Behaviour
from zoho_access.simulator.computations import Computations
from zoho_access.simulator.permissions import find_permission
from zoho_access.simulator.rows import ROW_DEFAULTS, full_name, is_active, is_gone, now
from zoho_access.simulator.seed import complete, complete_user
from zoho_access.simulator.seed_shape import unusable_seed
from zoho_access.simulator.wire import Json, ref_id

T = TypeVar("T")
COLLECTIONS = ("users", "roles", "profiles", "user_groups", "territories", "sharing_rules")
_SUITES = ("zohoone", "crmplus")


def deep_copy(document: T) -> T:
    return cast(T, msgspec.json.decode(msgspec.json.encode(document)))


class Org:
    """Hold `lock` to read it, and change it only inside `changing()` or `editing()`."""

    def __init__(self, seed: Json, behaviour: Behaviour | None = None) -> None:
        self.behaviour = behaviour or Behaviour()
        self.computations = Computations(self.behaviour)
        self.lock = threading.RLock()
        self._cache: dict[Hashable, Any] = {}
        self._last_id = 0
        try:
            self.state = deep_copy(seed)
        except (TypeError, ValueError, RecursionError) as error:
            raise unusable_seed(error) from None
        self._load()

    def _load(self) -> None:
        complete(self.state)
        self.users, self.roles, self.profiles, self.groups, self.territories, self.rules = (
            {record["id"]: record for record in cast(list[Json], self.state[collection])} for collection in COLLECTIONS
        )
        self.modules: dict[str, Json] = {module["api_name"]: module for module in self.state["modules"]}
        self.defaults: dict[str, Json] = {row["module"]["api_name"]: row for row in self.state["data_sharing"]}
        for index in (self.users, self.roles, self.profiles, self.groups, self.territories, self.rules):
            self._last_id = max([self._last_id, *(int(key[-19:]) for key in index if key.isdecimal())])
        self.refresh_names()

    @contextmanager
    def changing(self) -> Iterator[None]:
        with self.lock:
            try:
                yield
            finally:
                self._cache.clear()

    @contextmanager
    def editing(self) -> Iterator[Json]:
        with self.changing():
            try:
                yield self.state
            finally:
                self._load()

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self._cache:
            self._cache[key] = compute()
        return cast(T, self._cache[key])

    def snapshot(self) -> Json:
        with self.lock:
            snapshot = deep_copy(self.state)
        snapshot["taken_at"] = now()
        for name in ROW_DEFAULTS.keys() & snapshot["user_fields"]:
            for user in snapshot["users"]:
                user.setdefault(name, ROW_DEFAULTS[name])
        return snapshot

    @property
    def caller(self) -> Json | None:
        return self.users.get(self.state["current_user_id"])

    @property
    def edition(self) -> str:
        """A suite goes by its prefix, in either key: live orgs say `zohooneenterprise`."""
        licence = self.state["org"]["license_details"]
        paid, trial = (str(licence[key] or "").lower() for key in ("paid_type", "trial_type"))
        suites = (suite for name in (paid, trial) for suite in _SUITES if name.startswith(suite))
        return next(suites, trial or paid if paid == "free" else paid)

    @property
    def has_reporting_hierarchy(self) -> bool:
        return bool(self.state["org"]["hierarchy_preferences"]["type"] == "Reporting_To_Hierarchy")

    def is_admin(self, user: Json) -> bool:
        return ref_id(user["profile"]) in self.state["admin_profile_ids"]

    def is_super_admin(self, user: Json) -> bool:
        return user["zuid"] is not None and user["zuid"] == self.state["org"]["primary_zuid"]

    def caller_may(self, short_name: str) -> bool:
        caller = self.caller
        if caller is None or caller["profile"] is None:
            return True
        permission = find_permission(self.profiles[caller["profile"]["id"]], short_name)
        if permission is None:  # a snapshot may list only some permissions
            return short_name == "Api_Access" or self.is_admin(caller)
        return bool(permission["enabled"])

    def user_with_email(self, email: str) -> Json | None:
        """The live row if there is one, since a deleted row keeps its email."""
        wanted = email.strip().lower()
        rows = [user for user in self.state["users"] if user["email"].strip().lower() == wanted]
        return min(rows, key=is_gone, default=None)

    def of_source_type(self, source_type: Any) -> dict[str, Json]:
        indexes = {"users": self.users, "roles": self.roles, "territories": self.territories}
        return {**indexes, "groups": self.groups}.get(str(source_type), {})

    def new_id(self) -> str:
        self._last_id += 1
        return str(self._last_id)

    def add(self, collection: str, index: dict[str, Json], fields: Json) -> Json:
        record = {"id": self.new_id(), **fields}
        self.state[collection].append(record)
        index[record["id"]] = record
        return record

    def add_user(self, fields: Json) -> Json:
        user = self.add("users", self.users, {"created_time": now(), **self._stamp(), **fields})
        if self.has_reporting_hierarchy:
            user.setdefault("Reporting_To", None)
        complete_user(user)
        self._take_licences(is_active(user))
        return user

    def update_user(self, user: Json, fields: Json) -> None:
        was_active, old_name = is_active(user), full_name(user)
        user.update({**self._stamp(), **fields})
        complete_user(user)
        self._take_licences(is_active(user) - was_active)
        if full_name(user) != old_name:
            self.refresh_names()

    def _stamp(self) -> Json:
        return {"Modified_Time": now(), "Modified_By": self.caller and reference(self.caller)}

    def _take_licences(self, count: int) -> None:
        free = self.state["free_licences"] - count
        # A change made behind the API is never refused: it buys the licence it lacks.
        self.state["org"]["license_details"]["users_license_purchased"] -= min(0, free)
        self.state["free_licences"] = max(0, free)

    def refresh_names(self) -> None:
        """Give every nested reference the present name of what it points at."""
        for user in self.users.values():
            _rename(user, "role", self.roles)
            _rename(user, "profile", self.profiles)
            _rename(user, "Reporting_To", self.users)
            _rename(user, "Modified_By", self.users)
        for role in self.roles.values():
            _rename(role, "reporting_to", self.roles)
        for territory in self.territories.values():
            _rename(territory, "manager", self.users)
            _rename(territory, "reporting_to", self.territories)
        for group in self.groups.values():
            for source in group["sources"]:
                _rename(source, "source", self.of_source_type(source["type"]))
        for rule in self.rules.values():
            for party in filter(None, (rule["shared_from"], rule["shared_to"])):
                _rename(party, "resource", self.of_source_type(party["type"]))
        for field in self.all_fields():
            for entry in field["profiles"]:
                entry["name"] = self.profiles[entry["id"]]["name"]

    def all_fields(self) -> list[Json]:
        return [field for fields in self.state["fields"].values() for field in fields]


def named(records: Iterable[Json], kind: str, name: str, key: str = "name") -> Json:
    for record in records:
        if record[key] == name:
            return record
    raise ZohoAccessError(f"The simulator has no {kind} '{name}'.")


def permission_on(field: Json, profile_id: str | None) -> Json:
    """That profile's entry in the field. It is empty for an unknown profile."""
    return next((entry for entry in field["profiles"] if entry["id"] == profile_id), {})


def reference(record: Json) -> Json:
    return {"name": full_name(record) if "email" in record else record["name"], "id": record["id"]}


def _rename(holder: Json, key: str, index: dict[str, Json]) -> None:
    if target := index.get(ref_id(holder.get(key)) or ""):
        holder[key] = reference(target)
