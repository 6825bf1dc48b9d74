"""Who gains and loses what through a change to the sections of the file other than its users."""

from collections.abc import Iterator
from datetime import date

from zoho_access.access.model import access_of
from zoho_access.kinds import OBJECT_KINDS
from zoho_access.kinds.base.object_kind import AnyKind, Said
from zoho_access.kinds.base.revisions import Revisions
from zoho_access.model.desired import Desired, DesiredObject
from zoho_access.model.plan import AccessChange
from zoho_access.model.problems import Renames, rename_key
from zoho_access.model.text import name_key
from zoho_access.plan.views import desired_view
from zoho_access.review.pairing import paired_entries


def object_changes(before: Desired, after: Desired, day: date) -> Iterator[AccessChange]:
    """A section that is taken out changes nobody's access: it is a loosened control."""
    revisions = Revisions(before, after, lambda desired: access_of(desired_view(desired, day)))
    for kind in (kind for kind in OBJECT_KINDS.values() if kind.declared(after) is not None):
        for old, new in paired_entries(kind, before, after):
            if new is None:
                message = "Is no longer declared. It stays in Zoho, where it will be reported as unexpected."
                if kind.lists_all(after, old.name):
                    yield AccessChange(kind="change", subject=kind.subject(old.name), message=message)
                continue
            changes = [*_identity_changes(kind, old, new, revisions), *kind.access_changes(old, new, revisions)]
            if not (changes or old):
                tie = f" {_tie(kind, new)}" if new.id else ""
                changes.append(("change", f"Is newly declared.{tie}"))
            elif new.id and old is None:
                changes.append(("change", _tie(kind, new)))
            for direction, message in changes:
                yield AccessChange(
                    kind=direction, subject=kind.subject(new.name), message=message, location=new.location
                )


def rename_changes(before: Desired, after: Desired, renames: Renames) -> Iterator[AccessChange]:
    for noun, kind in OBJECT_KINDS.items():
        places = {each.name: each.location for each in kind.declared(after) or ()}
        for old in kind.declared(before) or ():
            if name := renames.get(rename_key(noun, old.name)):
                message = f"Is the new name of {old.name}. That moves nobody."
                yield AccessChange(kind="change", subject=kind.subject(name), message=message, location=places[name])


def _tie(kind: AnyKind, entry: DesiredObject) -> str:
    return f"Is tied to the {kind.noun_in_words} with the id {entry.id}, whatever Zoho calls that."


def _identity_changes(
    kind: AnyKind, old: DesiredObject | None, new: DesiredObject, revisions: Revisions
) -> Iterator[Said]:
    """The file cannot show what an id or a former name stands for, so a reviewer is told of each new one."""
    reach = f"Whatever that one gives goes to {revisions.held_by(kind, [new.name])}."
    if new.id and old and old.id and old.id != new.id:
        yield "gain", f"Stands for another {kind.noun_in_words} in Zoho: id {new.id}, and no longer {old.id}. {reach}"
    elif new.id and old and not old.id:
        yield "change", _tie(kind, new)
    elif old and old.id and not new.id:
        yield "change", f"Is no longer tied to the id {old.id}, and goes by its name."
    if new.was and (old is None or (not new.id and name_key(new.was) != name_key(old.was or ""))):
        yield "gain", f"Takes over the {kind.noun_in_words} that Zoho calls {new.was}. {reach}"
