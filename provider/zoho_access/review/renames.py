"""What the earlier revision must still know of the old names, once it is read under the new ones."""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from zoho_access.kinds import OBJECT_KINDS
from zoho_access.kinds.base.object_kind import AnyKind
from zoho_access.model.desired import Desired
from zoho_access.model.problems import Renames, rename_key
from zoho_access.review.pairing import names, paired_users

Renamed = tuple[AnyKind, str, str]  # with its old and its new name


def renamed_objects(before: Desired, renames: Renames) -> Iterator[Renamed]:
    for noun, kind in OBJECT_KINDS.items():
        for old in kind.declared(before) or ():
            if name := renames.get(rename_key(noun, old.name)):
                yield kind, old.name, name


def renamed_subjects(before: Desired, after: Desired, objects: Sequence[Renamed]) -> list[tuple[str, str]]:
    """The old and the new subject of each object and user. Only waivers need them."""
    users = paired_users(before, after) if before.waivers else ()
    emails = [(old.email, new.email) for old, new in users if old and new and old.email != new.email]
    return [*((kind.subject(old), kind.subject(new)) for kind, old, new in objects), *emails]


def with_former_names(before: Desired, objects: Sequence[Renamed]) -> Desired:
    """So that the built-in Administrator stays known, and the `was` that made the rename is nothing new."""
    for kind in {kind for kind, _, _ in objects}:
        former = {new: old for each, old, new in objects if each is kind}
        entries = (
            each if each.id and each.was else replace(each, was=former.get(each.name, each.was))
            for each in kind.declared(before) or ()
        )
        before = kind.with_declared(before, tuple(entries))
    return before


def with_waivers_following(before: Desired, subjects: Sequence[tuple[str, str]]) -> Desired:
    """A pattern does not follow a rename, so whatever leaves one has lost its waiver."""
    left = (
        replace(waiver, subject=new)
        for waiver in before.waivers
        if waiver.is_pattern
        for old, new in subjects
        if names(waiver, old) and not names(waiver, new)
    )
    return replace(before, waivers=(*before.waivers, *left))
