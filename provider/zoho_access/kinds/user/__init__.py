"""Users. Unlike the other kinds they go by email, are always read, and are what every other kind gives access to."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.grants import ACCESS, ADMIN, Grant
from zoho_access.kinds.base.kind import Kind, Reference, Scopes, left_open
from zoho_access.kinds.base.steps import Step, Undo
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.kinds.user import findings, likeness, steps, values
from zoho_access.kinds.user.view import declared_person, live_person
from zoho_access.model.admins import admin_reasons
from zoho_access.model.desired import Desired
from zoho_access.model.org import Org, User, Wanted
from zoho_access.model.plan import Change, Plan
from zoho_access.model.text import listed, name_key
from zoho_access.model.view import OrgView

_OWN_KEYS = frozenset({"email", "status", "first_name", "last_name", "role", "profile", "reports_to"})


class UserKind(Kind[User]):
    noun, plural, path = "user", "users", "/users"
    scopes = Scopes.under("users")
    rules = findings.RULES
    creation_verb = "invite"
    words = (ACCESS, ADMIN)
    named_in_values = {"role": "role", "profile": "profile", "reports_to": noun}
    named_in_actual = {"wrong-role": ["role"]} | {
        rule: ["profile"] for rule in ("wrong-profile", "unexpected-admin", "dormant-admin")
    }

    def subject(self, name: str) -> str:
        return name

    def wanted_by(self, desired: Desired) -> Wanted:
        names = {user.profile for user in desired.users} | {
            user.elevated.profile for user in desired.users if user.elevated
        }
        fields = frozenset(name for user in desired.users for name in user.fields)
        return Wanted(fields=fields, profile_names=frozenset(name_key(name) for name in names if name))

    def compare(self, comparison: Comparison) -> None:
        findings.compare_declared(comparison)
        if not comparison.declared_only:
            findings.compare_undeclared(comparison)
            likeness.report_likely_renames(self, comparison)
        findings.report_unknown_names(comparison)

    def not_managed(self, desired: Desired, day: date, org: Org | None) -> Iterator[str]:
        active = [user for user in desired.users if user.active_on(day)]
        yield from left_open("role", "roles", "user", (user.role is None for user in active))
        yield from left_open("profile", "profiles", "user", (user.profile is None for user in active))
        if org is None or any(user.manager_id is not None for user in org.users):
            yield from left_open("manager", "managers", "user", (user.reports_to is None for user in active))

    def references(self, desired: Desired) -> Iterator[Reference]:
        for user in desired.users:
            names = (
                ("roles", user.role),
                ("profiles", user.profile),
                ("profiles", user.elevated and user.elevated.profile),
            )
            yield from (Reference(plural, name, user.email, user.location) for plural, name in names if name)

    def declared_view(self, view: OrgView, desired: Desired, org: Org | None) -> OrgView:
        reasons = admin_reasons(desired, org)
        people = (declared_person(want, view.as_of, reasons) for want in desired.users)
        return replace(view, users=tuple(sorted(people, key=attrgetter("email"))))

    def live_view(self, view: OrgView, comparison: Comparison) -> OrgView:
        people = (live_person(user, comparison) for user in comparison.org.users if user.status != "deleted")
        return replace(view, users=tuple(sorted(people, key=attrgetter("email"))))

    def grants(self, view: OrgView, asked: Collection[str]) -> Iterable[Grant]:
        return ()  # access and admin rights are part of a person's class

    def plain(self, word: str) -> str:
        return "admin rights" if word == ADMIN else "access to the CRM"

    def abilities(self, words: Sequence[str]) -> Iterable[str]:
        return ["administer the org"] if ADMIN in words else []

    def is_in(self, view: OrgView) -> bool:
        return True

    def wanted_for(self, plan: Plan) -> Wanted:
        return Wanted(fields=frozenset(key for each in self.writes(plan) for key in each.change.after) - _OWN_KEYS)

    def value_type(self, key: str) -> Any:
        return str

    def is_whole(self, change: Change) -> bool:
        before, after = change.change.before, change.change.after
        if before is None:
            return after.get("email") == change.name and "status" not in after and super().is_whole(change)
        undos: list[dict[str, Any]] = [{}, {"status": "inactive"}] if after.get("status") == "active" else [{}]
        if change.first:
            undos.append({"reports_to": before.get("reports_to")})
        return (
            change.first in ({}, {"reports_to": ""} if after.get("reports_to") else {})
            and change.undo in undos
            and after.get("email", change.basis.get("email")) is not None
            and after.get("status", "active") in ("active", "inactive")
            and not after.keys() & {"id", "clone_of"}
        )

    def steps(self, change: Change) -> Iterable[Step[User]]:
        return steps.steps_of(self, change)

    def ranks(self, changes: Sequence[Change]) -> Mapping[str, int]:
        """How many changed users stand above each, so that managers come before their reports."""
        managers = {each.name: each.change.after.get("reports_to") for each in changes}
        depths: dict[str, int] = {}
        for name in managers:
            chain: dict[str, None] = {}
            above: str | None = name
            while above in managers and above not in depths and above not in chain:
                chain[above] = None
                above = managers[above]
            for depth, each in enumerate(reversed(chain), depths.get(above or "", -1) + 1):
                depths[each] = depth
        return depths

    def target(self, change: Change, org: WorkingOrg) -> User | None:
        return org.users.get(change.id) if change.id else org.user(change.name)

    def id_of(self, name: str, org: WorkingOrg) -> str | None:
        return org.user_id_of(name)

    def put(self, org: WorkingOrg, live: User) -> None:
        org.put_user(live)

    def value(self, target: User, key: str, org: WorkingOrg) -> Any:
        return values.value_of(target, key, org)

    def has(self, target: User, key: str, wanted: Any, org: WorkingOrg) -> bool:
        return values.has(target, key, wanted, org)

    def grantees(self, change: Change, plan: Plan) -> Iterable[tuple[str, Iterable[str]]]:
        """A new manager counts too, since it gives them the user's records."""
        after = change.change.after
        promoted = "profile" in after and change.name not in plan.guards.removals
        gives = change.change.before is None or promoted or "role" in after or after.get("reports_to")
        return [(change.name, after)] if (after["status"] == "active" if "status" in after else gives) else []

    def moved(self, changes: Sequence[Change], plan: Plan, org: WorkingOrg) -> Iterator[str]:
        yield from super().moved(changes, plan, org)
        unheard_of = {each.subject for each in plan.findings if each.rule == "missing-user"}
        for change in (each for each in changes if each.name in unheard_of and not self.target(each, org)):
            row = org.users.get(org.ids_by_zoho_email.get(change.name, ""))
            if row and row.status == "deleted":
                yield f"{change.name} has been added and deleted since."

    def moved_target(self, change: Change, target: User, plan: Plan, org: WorkingOrg) -> Iterator[str]:
        basis = change.basis | ({"status": "active"} if change.change.before is None else {})
        if moved := list(super().moved_target(replace(change, basis=basis), target, plan, org)):
            yield from moved
        elif change.modified_at not in (None, target.modified_at) and self._may_be_taken_back(change, plan, org):
            by = f" by {target.modified_by}" if target.modified_by else ""
            yield f"{change.name} was modified{by} after the plan read Zoho, so this grant may no longer be meant."

    def _may_be_taken_back(self, change: Change, plan: Plan, org: WorkingOrg) -> bool:
        """Only a run that was cut off leaves just the first steps of a grant."""
        parts = (part for step in self.steps(change) for part in ([step] if change.first else step.split_if_blocked()))
        in_place = [step.holds(org) for step in parts] if self.grantees(change, plan) else [True]
        return not in_place[0] or in_place != sorted(in_place, reverse=True)

    def undo(self, change: Change, org: WorkingOrg) -> Undo[User] | None:
        after, user = change.change.after, self.target(change, org) if change.undo else None
        if user and "status" not in change.undo and not user.manager_id:
            left = f"They are left without a manager (it was {change.undo.get('reports_to')})"
            return Undo(steps.Edit(self, change, change.undo), "Their manager was put back", left)
        placed = not user or all(self.has(user, key, after[key], org) for key in after.keys() & {"role", "profile"})
        if placed or "status" not in change.undo:
            return None
        left = "They are still active with their old role or profile"
        return Undo(steps.Deactivate(self, change, change.undo), "They were deactivated again", left)

    def remark(self, change: Change, org: WorkingOrg) -> str | None:
        """An invitation stands though Zoho ignored a field in it."""
        user = self.target(change, org)
        dropped = [key for key in change.change.after if user and self.value(user, key, org) is None]
        return f"But Zoho does not show {listed(dropped)}. Check the API name." if dropped else None


USER = UserKind()
