"""Who gains and loses what through a change to the roles, profiles, groups and territories of the file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Any, Literal

from zoho_access.model.desired import Desired, DesiredProfile, DesiredRole
from zoho_access.model.plan import AccessChange
from zoho_access.model.text import listed, name_key
from zoho_access.model.view import OrgView
from zoho_access.plan.views import desired_view

_Effects = Iterator[tuple[Literal["gain", "change", "loss"], str]]
_MOST_NAMES = 50
_KINDS = {"roles": "role", "profiles": "profile", "groups": "group", "territories": "territory"}
_MEMBER_WORDS = {
    "roles": "the role {}",
    "roles_and_subordinates": "the role {} and those below it",
    "territories": "the territory {}",
    "territories_and_children": "the territory {} and those below it",
    "groups": "the group {}",
}


def object_changes(before: Desired, after: Desired, day: date) -> Iterator[AccessChange]:
    """A section that is taken out changes nobody's access: it is a loosened control."""
    sides = _Sides(before, after, day)
    for section, kind in _KINDS.items():
        if getattr(after, section) is None:
            continue
        earlier, later = _by_name(getattr(before, section)), _by_name(getattr(after, section))
        for key, new in later.items():
            old = earlier.get(key)
            effects = list(getattr(sides, kind)(old, new))
            if old is None and not effects:
                effects.append(("change", "Is newly declared."))
            for effect, message in effects:
                yield AccessChange(kind=effect, subject=f"{kind}:{new.name}", message=message, location=new.location)
        for key in earlier.keys() - later.keys():
            message = "Is no longer declared. It stays in Zoho, where it will be reported as unexpected."
            yield AccessChange(kind="change", subject=f"{kind}:{earlier[key].name}", message=message)


def _by_name(objects: Iterable[Any] | None) -> dict[str, Any]:
    return {name_key(each.name): each for each in objects or ()}


class _Sides:
    def __init__(self, before: Desired, after: Desired, day: date) -> None:
        self._before, self._after, self._day = before, after, day
        self._trees = _by_name(before.roles), _by_name(after.roles)

    @cached_property
    def _views(self) -> tuple[OrgView, OrgView]:
        return desired_view(self._before, self._day), desired_view(self._after, self._day)

    @cached_property
    def _holders(self) -> Mapping[tuple[str, str], list[str]]:
        holders = defaultdict(list)
        for person in self._views[1].active:
            holders["role", name_key(person.role or "")].append(person.email)
            holders["profile", name_key(person.profile or "")].append(person.email)
        return holders

    @cached_property
    def _reach(self) -> list[dict[str, set[str]]]:
        return [{name_key(each.name): set(each.users) for each in view.groups or ()} for view in self._views]

    def _held_by(self, kind: str, names: Sequence[str]) -> str:
        return (
            listed(each for name in names for each in self._holders.get((kind, name_key(name)), ())) or "nobody today"
        )

    def role(self, old: DesiredRole | None, new: DesiredRole) -> _Effects:
        if new.reports_to is not None and (old is None or _key(old.reports_to) != _key(new.reports_to)):
            place = f"{'Moves' if old and old.reports_to is not None else 'Is'} " + (
                f"under {new.reports_to}." if new.reports_to else "to the top." if old else "at the top."
            )
            was, now = (_above(new.name, tree) for tree in self._trees)
            wider, narrower = [now[key] for key in now if key not in was], [was[key] for key in was if key not in now]
            if wider:
                yield "gain", f"{place} Its records open to {listed(wider)} ({self._held_by('role', wider)})."
            if narrower:
                yield "loss", f"{place} Its records close to {listed(narrower)} ({self._held_by('role', narrower)})."
            if not wider and not narrower:
                yield "change", place
        if new.share_with_peers is not None and (old and old.share_with_peers) != new.share_with_peers:
            holders = f"Its holders ({self._held_by('role', [new.name])})"
            if new.share_with_peers:
                yield "gain", f"{holders} see each other's records."
            else:
                yield (
                    "loss" if old and old.share_with_peers else "change",
                    f"{holders} do not see each other's records.",
                )

    def profile(self, old: DesiredProfile | None, new: DesiredProfile) -> _Effects:
        names = dict.fromkeys([*new.permissions, *(old.permissions if old else ())])
        changed = [name for name in names if (old.wants(name) if old else None) != new.wants(name)]
        if on := [name for name in changed if new.wants(name)]:
            yield "gain", f"Turns on {listed(on, _MOST_NAMES)} for {self._held_by('profile', [new.name])}."
        if off := [name for name in changed if new.wants(name) is False]:
            yield "loss", f"Turns off {listed(off, _MOST_NAMES)} for {self._held_by('profile', [new.name])}."
        if dropped := [name for name in changed if new.wants(name) is None and old and old.wants(name)]:
            yield "change", f"No longer has to allow {listed(dropped, _MOST_NAMES)}."
        if new.clone_of and _key(old and old.clone_of) != _key(new.clone_of):
            yield "change", f"If Zoho lacks it, it is created with the permissions of {new.clone_of}."

    def group(self, old: Any, new: Any) -> _Effects:
        if new.members is None:
            return
        if old and old.members is None:
            yield "change", "Its membership is now managed: whoever is not listed will be removed."
        was, now = (_members(each.members if each else None) for each in (old, new))
        # A change of somebody's role can bring them in, or take them out, with no edit to the group.
        had, has = (reach.get(name_key(new.name), set()) for reach in self._reach)
        yield from _joins_and_leaves(was | {each: each for each in had}, now | {each: each for each in has})

    def territory(self, old: Any, new: Any) -> _Effects:
        if new.users is None:
            return
        if old and old.users is None:
            yield "change", "Its membership is now managed: whoever is not listed will be removed."
        yield from _joins_and_leaves(
            *({email: email for email in users or ()} for users in (old and old.users, new.users))
        )


def _key(name: Any) -> str | None:
    return None if name is None else name_key(name)


def _above(name: str, tree: Mapping[str, DesiredRole]) -> dict[str, str]:
    """The roles that see this one's records, by name key."""
    found: dict[str, str] = {}
    while (role := tree.get(name_key(name))) and role.reports_to and name_key(role.reports_to) not in found:
        found[name_key(role.reports_to)] = name = role.reports_to
    return found


def _members(members: Mapping[str, tuple[str, ...]] | None) -> dict[str, str]:
    """The words for each listed member, by what identifies it."""
    return {
        name if kind == "users" else f"{kind}:{name_key(name)}": _MEMBER_WORDS.get(kind, "{}").format(name)
        for kind, names in (members or {}).items()
        for name in names
    }


def _joins_and_leaves(was: Mapping[str, str], now: Mapping[str, str]) -> _Effects:
    for first, second, verb in ((now, was, "Joined"), (was, now, "Left")):
        names = sorted((first[key] for key in first.keys() - second.keys()), key=lambda name: ("@" in name, name))
        if names:
            yield "gain" if first is now else "loss", f"{verb} by {listed(names, _MOST_NAMES)}."
