"""Compares two snapshots of one org. Users and objects go by id, so a new name or email changes nobody's access."""

from collections import Counter
from pathlib import Path

from zoho_access.access.effects import Difference, moves_by_id
from zoho_access.engine.reading import every_part
from zoho_access.kinds import OBJECT_KINDS, with_names
from zoho_access.kinds.base.comparison import Comparison
from zoho_access.model.dates import today
from zoho_access.model.desired import Desired
from zoho_access.model.diff import Diff, Taken
from zoho_access.model.errors import InputError
from zoho_access.model.org import Org
from zoho_access.plan.build import org_name
from zoho_access.plan.views import live_view
from zoho_access.zoho import snapshot
from zoho_access.zoho.reading import RENAMED_ADMIN, UNLISTED_USERS


def diff(old_path: Path, new_path: Path) -> Diff:
    old, new = orgs = [snapshot.load(path, every_part()) for path in (old_path, new_path)]
    _check_same_org(old, new, old_path, new_path)
    names = _shared_names(old, new)
    before, after = (live_view(Comparison(Desired(users=()), with_names(org, names), today())) for org in orgs)
    effects, possible, uncovered = Difference(before, after, proven=True).effects(
        moves_by_id(before.users, after.users)
    )
    gaps = {gap.what for org in orgs for gap in org.not_checked} & {UNLISTED_USERS, RENAMED_ADMIN}
    return Diff(
        org=org_name(new if new.info else old),
        old=Taken(str(old_path), old.read_at),
        new=Taken(str(new_path), new.read_at),
        effects=effects,
        possible_effects=possible,
        effects_not_covered=(*uncovered, *sorted(gaps)),
    )


def _check_same_org(old: Org, new: Org, old_path: Path, new_path: Path) -> None:
    if old.info and new.info:
        if old.info.id == new.info.id:
            return
        cause = (
            f"Is a snapshot of {new.info.name} ({new.info.id}), and {old_path} is of {old.info.name} ({old.info.id})."
        )
    elif {user.id for user in old.users}.isdisjoint(user.id for user in new.users):  # ids are an org's own
        cause = f"Has no user in common with {old_path}, so it is of another org."
    else:
        return
    raise InputError.at(new_path, f"{cause} Compare two snapshots of one org.")


def _shared_names(old: Org, new: Org) -> dict[str, dict[str, str]]:
    """Each object's newest name. Where several have it, all but the one that has it today get their id beside it."""
    names = {}
    for noun, kind in OBJECT_KINDS.items():
        then, now = ({each.id: each.name for each in kind.live(org) or ()} for org in (old, new))
        present, ever = Counter(now.values()), Counter((then | now).values())
        names[noun] = {
            key: name if (present if key in now else ever)[name] == 1 else f"{name} (id {key})"
            for key, name in (then | now).items()
        }
    return names
