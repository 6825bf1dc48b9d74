"""An org saved as JSON, in Zoho's own shapes, so that a raw Get Users reply reads as a snapshot too."""

from collections.abc import Iterable
from pathlib import Path

import msgspec

from zoho_access.json_files import decode_json, read_json, readable_json
from zoho_access.model.errors import InputError, ZohoError
from zoho_access.model.org import NotChecked, Org, User, Wanted
from zoho_access.model.text import listed, name_key
from zoho_access.zoho import wire
from zoho_access.zoho.profile_rows import PERMISSIONS_OF
from zoho_access.zoho.reading import PARTS, RENAMED_ADMIN, UNLISTED_USERS, Reading, to_org
from zoho_access.zoho.user_rows import to_row, to_users

_CURE = "Take one with `zoho-access snapshot`, or save Zoho's reply to Get Users unchanged."


class _Snapshot(Reading, kw_only=True):
    users: list[wire.User]
    kind: str | None = None
    user_fields: list[str] | None = None  # the further fields that were kept; a raw reply has them all
    info: wire.Info | None = None  # of a raw reply


def dump(reading: Reading, users: Iterable[User], fields: Iterable[str]) -> str:
    head = {"format_version": "1.1", "kind": "snapshot", "user_fields": sorted(fields)}
    return readable_json({**head, **msgspec.to_builtins(reading), "users": map(to_row, users)}, a_line_each="users")


def load(path: Path, wanted: Wanted) -> Org:
    data = read_json(path)
    snapshot = decode_json(data, _Snapshot, path, what="a snapshot", cure=_CURE)
    users = to_users(snapshot.users, data, wanted.fields)
    _check_whole(snapshot, path)
    if snapshot.user_fields is not None and (unsaved := wanted.fields - set(snapshot.user_fields)):
        cure = "Take it again with `zoho-access snapshot -f` and this access file."
        raise InputError.at(path, f"Lacks the fields {listed(sorted(unsaved))}, which the file declares. {cure}")
    try:
        org = to_org(snapshot, users)
    except ZohoError as error:
        raise InputError.at(path, str(error)) from None
    return msgspec.structs.replace(org, not_checked=_gaps(org, wanted, path))


def _check_whole(snapshot: _Snapshot, path: Path) -> None:
    info = snapshot.info or wire.Info()
    if info.more_records or (info.page or 1) > 1:
        raise InputError.at(path, "Is one page of a longer list. `zoho-access snapshot` saves all of them.")
    if (info.count or 0) > len(snapshot.users):
        raise InputError.at(path, f"Holds {len(snapshot.users)} users, but counts {info.count}. {_CURE}")
    if len({str(user.id) for user in snapshot.users}) < len(snapshot.users):
        raise InputError.at(path, f"Lists one user id twice. {_CURE}")


def _gaps(org: Org, wanted: Wanted, path: Path) -> tuple[NotChecked, ...]:
    """What the snapshot lacks, judged by its content: a hand-trimmed one says nothing about that itself."""
    held = {
        "org": org.info is not None,
        "profiles": org.profiles_listed,
        "roles": org.roles_listed,
        "groups": org.groups is not None,
        "territories": org.territories is not None,
    }
    reasons = {gap.what: gap.reason for gap in org.not_checked}
    gaps = [gap for gap in org.not_checked if gap.what == UNLISTED_USERS]
    for part in (part for part, present in held.items() if not present):
        what, scope = PARTS[part]
        reason = reasons.get(what) or f"Not in the snapshot. `zoho-access snapshot` saves it, with the scope {scope}."
        if part in wanted.required:
            raise InputError.at(path, f"Lacks the {what}, which this run depends on. {reason}")
        if part in {"org", "profiles", "roles", *wanted.optional}:
            gaps.append(NotChecked(what, reason))
    if RENAMED_ADMIN in reasons or not any(profile.builtin_admin for profile in org.profiles):
        reason = "The snapshot does not say which profile is Zoho's own. `zoho-access snapshot` saves that."
        gaps.append(NotChecked(RENAMED_ADMIN, reasons.get(RENAMED_ADMIN, reason)))
    in_use = {user.profile.id for user in org.users if user.profile and user.status != "deleted"}
    for profile in org.profiles if org.profiles_listed else ():
        what, held_now = PERMISSIONS_OF + profile.name, profile.id in in_use
        if what in reasons and (held_now or wanted.all_profiles or name_key(profile.name) in wanted.profile_names):
            gaps.append(NotChecked(what, reasons[what]))
        elif profile.permissions is None and held_now and not profile.builtin_admin:
            gaps.append(NotChecked(what, "Not in the snapshot."))
    return tuple(gaps)
