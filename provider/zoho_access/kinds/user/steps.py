"""Invites, edits, deactivates and reactivates a user."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from zoho_access.kinds.base.kind import Kind
from zoho_access.kinds.base.steps import Creation, Footprint, Phase, Step, Update
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.user import blockers
from zoho_access.kinds.user.values import has, resolved, value_of
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import Ref, User
from zoho_access.model.plan import Change
from zoho_access.model.shapes import Values
from zoho_access.model.wire import Call


def steps_of(kind: Kind[User], change: Change) -> Iterator[Step[User]]:
    """Apart, so that a refused name cannot hold up a demotion. Role and manager must agree, so they go together."""
    rest = dict(change.change.after)

    def take(*keys: str) -> Values:
        return {key: rest.pop(key) for key in keys if key in rest}

    status = take("status")
    if change.change.before is None:
        yield Invite(kind, change, take(*sorted(rest.keys() - blockers.PERSONAL_FIELDS - {"reports_to"})))
    if status.get("status") == "active":
        yield Reactivate(kind, change, status)
    if profile := take("profile"):
        yield Edit(kind, change, profile)
    if place := take("role", "reports_to"):
        move = Edit(kind, change, place)
        yield from [ClearManager(kind, change, change.first, move), move] if change.first else [move]
    for values in (take("email"), take(*sorted(blockers.PERSONAL_FIELDS)), rest):
        if values:
            yield Edit(kind, change, values)
    if status.get("status") == "inactive":
        yield Deactivate(kind, change, status)


class UserStep(Step[User]):
    in_order = True  # so that a run that was cut off can be told from a change that was taken back

    def phase(self, org: WorkingOrg) -> Phase:
        """The same for all of a user's steps, which so stay together and in their order."""
        after, user = self.change.change.after, self.kind.target(self.change, org)
        leaving = after.get("status") == "inactive"
        profile = after.get("profile") or (user and user.profile and user.profile.name)
        was_admin = user is not None and org.is_admin(user)
        if was_admin != (not leaving and org.is_admin_profile(org.profiles.named(profile or ""))):
            return Phase.OLD_ADMINS if was_admin else Phase.NEW_ADMINS
        if leaving:
            return Phase.LEAVERS
        return Phase.JOINERS if user is None or "status" in after else Phase.EDITS

    def call(self, org: WorkingOrg) -> Call:
        user = self.kind.target(self.change, org)
        row = {_wire_key(key): _wire_value(value) for key, value in resolved(self.values, user, org).items()}
        return Call("PUT", f"/users/{user.id}", {"users": [row]}) if user else Call("POST", "/users", {"users": [row]})

    def result(self, org: WorkingOrg, new_id: str) -> User:
        user = self.kind.target(self.change, org)
        values = resolved(self.values, user, org)
        own = ("status", "email", "first_name", "last_name", "role", "profile")
        edits = {key: values.pop(key) for key in own if key in values}
        if "reports_to" in values:
            edits["manager_id"] = manager.id if (manager := values.pop("reports_to")) else ""
        user = user or User(id=new_id, email="", status="active", confirmed=False)
        return replace(user, **edits, fields=user.fields | values if values else user.fields)

    def without(self, keys: Iterable[str]) -> Sequence[Step[User]]:
        """The step without these keys, and then an edit of its own for them."""
        moved = {key: self.values[key] for key in keys if key in self.values}
        kept = {key: value for key, value in self.values.items() if key not in moved}
        if not (kept and moved):
            return [self]
        return [type(self)(self.kind, self.change, kept), Edit(self.kind, self.change, moved)]

    def split(self, org: WorkingOrg) -> Sequence[Step[User]]:
        structured = blockers.structured_fields(self.kind.target(self.change, org), self.values, org)
        return self.without([*structured, *(() if blockers.has_managers(org) else ["reports_to"])])

    def split_if_blocked(self) -> Sequence[Step[User]]:
        """When the role or the manager is impossible, the other is still worth making."""
        return self.without(["reports_to"])

    def fallback(self, error: ZohoError) -> Step[User] | None:
        """The org has no managers, which only the org's scope would have told."""
        first, *manager = self.without(["reports_to"])
        return first if manager and error.code == "FEATURE_NOT_ENABLED" else None

    def replaces(self, earlier: Step[User]) -> bool:
        return not self.values.keys().isdisjoint(earlier.values)


class Invite(UserStep, Creation[User]):
    def blockers(self, org: WorkingOrg) -> Iterator[str]:
        yield from blockers.to_invitation(self.change.name, self.values, org)
        yield from blockers.to_giving(self.values, org)
        yield from blockers.to_taking_a_licence(org)

    def holds_for(self, target: User, org: WorkingOrg) -> bool:
        # Zoho drops a field that it does not know, and that is no reason to invite again.
        return all(
            value_of(target, key, org) is None or has(target, key, text, org) for key, text in self.values.items()
        )


class Edit(UserStep, Update[User]):
    def blockers(self, target: User, org: WorkingOrg) -> Iterator[str]:
        yield from blockers.to_editing(target, self.values, org)
        yield from blockers.to_giving(self.values, org)

    def doubts(self, target: User, org: WorkingOrg) -> Iterable[str]:
        return blockers.hierarchy_doubts(target, self.values, org)

    def admins_left(self, target: User, org: WorkingOrg) -> int:
        demoted = "profile" in self.values and not org.is_admin_profile(org.profiles.named(self.values["profile"]))
        return len(org.admin_ids) - (demoted and target.id in org.admin_ids)

    def footprint(self, org: WorkingOrg) -> Footprint | None:
        """Whatever bears on admin rights, on a licence or on who has which email is sent alone."""
        user = self.kind.target(self.change, org)
        if user is None or org.is_admin(user) or "email" in self.values or self.phase(org) is not Phase.EDITS:
            return None
        moves = self.values.keys() & {"role", "reports_to"}
        return Footprint(frozenset([user.id]), frozenset(self._managers(user, org) if moves else ()))

    def _managers(self, user: User, org: WorkingOrg) -> set[str]:
        """The old and the new one. A report's step names this user in turn, so the two never go together."""
        above = org.user(self.change.change.after.get("reports_to") or "")
        found: set[str] = set()
        while above and above.id not in found:
            found.add(above.id)
            # Only somebody who has reports can close a circle, through anybody further up.
            above = org.users.get(above.manager_id or "") if org.reports.get(user.id) else None
        return found | {user.manager_id} if user.manager_id else found

    def can_lock_out(self) -> bool:
        return "profile" in self.values and self.change.change.before is not None

    def is_read_back_at_once(self) -> bool:
        return bool(self.change.undo and self.values.keys() & {"role", "profile"})


@dataclass(eq=False)
class ClearManager(Edit):
    """Holds only for a moment, so that Zoho takes `move`."""

    move: Step[User]

    def holds_for(self, target: User, org: WorkingOrg) -> bool:
        return self.move.holds_for(target, org) or super().holds_for(target, org)

    def add_to(self, after: Values) -> None:
        pass


class Reactivate(UserStep, Update[User]):
    def blockers(self, target: User, org: WorkingOrg) -> Iterator[str]:
        yield from blockers.to_editing(target, self.values, org, status="inactive")
        if target.profile is None:
            yield "Zoho does not say which profile they would come back with."
            return
        # They are back with their old role and profile, unless the new ones can be given at once.
        after = self.change.change.after
        yield from blockers.to_giving(
            {"role": after.get("role"), "profile": after.get("profile", target.profile.name)}, org
        )
        if target.kind != "Team User":
            yield from blockers.to_taking_a_licence(org)


class Deactivate(UserStep, Update[User]):
    def blockers(self, target: User, org: WorkingOrg) -> Iterator[str]:
        yield from blockers.to_editing(target, self.values, org)
        if org.super_admin and target.id == org.super_admin.id:
            yield "The super admin cannot be deactivated. Hand that over in Zoho first."

    def admins_left(self, target: User, org: WorkingOrg) -> int:
        return len(org.admin_ids) - (target.id in org.admin_ids)

    def is_early(self, org: WorkingOrg, pending: Iterable[Step[Any]], others_in_change: int) -> bool:
        return others_in_change > 0  # a deactivated user cannot be edited

    def can_lock_out(self) -> bool:
        return True


def _wire_key(key: str) -> str:
    return "Reporting_To" if key == "reports_to" else key


def _wire_value(value: Any) -> Any:
    if isinstance(value, Ref):
        return {"id": value.id, "name": value.name}  # the one form that both of Zoho's specs allow
    return None if value == "" else value
