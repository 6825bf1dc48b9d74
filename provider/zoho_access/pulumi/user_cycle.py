"""A User's life cycle in the provider. Each step is a plan for one declared user."""

from collections.abc import Iterable
from typing import Any

from msgspec.structs import replace
from pulumi import UNKNOWN
from pulumi.dynamic import DiffResult, ReadResult
from pulumi.output import contains_unknowns

from zoho_access.engine.judging import judge
from zoho_access.model.desired import Desired, DesiredUser
from zoho_access.model.errors import RefusedError, ZohoAccessError
from zoho_access.model.org import Org, User
from zoho_access.model.plan import Change, Plan
from zoho_access.model.text import email_key
from zoho_access.pulumi import lines
from zoho_access.pulumi.declarations import PROGRAM, Arguments, Declared, arguments_of, load_known, load_user
from zoho_access.pulumi.session import MOVED, Checked, Directory, Session
from zoho_access.report.entries import entries
from zoho_access.report.words import describe

Props = dict[str, Any]
_ABSENT = "absent"  # the id of one who is rightly not in Zoho
_LET_GO = "To drop the resource and leave the user be, set retain_on_delete or run `pulumi state delete`."

_COUNTING = "That counts the deletions so far, with those of runs refused in the last day. More may be waiting."


class UserCycle:
    def __init__(self, session: Session) -> None:
        self._session = session

    def check(self, olds: Props, news: Props) -> Props:
        """Puts the live drift into the inputs, so that it shows without a refresh."""
        arguments, session = arguments_of(news), self._session
        known = {key: value for key, value in arguments.items() if not contains_unknowns(value)}
        if "email" in arguments and "email" not in known:
            session.readdressed.add(email_key(olds.get("email", "")))
            return news | {"drift": UNKNOWN, "changes": UNKNOWN}
        want = load_known(known, whole=known == arguments)
        if known != arguments or want.reports_to in session.unsettled:
            session.unsettled.add(want.email)
        earlier = session.checked.get(want.email)  # a replacement is checked twice
        if earlier is None or earlier.arguments != known:
            session.checked[want.email] = self._check(want, known, arguments_of(olds))
        return news | session.checked[want.email].lines

    def _check(self, want: DesiredUser, arguments: Arguments, before: Arguments) -> Checked:
        org = self._session.foreseen(want.fields)
        want = self._renamed(want, org.find(email_key(before.get("email", ""))), org)
        user, plan = org.find(want.email, want.id), self._plan(want, org)
        user_id = user.id if user else None
        invites = any(each.change.before is None for each in plan.resource_changes)
        if want.email in self._session.unsettled:
            return Checked(arguments, user_id, invites, {"drift": UNKNOWN, "changes": UNKNOWN})
        # A mistake in the program is an error. Drift that no write can cure must not hold up other resources.
        if invites or arguments != before:
            _refuse_manual(plan.resource_changes)
        if plan.resource_changes:
            self._session.foresee(plan)
        said = (each for each in entries(plan) if each.status == "failing" or each.rule == "manual-change")
        drift = [lines.safe(lines.entry_line(each)) for each in said]
        return Checked(arguments, user_id, invites, {"drift": drift, "changes": _reviewed(plan)})

    def _renamed(self, want: DesiredUser, previous: User | None, org: Directory) -> DesiredUser:
        """Pinned to the one who had the old email, if Zoho can still give them the new one."""
        if want.id or previous is None or previous.subject == want.email or org.find(want.email):
            return want
        pinned = replace(want, id=previous.id)
        return pinned if any("email" in each.change.after for each in self._plan(pinned, org).writes) else want

    def diff(self, id: str, olds: Props, news: Props) -> DiffResult:
        if contains_unknowns(news["email"]):
            # With no check before it, Pulumi asks whether to delete this user ahead of a resource that it replaces.
            return DiffResult(True, ["email"] * (email_key(olds["email"]) in self._session.readdressed))
        moved = arguments_of(olds) != arguments_of(news) or olds["connection"] != news["connection"]
        emails = [email_key(props["email"]) for props in (olds, news)]
        checked = self._session.checked.get(emails[1])
        if checked is None:  # a refresh, which hands in stored inputs
            return DiffResult(moved)
        org = self._session.foreseen()
        if olds["connection"] == news["connection"]:
            _refuse_other_org(olds, org.org)
            if (user := org.find(None, id)) and user.subject not in emails and user.id != checked.user_id:
                raise _other_email(emails[0], user)
        # A resource's id cannot change, so another row in Zoho is a replacement.
        other_row = checked.user_id != id if checked.user_id else checked.invites or emails[0] != emails[1]
        return DiffResult(moved or other_row or any(map(_pending, checked.lines.values())), ["email"] * other_row)

    def write(self, id: str | None, props: Props) -> tuple[str, Props]:
        """Create, adopt and update: the plan is made again, and may hold only changes that the inputs list."""
        want = load_user(arguments_of(props))
        want = replace(want, id=want.id or (None if id == _ABSENT else id))
        org = self._session.live(want.fields, to_write=True)
        plan, reviewed = self._plan(want, org), set(props.get("changes", ()))
        _refuse_manual(each for each in plan.resource_changes if not reviewed.isdisjoint(_phrases(each)))
        if not reviewed.issuperset(_reviewed(plan)):
            raise RefusedError(MOVED)
        invited = any(each.change.before is None for each in plan.writes)
        if plan.writes:
            org = self._session.apply_to_user(plan, org.org)
        if invited:  # only now can Zoho show which of the fields it knows
            plan = self._plan(want, org)
        user = org.find(want.email, want.id)
        unsent = [each for each in plan.not_checked if each not in org.org.not_checked]
        notes = [lines.safe(f"Not checked: {each.what}. {each.reason}") for each in unsent]
        outputs = arguments_of(props) | {"connection": props["connection"], "org": plan.org.id, "not_checked": notes}
        return user.id if user else _ABSENT, outputs

    def read(self, id: str, props: Props) -> ReadResult:
        """Records Zoho's values. Not the email: `diff` would take that for an edit, and replace the person."""
        arguments = arguments_of(props)
        want = replace(load_user(arguments), id=None if id == _ABSENT else id)
        org = self._session.live(want.fields)
        _refuse_other_org(props, org.org)
        if id != _ABSENT and org.find(None, id) is None:
            return ReadResult("", {})
        for change in self._plan(want, org).resource_changes:
            for key, value in (change.change.before or {}).items():
                if key in want.fields:
                    spelling = next((each for each in arguments["fields"] if each.lower() == key.lower()), key)
                    arguments["fields"] = arguments["fields"] | {spelling: lines.safe(value)}
                elif key != "email":
                    arguments[key] = lines.safe(value)
        inputs: Props = arguments | {"connection": props["connection"], "drift": [], "changes": []}
        return ReadResult(id, props | arguments, inputs)

    def delete(self, id: str, props: Props, rosters: list[Props]) -> None:
        """Deletions come last, so by now every resource that stays has been checked."""
        if id == _ABSENT or any(each.user_id == id for each in self._session.checked.values()):
            return
        org = self._session.live(to_write=True)
        _refuse_other_org(props, org.org)
        user = org.find(None, id)
        if user is None or self._session.keeps(id, org.org):
            return
        kept = [self._kept_by(each["declared"]) for each in rosters]
        if any(user.subject in each or id in each for each in kept):
            return
        stored = email_key(props["email"])
        if stored != user.subject and any(stored in each for each in (self._session.checked, *kept)):
            raise _other_email(stored, user)
        plan = self._plan(DesiredUser(email=user.subject, id=id, status="inactive"), org)
        deletions = self._session.deletions(org.org)
        try:
            if user.status == "unknown":
                raise RefusedError(f"{user.subject}: {plan.findings[0].message}")
            _refuse_manual(plan.resource_changes)
            if plan.writes:
                self._session.apply_to_user(plan, org.org, deletions.earlier)
                deletions.note(id)
        except RefusedError as error:
            deletions.note_refusal()
            counting = [_COUNTING] if "max_removal" in str(error) else []
            raise RefusedError(error.cause, error.reasons, [*error.cures, *counting, _LET_GO]) from None

    def _kept_by(self, declared: str) -> set[str]:
        """Whom a roster declares as active: a person may move from a User into the file."""
        kept = self._session.roster_users
        if declared not in kept:
            users, day = Declared.unpack(declared).load()[0].users, self._session.terms.day
            kept[declared] = {key for each in users if each.active_on(day) for key in (each.email, each.id) if key}
        return kept[declared]

    def _plan(self, want: DesiredUser, org: Directory) -> Plan:
        settings, terms = self._session.settings, self._session.terms
        desired = Desired(
            users=(want,),
            files=(PROGRAM,),
            guards=settings.guards,
            admin_profiles=settings.admin_profiles,
            wording=settings.wording,
        )
        # A user with no drift is told from their own rows, or a thousand users would cost a million comparisons.
        plan = judge(desired, org.around(want.email, want.id), terms, declared_only=True)
        return judge(desired, org.org, terms, declared_only=True) if plan.resource_changes else plan


def _pending(value: Any) -> bool:
    return bool(value) or contains_unknowns(value)


def _phrases(change: Change) -> list[str]:
    return [lines.safe(each) for each in describe(change)]


def _reviewed(plan: Plan) -> list[str]:
    rights = ["gains admin rights"] if plan.guards.new_admins else []
    return [phrase for change in plan.writes for phrase in _phrases(change)] + rights


def _refuse_manual(changes: Iterable[Change]) -> None:
    for change in changes:
        if change.manual and change.change.after:
            hint = " If a User invites them, pass its `email` output." if "The manager" in change.manual else ""
            phrases = describe(change)
            verbs = {"invite": "invited", "deactivate": "deactivated", "reactivate": "reactivated"}
            what = verbs.get(phrases[0]) or f"changed ({', '.join(phrases)})"
            raise RefusedError(f"{change.name} cannot be {what}. {change.manual}{hint}")


def _other_email(stored: str, user: User) -> ZohoAccessError:
    return ZohoAccessError(f"The email of {stored} is now {user.subject} in Zoho. Put that in the program.")


def _refuse_other_org(olds: Props, org: Org) -> None:
    if olds.get("org") and org.info and org.info.id != olds["org"]:
        raise RefusedError(
            f"{olds['email']} is in the org {olds['org']}, and these credentials are for {org.info.name} "
            f"({org.info.id}). Check the credentials."
        )
