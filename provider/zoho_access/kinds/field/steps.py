"""Sets the permissions of profiles on one field."""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from zoho_access.kinds.base.directory import Directory
from zoho_access.kinds.base.modules import ModuleStep
from zoho_access.kinds.base.steps import Footprint, Phase, Step
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.field.wire import PATH, PERMISSIONS, Field
from zoho_access.kinds.profile import PROFILE
from zoho_access.model import wire
from zoho_access.model.plan import address
from zoho_access.model.shapes import Values
from zoho_access.model.text import name_key

_MOST_PROFILES_IN_A_CALL = 10


class SetPermissions(ModuleStep[Field]):
    """Its values are permissions by profile. One field goes in a call, so that a refusal is about that one."""

    @property
    def narrows(self) -> bool:
        return all(map(self._narrows_for, self.values))

    def _narrows_for(self, profile: str) -> bool:
        before = (self.change.change.before or {})["profiles"][profile]
        return PERMISSIONS.rank(self.values[profile]) < PERMISSIONS.rank(before)

    def split(self, org: WorkingOrg) -> Sequence[Step[Field]]:
        """By direction and by Zoho's limit. A profile that may stand in the way goes alone."""
        groups: dict[tuple[bool, bool, str], list[str]] = {}
        for name, permission in self.values.items():
            is_odd = (
                any(org.unusable(org.profiles, name)) or is_builtin(name, org) or permission not in PERMISSIONS.names
            )
            groups.setdefault((self._narrows_for(name), permission == "read_write", name if is_odd else ""), []).append(
                name
            )
        most = _MOST_PROFILES_IN_A_CALL
        parts = (names[start : start + most] for names in groups.values() for start in range(0, len(names), most))
        return [SetPermissions(self.kind, self.change, {name: self.values[name] for name in part}) for part in parts]

    def phase(self, org: WorkingOrg) -> Phase:
        """A new profile is restricted once it exists, and before anybody holds it."""
        return Phase.PERMISSIONS if self.narrows and self._new_profiles(org) else super().phase(org)

    def _new_profiles(self, org: WorkingOrg) -> list[str]:
        places = (address(PROFILE.noun, name) for name in self.values)
        planned = {
            name_key(key): key
            for key, changes in org.planned.items()
            if key.startswith(PROFILE.noun)
            if any(each.change.before is None for each in changes)
        }
        return [planned[key] for key in map(name_key, places) if key in planned]

    def record_failure(self, org: WorkingOrg) -> None:
        super().record_failure(org)
        org.failed.update(self._new_profiles(org) if self.narrows else ())

    def blockers(self, target: Field, org: WorkingOrg) -> Iterator[str]:
        for name, permission in self.values.items():
            yield from org.unusable(org.profiles, name)
            yield from filter(None, [PERMISSIONS.why_not_writable(permission)])
            if target.mandatory and permission != "read_write":
                yield (
                    f"{target.name} is mandatory, so Zoho cannot hide it or make it read-only. "
                    "Make it optional in every layout if Zoho allows that, or give the profile read_write in the file."
                )

    def footprint(self, org: WorkingOrg) -> Footprint:
        return Footprint(frozenset([self.change.address]))

    def is_read_back_at_once(self) -> bool:
        """Zoho may answer with success and change nothing, and what widens later leans on it."""
        return self.narrows

    def call(self, org: WorkingOrg) -> wire.Call:
        module, _, field_id = self.target(org).id.partition(".")
        profiles = [{"id": key, "permission_type": each} for key, each in self._by_id(org).items()]
        return wire.Call("PATCH", PATH, {"fields": [{"id": field_id, "profiles": profiles}]}, {"module": module})

    def result(self, org: WorkingOrg, new_id: str) -> Field:
        target = self.target(org)
        return replace(target, permissions=target.permissions | self._by_id(org))

    def _by_id(self, org: WorkingOrg) -> dict[str, str]:
        return {PROFILE.id_of(name, org) or "": permission for name, permission in self.values.items()}

    def parts(self) -> set[str]:
        return set(map(part_for, self.values))

    def add_to(self, after: Values) -> None:
        after["profiles"] = after.get("profiles", {}) | self.values


def part_for(profile: str) -> str:
    return f"profiles:{profile}"


def is_builtin(profile: str, names: Directory) -> bool:
    return bool((found := names.profiles.named(profile)) and found.builtin_admin)
