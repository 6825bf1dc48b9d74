"""An org saved as JSON, in Zoho's own shapes, so that a raw Get Users reply reads as a snapshot too."""

from collections.abc import Iterable
from pathlib import Path

import msgspec

from zoho_access.json_files import decode_json, read_json, readable_json
from zoho_access.kinds import OBJECT_KINDS
from zoho_access.kinds.user.wire import Row, to_row, to_users
from zoho_access.model.errors import InputError, ZohoError
from zoho_access.model.org import NotChecked, Org, User, Wanted
from zoho_access.model.text import listed
from zoho_access.model.wire import Info
from zoho_access.zoho import scopes
from zoho_access.zoho.reading import ORG_IDENTITY, RENAMED_ADMIN, UNLISTED_USERS, Reading, Sections, to_org

_SAVER = "`zoho-access snapshot` saves it"
_CURE = "Take one with `zoho-access snapshot`, or save Zoho's reply to Get Users unchanged."


class _Snapshot(Reading, kw_only=True):
    users: list[Row]
    kind: str | None = None
    user_fields: list[str] | None = None  # the further fields that were kept; a raw reply has them all
    info: Info | None = None  # of a raw reply


def dump(reading: Reading, sections: Sections, users: Iterable[User], fields: Iterable[str]) -> str:
    head = {"format_version": "1.1", "kind": "snapshot", "user_fields": sorted(fields)}
    parts = {key: value for part in (reading, *sections.values()) for key, value in msgspec.to_builtins(part).items()}
    return readable_json({**head, **parts, "users": map(to_row, users)}, a_line_each="users")


def load(path: Path, wanted: Wanted) -> Org:
    data = read_json(path)
    snapshot = decode_json(data, _Snapshot, path, what="a snapshot", cure=_CURE)
    # Each kind has keys of its own at the top, and none needs the users, who are most of the file.
    rest = msgspec.json.encode(msgspec.json.decode(data, type=dict[str, msgspec.Raw]) | {"users": None})
    sections = {
        noun: kind.narrowed(decode_json(rest, kind.stored, path, what="a snapshot", cure=_CURE), wanted)
        for noun, kind in OBJECT_KINDS.items()
    }
    users = to_users(snapshot.users, data, wanted.fields)
    _check_whole(snapshot, path)
    if snapshot.user_fields is not None and (unsaved := wanted.fields - set(snapshot.user_fields)):
        cure = "Take it again with `zoho-access snapshot -f` and this access file."
        raise InputError.at(path, f"Lacks the fields {listed(sorted(unsaved))}, which the file declares. {cure}")
    try:
        org = to_org(snapshot, sections, users)
    except ZohoError as error:
        raise InputError.at(path, str(error)) from None
    return msgspec.structs.replace(org, not_checked=_gaps(org, wanted, path))


def _check_whole(snapshot: _Snapshot, path: Path) -> None:
    info = snapshot.info or Info()
    if info.more_records or (info.page or 1) > 1:
        raise InputError.at(path, "Is one page of a longer list. `zoho-access snapshot` saves all of them.")
    if (info.count or 0) > len(snapshot.users):
        raise InputError.at(path, f"Holds {len(snapshot.users)} users, but counts {info.count}. {_CURE}")
    if len({str(user.id) for user in snapshot.users}) < len(snapshot.users):
        raise InputError.at(path, f"Lists one user id twice. {_CURE}")


def _gaps(org: Org, wanted: Wanted, path: Path) -> tuple[NotChecked, ...]:
    """What the snapshot lacks, judged by its content: a hand-trimmed one says nothing about that itself."""
    reasons = {gap.what: gap.reason for gap in org.not_checked}
    gaps = [gap for gap in org.not_checked if gap.what == UNLISTED_USERS]
    absent = [] if org.info else [("org", ORG_IDENTITY, _SAVER, scopes.ORG, True)]
    kinds = OBJECT_KINDS.values()
    for each in kinds:
        if each.sample_part:
            saver = (
                f"`zoho-access snapshot` saves it when it is given the access file or --{each.plural.replace('_', '-')}"
            )
            lacking = (f"{each.gap_name} of {part}" for part in each.parts_lacking(org, wanted))
            absent += ((each.plural, what, saver, each.scopes.read, False) for what in lacking)
        elif not each.is_listed(org):
            absent.append((each.plural, each.gap_name, _SAVER, each.scopes.read, each.always_read))
    for part, what, saver, scope, always_wanted in absent:
        reason = reasons.get(what) or f"Not in the snapshot. {saver}, with the scope {scope}."
        if part in wanted.required:
            raise InputError.at(path, f"Lacks the {what}, which this run depends on. {reason}")
        if always_wanted or part in wanted.optional:
            gaps.append(NotChecked(what, reason))
    if RENAMED_ADMIN in reasons or not any(profile.builtin_admin for profile in org.profiles):
        reason = "The snapshot does not say which profile is Zoho's own. `zoho-access snapshot` saves that."
        gaps.append(NotChecked(RENAMED_ADMIN, reasons.get(RENAMED_ADMIN, reason)))
    return (*gaps, *(gap for kind in kinds if kind.is_listed(org) for gap in kind.snapshot_gaps(org, wanted)))
