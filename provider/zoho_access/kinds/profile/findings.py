"""Findings and changes for a profile's permissions."""

from zoho_access.kinds.base.differences import differing
from zoho_access.kinds.base.object_kind import Pair
from zoho_access.model.desired import DesiredProfile, is_pattern, permission_key, permission_matches
from zoho_access.model.errors import Problem
from zoho_access.model.org import ADMIN_PERMISSIONS, Permission, Profile
from zoho_access.model.text import did_you_mean, name_key

DEFAULT_CLONE_SOURCE = "Standard"
_STANDARD_MAY_BE_FIXED = "Zoho may allow no change to a default profile. If so, declare a clone of it, and use that."
_Pair = Pair[DesiredProfile, Profile]


def report_missing(pair: _Pair) -> None:
    want, profiles = pair.want, pair.comparison.profiles
    standard = profiles.named(DEFAULT_CLONE_SOURCE) or next(filter(_is_standard, profiles), None)
    name = profiles.spelling(want.clone_of or (standard.name if standard else DEFAULT_CLONE_SOURCE))
    if (source := profiles.named(name)) is None:
        pair.report_missing({"clone_of": name}, f"A profile is made by cloning. {profiles.absence(name)} Set clone_of.")
    elif _is_readable(pair, source):
        possible, impossible = _feasible(want, source, _differences(want, source), locks=False)
        # Those that the source already has right are listed too, in case it changes before the clone is made.
        permissions = {"permissions": wishes | possible} if (wishes := _wishes(want, source)) else {}
        pair.report_missing(
            {"clone_of": name, **permissions}, _blind_clone(want, source) or next(iter(impossible), None)
        )


def report_differences(pair: _Pair, profile: Profile) -> None:
    to_change = {}
    for name, enabled in _differences(pair.want, profile).items() if _is_readable(pair, profile) else ():
        desired, actual = ("on", "off") if enabled else ("off", "on")
        message = f"The permission {name} is {actual} in Zoho, should be {desired}."
        if pair.report("wrong-permission", message, [name], field=name, desired=desired, actual=actual):
            to_change[name] = enabled
    possible, impossible = _feasible(pair.want, profile, to_change)
    for reason, values in [(None, possible), *impossible.items()]:
        before = {name: not enabled for name, enabled in values.items()}
        warning = _STANDARD_MAY_BE_FIXED if reason is None and _is_standard(profile) else None
        pair.propose({"permissions": before}, {"permissions": values}, reason, warning=warning)


def _is_readable(pair: _Pair, profile: Profile) -> bool:
    at, messages = pair.want.location, _unreadable(pair.want, profile)
    pair.comparison.problems += [Problem(at.file if at else "", at.line if at else 0, 0, each) for each in messages]
    return not messages


def _wishes(want: DesiredProfile, profile: Profile) -> dict[str, bool]:
    return want.wishes(each.name for each in profile.permissions or ())


def _differences(want: DesiredProfile, profile: Profile) -> dict[str, bool]:
    wishes = _wishes(want, profile)
    held = {each.name: each.enabled for each in profile.permissions or () if each.name in wishes}
    return {name: wishes[name] for name in differing(dict(wishes), dict(held))}


def _unreadable(want: DesiredProfile, profile: Profile) -> list[str]:
    """A permission that cannot be seen must not pass for one that is off.

    What Zoho left out is listed as not checked, which is enough unless the file names it in full.
    """
    if profile.permissions is None and not (profile.omitted_permissions or profile.incomplete_permissions):
        cure = "Run `zoho-access doctor`, or take the snapshot again."
        return [f"The permissions of {profile.name} were not read. {cure}"] if want.permissions else []
    names = [permission.name for permission in profile.permissions or ()]
    problems, keys = [], set(map(permission_key, names))
    for pattern in want.permissions:
        known = permission_key(pattern) in keys or any(permission_matches(name, pattern) for name in names)
        incomplete = any(permission_matches(name, pattern) for name in profile.incomplete_permissions)
        if not (known or incomplete or profile.omitted_permissions):
            problems.append(f"The profile {profile.name} has no permission '{pattern}'.{did_you_mean(pattern, names)}")
        elif "*" not in pattern and (incomplete or not known):
            cause = "Zoho sent no id, or no on or off, for it." if incomplete else profile.omitted_permissions
            problems.append(
                f"The permission '{pattern}' of {profile.name} cannot be checked. {cause} "
                f"{'Check its spelling, or take' if names and not incomplete else 'Take'} it out of the file "
                "and look at it in Zoho."
            )
    return problems


def _is_standard(profile: Profile) -> bool:
    """Zoho's other default profile, in whatever language."""
    own = name_key(profile.zoho_name) == "standard" if profile.custom is None else not profile.custom
    return own and not profile.builtin_admin


def _blind_clone(want: DesiredProfile, source: Profile) -> str | None:
    """Why nobody could review the clone, if so."""
    cause = f"Zoho did not send all of {source.name}'s permissions, so a clone could"
    if any(map(source.hides, ADMIN_PERMISSIONS)):
        return f"{cause} be an admin profile."
    incomplete = want.wishes(source.incomplete_permissions)
    omitted = source.omitted_permissions and any(map(is_pattern, want.permissions))
    return f"{cause} keep one that the file rules out." if incomplete or omitted else None


def _feasible(
    want: DesiredProfile, profile: Profile, changes: dict[str, bool], *, locks: bool = True
) -> tuple[dict[str, bool], dict[str, dict[str, bool]]]:
    """The switches that Zoho allows, with the children that must go off too; and the rest, by reason.

    Locks describe one profile alone, so those of a source do not count for its clone.
    """
    by_id = {each.id or each.name: each for each in profile.permissions or ()}
    by_name = {each.name: each for each in by_id.values()}
    possible, impossible = dict(changes), dict[str, dict[str, bool]]()

    def blocker(permission: Permission, enabled: bool) -> str | None:
        if not permission.id:
            return "Zoho sent no id for this permission, and a change needs one."
        if locks and (profile.builtin_admin or not permission.customizable):
            return "Zoho does not let this permission be changed on this profile."
        parents = (by_id[each] for each in permission.parent_ids if each in by_id)
        if enabled and (off := [each.name for each in parents if not possible.get(each.name, each.enabled)]):
            return f"It needs the permission {off[0]} to be on. Declare that too."
        kept = [
            each.name
            for each in _enabled_below(permission, by_id)
            if each.name not in possible
            and (want.wants(each.name) is not None or not each.id or (locks and not each.customizable))
        ]
        return f"The permission {kept[0]} depends on it and stays on." if kept and not enabled else None

    while stuck := {name: why for name, enabled in possible.items() if (why := blocker(by_name[name], enabled))}:
        for name, reason in stuck.items():
            impossible.setdefault(reason, {})[name] = possible.pop(name)
    for name in [name for name, enabled in possible.items() if not enabled]:
        possible.update((child.name, False) for child in _enabled_below(by_name[name], by_id))
    return dict(sorted(possible.items())), impossible


def _enabled_below(parent: Permission, by_id: dict[str, Permission]) -> list[Permission]:
    family = {parent.id or parent.name: parent}
    while more := {
        key: each
        for key, each in by_id.items()
        if each.enabled and key not in family and not family.keys().isdisjoint(each.parent_ids)
    }:
        family |= more
    return list(family.values())[1:]
