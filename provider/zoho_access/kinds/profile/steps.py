"""Clones a profile, and switches its permissions."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from msgspec.structs import replace

from zoho_access.kinds.base.steps import Creation, Phase, Step, Update
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.profile.wire import PATH
from zoho_access.model.org import VITAL_PERMISSIONS, Profile, User
from zoho_access.model.shapes import Values
from zoho_access.model.text import listed
from zoho_access.model.wire import Call

# A kind that holds something for each profile adds here how a clone gets its source's. It is given both ids.
COPIED_TO_A_CLONE: list[Callable[[WorkingOrg, str, str], None]] = []


class Clone(Creation[Profile]):
    def phase(self, org: WorkingOrg) -> Phase:
        return Phase.OBJECTS

    def blockers(self, org: WorkingOrg) -> Iterable[str]:
        return org.unusable(org.profiles, self.values["clone_of"])

    def call(self, org: WorkingOrg) -> Call:
        path = f"{PATH}/{self._source(org).id}/actions/clone"
        return Call("POST", path, {"profiles": [{"name": self.change.name}]})

    def result(self, org: WorkingOrg, new_id: str) -> Profile:
        return Profile(id=new_id, name=self.change.name, custom=True, permissions=self._source(org).permissions)

    def record(self, org: WorkingOrg, new_id: str = "") -> None:
        super().record(org, new_id)
        for copy in COPIED_TO_A_CLONE:
            copy(org, self._source(org).id, self.kind.id_of(self.change.name, org) or "")

    def holds_for(self, target: Profile, org: WorkingOrg) -> bool:
        return True

    def is_read_back_at_once(self) -> bool:
        return True

    def _source(self, org: WorkingOrg) -> Profile:
        source = org.profiles.named(self.values["clone_of"])
        assert source
        return source


class SetPermissions(Update[Profile]):
    def phase(self, org: WorkingOrg) -> Phase:
        return Phase.ADMIN_PERMISSIONS if self.can_lock_out() and self._is_vital() else Phase.PERMISSIONS

    def blockers(self, target: Profile, org: WorkingOrg) -> Iterator[str]:
        if unknown := self.values.keys() - switches(target):
            yield f"The profile has no permission {min(unknown)}."

    def admins_left(self, target: Profile, org: WorkingOrg) -> int:
        demoted = not org.is_admin_profile(self.result(org, ""))
        return sum(not (demoted and _holds(org.users[each], target)) for each in org.admin_ids)

    def call(self, org: WorkingOrg) -> Call:
        profile = self.target(org)
        switched = (
            each for each in profile.permissions or () if self.values.get(each.name, each.enabled) != each.enabled
        )
        details = [{"id": each.id, "enabled": not each.enabled} for each in switched]
        return Call("PUT", f"{PATH}/{profile.id}", {"profiles": [{"permissions_details": details}]})

    def result(self, org: WorkingOrg, new_id: str) -> Profile:
        profile = self.target(org)
        after = (replace(each, enabled=self.values.get(each.name, each.enabled)) for each in profile.permissions or ())
        return replace(profile, permissions=tuple(after))

    def holds_for(self, target: Profile, org: WorkingOrg) -> bool:
        return self.values.items() <= switches(target).items()

    def add_to(self, after: Values) -> None:
        after["permissions"] = self.values

    def is_early(self, org: WorkingOrg, pending: Iterable[Step[Any]], others_in_change: int) -> bool:
        """Admin rights must not reach somebody who is about to move on."""
        profile = self.kind.target(self.change, org) if self._is_vital() else None
        movers = (each.kind.target(each.change, org) for each in pending if each.can_lock_out())
        return profile is not None and any(isinstance(user, User) and _holds(user, profile) for user in movers)

    def can_lock_out(self) -> bool:
        return self.change.change.before is not None

    def is_read_back_at_once(self) -> bool:
        return True

    def needs_fresh_read(self) -> bool:
        """It reaches every holder of the profile, so they must be the ones that the plan counted."""
        return True

    def unreviewed_effect(self, org: WorkingOrg) -> str | None:
        """Whom it would reach that the plan did not count, as when their own move has failed."""
        profile, guards = self.target(org), org.guards
        users = (user for user in org.users.values() if user.status == "active" and _holds(user, profile))
        holders = {org.email_of(user.id): user.id for user in users}
        if org.is_admin_profile(profile) != (is_admin := org.is_admin_profile(self.result(org, ""))):
            admins = {*guards.new_admins, *map(org.email_of, org.admins_at_first)} - set(guards.removals)
            if strays := sorted(holders.keys() - (admins if is_admin else set(guards.removals))):
                verb = "gain" if is_admin else "lose"
                return f"{listed(strays)} would {verb} admin rights, which the plan did not show."
        lost = [name for name in VITAL_PERMISSIONS if switches(profile).get(name) and self.values.get(name) is False]
        if lost and org.org.current_user_id in holders.values():
            return f"The user that zoho-access is signed in as would lose {listed(lost)}."
        return None

    def _is_vital(self) -> bool:
        return not self.values.keys().isdisjoint(VITAL_PERMISSIONS)


def switches(profile: Profile) -> dict[str, bool]:
    return {each.name: each.enabled for each in profile.permissions or ()}


def _holds(user: User, profile: Profile) -> bool:
    return user.profile is not None and user.profile.id == profile.id
