"""Makes the access files say what Zoho holds, and proves it before anything is saved."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from zoho_access import files
from zoho_access.access_file.accept.decisions import Decisions, HeldBack
from zoho_access.access_file.accept.renames import with_renames
from zoho_access.access_file.accept.rewrite import rewrite
from zoho_access.access_file.accept.updates import SECTIONS, Update, subject_key, unintended
from zoho_access.access_file.load import MOST_MEGABYTES, load_bytes
from zoho_access.kinds import KINDS, names_in_file, with_names
from zoho_access.model.desired import Desired
from zoho_access.model.errors import InputError, ZohoAccessError
from zoho_access.model.org import Org
from zoho_access.model.plan import Plan
from zoho_access.model.problems import Renames, shown
from zoho_access.model.text import did_you_mean, listed, printable

_MOST_ROUNDS = 10


class Acceptance(NamedTuple):
    before: Mapping[str, bytes]
    after: Mapping[str, bytes]
    updates: list[Update]
    held_back: list[HeldBack]
    plan: Plan  # of the files as they are after

    @property
    def changed_files(self) -> list[str]:
        return [name for name, data in self.after.items() if data != self.before[name]]


def accept(
    sources: Mapping[str, bytes], org: Org, plan_for: Callable[[Desired], Plan], subjects: Sequence[str] = ()
) -> Acceptance:
    """The files with Zoho's values for the named subjects, or for all. Touches no disk: see `save`."""
    desired = load_bytes(sources)
    named = _named(subjects, desired, org)
    current, plan, updates = sources, plan_for(desired), list[Update]()
    for _ in range(_MOST_ROUNDS):
        decisions = Decisions(desired, org, plan, named)
        if not (decisions.updates or decisions.renames):
            return Acceptance(sources, current, updates, list(decisions.held.values()), plan)
        del plan  # a large org's is too big to hold twice
        if decisions.renames:
            current, desired = _renamed(current, decisions.renames)
            updates += (Update(KINDS[noun].plural, name, None, {}) for (noun, _), name in decisions.renames.items())
        current = rewrite(current, desired, decisions.updates)
        try:
            edited = load_bytes(current)
            plan = plan_for(edited)
        except InputError as error:
            raise _invalid(error) from None
        _prove(desired, decisions, edited, plan)
        desired = edited
        updates += decisions.updates
    raise _unsafe("each edit would make another one necessary")


def _renamed(sources: Mapping[str, bytes], renames: Renames) -> tuple[Mapping[str, bytes], Desired]:
    try:
        expected, edited = load_bytes(sources, renames), with_renames(sources, renames)
        desired = load_bytes(edited)
    except InputError as error:
        raise _invalid(error) from None
    if others := unintended(expected, [], desired):  # as when a role and a profile share one anchor
        raise _unsafe(f"the rename would also change {listed(others)}")
    return edited, desired


def save(acceptance: Acceptance) -> None:
    """Writes all the changed files or none, and refuses if any file is no longer as it was read."""
    for name, data in acceptance.before.items():
        if files.read_bytes(Path(name), most_megabytes=MOST_MEGABYTES) != data:
            raise InputError.at(name, "Changed while accept was running, so nothing was written. Run it again.")
    written: list[str] = []
    try:
        for name in acceptance.changed_files:
            files.write_atomically(Path(name), acceptance.after[name])
            written.append(name)
    except BaseException:
        for name in written:
            files.write_atomically(Path(name), acceptance.before[name])
        raise


def _named(subjects: Sequence[str], desired: Desired, org: Org) -> set[str]:
    known = {subject_key(each): each for each in _subjects(desired, org)} if subjects else {}
    if unknown := [each for each in subjects if subject_key(each) not in known]:
        advice = f" Name an email, or one of {', '.join(kind.subject('NAME') for kind in SECTIONS.values())}."
        raise ZohoAccessError(
            "\n".join(
                f"Neither the file nor Zoho has {shown(each)}.{printable(did_you_mean(each, known.values())) or advice}"
                for each in unknown
            )
        )
    named = {subject_key(each) for each in subjects}
    # Whatever was renamed goes by either name.
    emails = {user.id: user.subject for user in org.users if user.status != "deleted"}
    pairs = [{user.email, emails.get(user.id or "") or user.was or user.email} for user in desired.users]
    declared = {user.email for user in desired.users}
    pairs = [pair for pair in pairs if not pair <= declared]
    called = with_names(org, names_in_file(desired, org))
    for kind in SECTIONS.values():
        renamed = (each for each in kind.live(called) or () if each.renamed_from is not None)
        pairs += ({subject_key(kind.subject(name)) for name in (each.name, each.zoho_name)} for each in renamed)
    return named.union(*(pair for pair in pairs if pair & named))


def _subjects(desired: Desired, org: Org) -> Iterable[str]:
    yield from (user.email for user in desired.users)
    yield from (user.subject for user in org.users)
    for kind in SECTIONS.values():
        yield from (kind.subject(each.name) for each in (*(kind.declared(desired) or ()), *(kind.live(org) or ())))


def _prove(before: Desired, decisions: Decisions, after: Desired, plan: Plan) -> None:
    if others := unintended(before, decisions.updates, after):
        raise _unsafe(f"the edit would not have just the intended effect on {listed(others)}")
    left = {each.identity for each in plan.findings}
    if stuck := sorted({each.subject for each in decisions.answered if each.identity in left}):
        raise _unsafe(f"the file has no way to say what Zoho holds for {listed(stuck)}")
    added = {each.name for each in decisions.updates if each.section == "users" and each.before is None}
    admins = [user.email for user in after.users if user.email in added and decisions.standing(user)]
    if unnamed := [email for email in admins if not decisions.is_named(email)]:
        raise _unsafe(f"the defaults would make an admin of {listed(unnamed)}")


def _invalid(error: InputError) -> ZohoAccessError:
    causes = " ".join(problem.message for problem in error.problems[:3])
    return _unsafe(f"the file would no longer be valid: {causes.rstrip('.')}")


def _unsafe(cause: str) -> ZohoAccessError:
    return ZohoAccessError(f"Nothing was changed, since {printable(cause)}. Name other subjects, or edit it by hand.")
