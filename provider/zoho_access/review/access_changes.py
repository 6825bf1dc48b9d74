"""Who gains and loses what from one revision of the file to another, today and on the days to come."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date

from zoho_access.model.desired import Desired, DesiredUser, Elevation
from zoho_access.model.plan import AccessChange, Direction, Plan
from zoho_access.model.text import name_key
from zoho_access.review.kept_access import KeptAccess
from zoho_access.review.object_changes import object_changes
from zoho_access.review.pairing import paired_users, turning_points
from zoho_access.review.waiver_changes import waiver_changes

_ORDER: tuple[Direction, ...] = ("new-admin", "gain", "change", "loss")
_DEMOTED = "Loses admin rights"
_Effects = Iterator[tuple[Direction, str]]


def access_changes(
    before: Desired, after: Desired, day: date, builtin_admins: Iterable[str], plan: Plan | None = None
) -> tuple[AccessChange, ...]:
    """New admins first.

    `builtin_admins` is what the org calls its Administrator profile. A `plan` that has seen Zoho knows more of what
    apply cannot take away.
    """
    builtin = set(map(name_key, builtin_admins))
    kept = KeptAccess(before, after, day, plan)
    # Taking a profile off admin_profiles takes no right from it, so it must not hide a new holder.
    still_admin = {*builtin, *after.declared_admin_profiles(), *map(name_key, before.admin_profiles)}
    still_admin.update(kept.admin_profiles)
    people = _People(day, {*builtin, *before.declared_admin_profiles()}, still_admin, after.unmanaged, kept)
    by_waivers = defaultdict(list)
    for change in waiver_changes(before, after, day, still_admin):
        by_waivers[change.subject].append(change)
    changes = []
    for old, new in paired_users(before, after):
        user = new or old
        assert user
        sentences = defaultdict(list)
        for kind, sentence in people.effects(old, new):
            sentences[kind].append(sentence)
        for change in by_waivers.pop(user.email, ()):
            sentences[change.kind].append(change.message)
        if sentences:
            kind = next(each for each in _ORDER if each in sentences)
            if kind == "change" and any(each.startswith(_DEMOTED) for each in sentences["loss"]):
                kind = "loss"
            message = " ".join(sentence for each in _ORDER for sentence in sentences[each])
            location = new.location if new else None
            changes.append(AccessChange(kind=kind, subject=user.email, message=message, location=location))
    if (before.unmanaged, after.unmanaged) == ("report", "deactivate"):
        message = "Everybody whom the file does not list will be deactivated."
        changes.append(AccessChange(kind="loss", subject="org", message=message, location=after.locations["unmanaged"]))
    changes += (change for others in by_waivers.values() for change in others)
    return in_order([*changes, *object_changes(before, after, day)])


def in_order(changes: Iterable[AccessChange]) -> tuple[AccessChange, ...]:
    return tuple(sorted(changes, key=lambda each: (_ORDER.index(each.kind), each.subject)))


class _People:
    def __init__(
        self, today: date, admin_before: set[str], admin_after: set[str], unmanaged: str, kept: KeptAccess
    ) -> None:
        self._kept = kept
        self._today = today
        self._admin_before, self._admin_after = admin_before, admin_after
        self._unmanaged = unmanaged

    def effects(self, old: DesiredUser | None, new: DesiredUser | None) -> _Effects:
        days = turning_points(self._today, old, new)
        had, has = ({day for day in days if user and user.active_on(day)} for user in (old, new))
        was_admin = {day for day in had if old and name_key(old.profile_on(day) or "") in self._admin_before}
        is_admin = {day for day in has if new and name_key(new.profile_on(day) or "") in self._admin_after}
        if old and new and has and had and (old.email != new.email or (new.id and old.id not in (None, new.id))):
            was_admin = set()  # the rights pass to another mailbox or account
        if new and (gained := is_admin - was_admin):
            first = min(gained)
            when = "" if first == self._today else f" on {first}"
            yield "new-admin", f"Becomes an admin{when}, with the profile {new.profile_on(first)}."
        if new is None:
            assert old
            yield self._removal(old, bool(had), bool(was_admin))
        elif old and had and has:
            yield from self._edits(old, new)
            if lost := was_admin - is_admin:
                yield from self._demotion(old, new, min(lost), admin_today=self._today in was_admin)
            elif was_admin and (why := self._kept.through_profile(new.profile_on(min(was_admin)))):
                yield "change", f"Stays an admin: {why}"
        elif has:
            yield "gain", f"Gets access{' again' if old else ''}{self._grant(new)}."
        elif old and had:
            if why := self._kept.access(old, new, min(had), admin=min(had) in was_admin):
                yield "change", f"Should have no access, but {'stays an admin' if was_admin else 'keeps it'}: {why}"
            else:
                yield "loss", f"Loses access{', and with it admin rights' if was_admin else ''}."
        elif old is None:
            yield "change", "Is newly listed as having no access."

    def _demotion(self, old: DesiredUser, new: DesiredUser, day: date, *, admin_today: bool) -> _Effects:
        when = "" if day == self._today else f" on {day}"
        if admin_today and (why := self._kept.admin_rights(old, new, day)):
            yield "change", f"Stays an admin{when}: {why}"
        elif new.profile or not new.active_on(day):
            yield "loss", f"{_DEMOTED}{when}."

    def _removal(self, old: DesiredUser, had_access: bool, was_admin: bool) -> tuple[Direction, str]:
        if not had_access:
            return "change", "Had no access, and is no longer listed."
        who = "This admin is" if was_admin else "Is"
        if self._unmanaged == "deactivate":
            if why := self._kept.access(old, None, self._today, admin=was_admin):
                return "change", f"{who} removed from the file, but stays active in Zoho: {why}"
            return "loss", f"{who} removed from the file, and will be deactivated."
        return "loss", f"{who} removed from the file, but stays active in Zoho. To end that, write 'status: inactive'."

    def _grant(self, user: DesiredUser) -> str:
        window = self._window(user)
        parts = [f"{key} {value}" for key in ("role", "profile") if (value := getattr(user, key))]
        parts += [f"on the account of {user.was}"] if user.was else []
        parts += [f"reporting to {user.reports_to}"] if user.reports_to else []
        parts += [f"elevated to {elevation}"] if (elevation := self._elevation(user.elevated)) else []
        return f"{' ' if window else ''}{window}{': ' if parts else ''}{', '.join(parts)}"

    def _window(self, span: DesiredUser | Elevation) -> str:
        starts = f"from {span.starts}" if span.starts and span.starts > self._today else ""
        return f"{starts} {f'until {span.until}' if span.until else ''}".strip()

    def _elevation(self, elevated: Elevation | None) -> str:
        if elevated is None or elevated.until < self._today:
            return ""
        return f"{elevated.profile} {self._window(elevated)}" + (f" ({elevated.reason})" if elevated.reason else "")

    def _edits(self, old: DesiredUser, new: DesiredUser) -> _Effects:
        if old.email != new.email:
            yield "change", f"Takes over the account of {old.email}."
        if (was := self._window(old)) != (now := self._window(new)):
            earlier = max(new.starts or date.min, self._today) < (old.starts or date.min)
            longer = earlier or (new.until or date.max) > (old.until or date.max)
            yield (
                "gain" if longer else "loss",
                f"Has access {now or 'indefinitely'}, instead of {was or 'indefinitely'}.",
            )
        if (was := self._elevation(old.elevated)) != (now := self._elevation(new.elevated)):
            if now:
                yield "change" if was else "gain", f"Is elevated to {now}{f', instead of {was}' if was else ''}."
            else:
                yield "loss", f"Is no longer elevated to {was}."
        for key in ("role", "profile"):
            was, now = getattr(old, key), getattr(new, key)
            if name_key(was or "") != name_key(now or ""):
                yield "change", _differs(key, was, now)
        if new.was and new.was not in (old.was, old.email):
            yield "change", f"Takes over the account of {new.was}, if Zoho has none under this email."
        details = {"reports_to": "manager", "id": "id", "first_name": "first name", "last_name": "last name"}
        yield from _differences({words: (getattr(old, key), getattr(new, key)) for key, words in details.items()})
        for prefix, earlier_values, values in (("field", old.fields, new.fields), ("meta key", old.meta, new.meta)):
            keys = sorted(earlier_values.keys() | values.keys())
            yield from _differences({f"{prefix} {key}": (earlier_values.get(key), values.get(key)) for key in keys})


def _differences(pairs: Mapping[str, tuple[object, object]]) -> _Effects:
    return (("change", _differs(what, old, new)) for what, (old, new) in pairs.items() if old != new)


def _differs(what: str, old: object, new: object) -> str:
    was, now = ("(none)" if value == "" else value for value in (old, new))
    if new is None:
        return f"The {what} was {was}, and is no longer given."
    return f"The {what} is set to {now}." if old is None else f"The {what} goes from {was} to {now}."
