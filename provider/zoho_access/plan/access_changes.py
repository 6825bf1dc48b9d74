"""Who gains and loses what from one revision of the file to another, today and on the days to come."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from typing import Literal

from zoho_access.model.desired import Desired, DesiredUser, Elevation
from zoho_access.model.plan import AccessChange
from zoho_access.model.text import name_key
from zoho_access.plan.object_changes import object_changes

Kind = Literal["new-admin", "gain", "change", "loss"]
_ORDER: tuple[Kind, ...] = ("new-admin", "gain", "change", "loss")
_DEMOTED = "Loses admin rights"
_Effects = Iterator[tuple[Kind, str]]


def access_changes(
    before: Desired, after: Desired, day: date, builtin_admins: Iterable[str]
) -> tuple[AccessChange, ...]:
    """New admins first. `builtin_admins` is what the org calls its Administrator profile."""
    builtin = set(map(name_key, builtin_admins))
    # Taking a profile off admin_profiles takes no right from it, so it must not hide a new holder.
    still_admin = {*builtin, *after.declared_admin_profiles(), *map(name_key, before.admin_profiles)}
    people = _People(day, {*builtin, *before.declared_admin_profiles()}, still_admin, after.unmanaged)
    changes = []
    for old, new in _pairs(before, after):
        user = new or old
        assert user
        sentences = defaultdict(list)
        for kind, sentence in people.effects(old, new):
            sentences[kind].append(sentence)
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
    changes += object_changes(before, after, day)
    return tuple(sorted(changes, key=lambda each: (_ORDER.index(each.kind), each.subject)))


def _pairs(before: Desired, after: Desired) -> Iterator[tuple[DesiredUser | None, DesiredUser | None]]:
    """By email, or else by a pinned id, which makes a changed email a rename."""
    unpaired = {user.email: user for user in before.users}
    staying = {user.email for user in after.users}
    pinned = {user.id: user.email for user in before.users if user.id and user.email not in staying}
    for new in after.users:
        yield unpaired.pop(new.email, None) or unpaired.pop(pinned.get(new.id or "", ""), None), new
    yield from ((old, None) for old in unpaired.values())


class _People:
    def __init__(self, today: date, admin_before: set[str], admin_after: set[str], unmanaged: str) -> None:
        self._today = today
        self._admin_before, self._admin_after = admin_before, admin_after
        self._unmanaged = unmanaged

    def effects(self, old: DesiredUser | None, new: DesiredUser | None) -> _Effects:
        days = self._turning_points(old, new)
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
            yield self._removal(bool(had), bool(was_admin))
        elif old and had and has:
            yield from self._edits(old, new)
            if lost := was_admin - is_admin:
                yield "loss", _DEMOTED + ("." if min(lost) == self._today else f" on {min(lost)}.")
        elif has:
            yield "gain", f"Gets access{' again' if old else ''}{self._grant(new)}."
        elif had:
            yield "loss", f"Loses access{', and with it admin rights' if was_admin else ''}."
        elif old is None:
            yield "change", "Is newly listed as having no access."

    def _turning_points(self, *users: DesiredUser | None) -> set[date]:
        """Today, and each later day on which either entry starts to say something else."""
        days = {self._today}
        for span in (each for user in users if user for each in (user, user.elevated) if each):
            after_end = span.until + timedelta(1) if span.until and span.until < date.max else None
            days.update(day for day in (span.starts, after_end) if day and day > self._today)
        return days

    def _removal(self, had_access: bool, was_admin: bool) -> tuple[Kind, str]:
        if not had_access:
            return "change", "Had no access, and is no longer listed."
        who = "This admin is" if was_admin else "Is"
        if self._unmanaged == "deactivate":
            return "loss", f"{who} removed from the file, and will be deactivated."
        return "loss", f"{who} removed from the file, but stays active in Zoho. To end that, write 'status: inactive'."

    def _grant(self, user: DesiredUser) -> str:
        window = self._window(user)
        parts = [f"{key} {value}" for key in ("role", "profile") if (value := getattr(user, key))]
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
