"""Decides which live values answer a plan's findings, and which must wait until someone names them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from zoho_access.access_file.accept.likely_renames import LikelyRenames
from zoho_access.access_file.accept.updates import SECTIONS, Update, entries, entry_key, subject_key
from zoho_access.access_file.export import pin
from zoho_access.kinds import DRIFT_RULES, OBJECT_KINDS, PROFILE, with_names
from zoho_access.kinds.base.directory import FileNames
from zoho_access.kinds.base.object_kind import AnyKind
from zoho_access.kinds.user.accept import answer
from zoho_access.kinds.user.likeness import name_in, names_of
from zoho_access.kinds.user.values import file_values, why_not_declarable
from zoho_access.model.desired import Desired, DesiredUser
from zoho_access.model.findings import Finding, Severity
from zoho_access.model.org import ADMIN_PERMISSIONS, ADMINISTRATOR, Org, User
from zoho_access.model.plan import Plan
from zoho_access.model.problems import rename_key
from zoho_access.model.scalars import is_email
from zoho_access.model.shapes import Values, Whole
from zoho_access.model.text import listed, name_key


class HeldBack(NamedTuple):
    subject: str
    reason: str  # completes "Accepting it would ..."
    names: tuple[str, ...]  # the subjects to name in order to accept it; none where the file must be edited


class Decisions:
    """One round. Accepting a fact may uncover another, so the caller plans again and asks anew."""

    def __init__(self, desired: Desired, org: Org, plan: Plan, named: Collection[str]) -> None:
        self.updates: list[Update] = []
        self.renames: dict[tuple[str, str], str] = {}  # a round that has any makes no other change to an entry
        self.answered: list[Finding] = []
        self.held: dict[str, HeldBack] = {}
        self._desired, self._day, self._named = desired, plan.as_of, named
        org = with_names(org, plan.names)
        self._names = FileNames(org)
        self._declared = entries(desired)
        self._rows = {user.id: user for user in org.users if user.status != "deleted"}
        self._active_rows = Counter(user.subject for user in org.users if user.status in ("active", "unknown"))
        self._objects: dict[tuple[str, str], Any] = {
            entry_key(section, each.name): each for section, kind in SECTIONS.items() for each in kind.live(org) or ()
        }
        known = {name_key(each.name) for each in org.profiles if each.is_evidently_admin}
        known.update(desired.declared_admin_profiles())
        # Admin profiles in Zoho that the file does not call so.
        self._hidden = {
            name_key(each.name) for each in org.profiles if each.admin_permissions or each.builtin_admin
        } - known
        self._admin = known | self._hidden
        self._unnamed_holders = {key: self._find_unnamed_holders(key) for key in self._hidden}
        self._pins_users = all(user.id for user in desired.users)  # a new entry is like the others
        emails = {user.subject for user in org.users}
        self._absent_leavers = {  # by name: any of them may be in Zoho under another email
            name_in(user): user
            for user in desired.users
            if not user.active_on(self._day) and user.id not in self._rows and emails.isdisjoint((user.email, user.was))
        }
        self._updated_profiles: set[str] = set()
        self._decide(plan)

    def standing(self, user: DesiredUser) -> int:
        """What the entry grants from today on: 2 for an admin, 1 for an admin by elevation, else 0."""
        if user.status != "active" or (user.until or self._day) < self._day:
            return 0
        if name_key(user.profile or "") in self._admin:
            return 2
        elevated = user.elevated
        return int(elevated is not None and elevated.until >= self._day and name_key(elevated.profile) in self._admin)

    def is_named(self, subject: str) -> bool:
        return subject_key(subject) in self._named

    def _decide(self, plan: Plan) -> None:
        doubts = LikelyRenames(plan.findings)
        for subject, other, reason in doubts.held_back():
            if self._is_chosen(subject) or self._is_chosen(other):
                self.held[subject] = HeldBack(subject, reason, ())
        by_subject = defaultdict(list)
        for each in plan.findings:
            is_drift = each.rule in DRIFT_RULES and each.rule not in ("duplicate-name", "renamed")
            if is_drift and each.waiver is None and each.severity is not Severity.INFO and not doubts.touch(each):
                by_subject[each.subject].append(each)
        if self._rename([each for each in plan.findings if each.rule == "renamed" and each.waiver is None]):
            return
        # Objects come first, since a permission that is accepted changes what its holders need.
        for subject in sorted(by_subject, key=lambda each: (is_email(each), each)):
            kind, _, name = subject.partition(":")
            if is_email(subject):
                self._user(subject, by_subject[subject])
            elif kind in OBJECT_KINDS and self._is_chosen(subject):
                self._object(OBJECT_KINDS[kind], name, by_subject[subject])
        if self.renames:  # of users; the rest is decided again once the references have followed
            self.updates, self.answered = [], []

    def _rename(self, findings: list[Finding]) -> bool:
        wanted = {}
        for each in (each for each in findings if self._is_chosen(each.subject) and (each.actual or "").strip()):
            kind, name = OBJECT_KINDS[each.subject.partition(":")[0]], each.desired or ""
            hidden = kind is PROFILE and name_key(name) in self._hidden
            if hidden and self._objects[entry_key(kind.plural, name)].builtin_admin and not self.is_named(each.subject):
                self._hold(each.subject, f"make an admin of whoever holds it, as it is Zoho's {each.actual}")
            else:
                wanted[entry_key(kind.plural, name)] = kind, each
        while clashes := [
            key
            for key, (kind, each) in wanted.items()
            if (new := entry_key(kind.plural, each.actual or "")) in self._declared and new not in wanted
        ]:
            for kind, each in map(wanted.pop, clashes):
                self._hold(each.subject, f"give two entries the name {each.actual}", kind.subject(each.actual or ""))
        for key, (kind, each) in wanted.items():
            new_name = (each.actual or "").strip()
            self.renames[rename_key(kind.noun, key[1])] = new_name
            self.answered.append(each)
            # Offline, only the name Administrator tells the built-in profile.
            unlisted = key[1] not in map(name_key, self._desired.admin_profiles) and name_key(new_name) != ADMINISTRATOR
            if kind is PROFILE and self._objects[key].builtin_admin and unlisted:
                self.updates.append(Update("admin_profiles", new_name, None, {}))
        return bool(wanted)

    def _is_chosen(self, subject: str) -> bool:
        return not self._named or self.is_named(subject)

    def _accept(self, update: Update, findings: Sequence[Finding]) -> None:
        if update.values != {} or update.before is None or isinstance(update.values, Whole):
            self.updates.append(update)
            self.answered += findings

    def _hold(self, subject: str, reason: str, *also_name: str) -> None:
        self.held.setdefault(subject, HeldBack(subject, reason, (subject, *also_name)))

    def _user(self, email: str, findings: list[Finding]) -> None:
        declared: DesiredUser | None = self._declared.get(("users", email))
        row = self._rows.get(declared.id or "") if declared else None
        row = row or self._names.users.get(email)
        if declared and declared.was and (row is None or row.status == "deleted"):
            row = self._names.users.get(declared.was, row)
        if declared:  # one entry cannot also answer for a second row with the same email
            findings = [each for each in findings if each.location]
        elif row is None or why_not_declarable(row) or self._active_rows[email] > 1:
            return
        profile = row.profile.name.strip() if row and row.profile else ""
        if any(each.rule == "unexpected-admin" for each in findings) and not self._admits(email, declared, profile):
            return
        if declared and self._is_chosen(email):
            self._declared_user(declared, profile, findings)
        elif row and self._is_chosen(email):
            self._new_user(row, profile, findings)

    def _admits(self, email: str, declared: DesiredUser | None, profile: str) -> bool:
        """Whether an unexpected admin is accepted now. The file must first call their profile an admin profile."""
        key, subject = name_key(profile), f"profile:{profile}"
        holders = self._unnamed_holders.get(key, [])
        as_declared = (
            declared and declared.active_on(self._day) and name_key(declared.profile_on(self._day) or "") == key
        )
        agreed = self.is_named(email) and (not holders or self.is_named(subject))
        if agreed or (as_declared and self.is_named(subject)):
            if key in self._hidden and key not in self._updated_profiles:
                self._updated_profiles.add(key)
                self.updates.append(Update("admin_profiles", profile, None, {}))
            return key not in self._hidden
        if not self._is_chosen(email):
            return False
        if as_declared:
            self._hold(subject, f"make an admin of {listed(holders)}")
        elif holders and not self.is_named(subject):
            self._hold(email, f"make them an admin, like all who hold {profile}: {listed(holders)}", subject)
        else:
            self._hold(email, f"make them an admin, with the profile {profile}")
        return False

    def _find_unnamed_holders(self, key: str) -> list[str]:
        return [
            user.email
            for user in self._desired.users
            if key in (name_key(user.profile or ""), name_key(user.elevated.profile if user.elevated else ""))
            and self.standing(user)
            and not self.is_named(user.email)
        ]

    def _new_user(self, row: User, profile: str, findings: list[Finding]) -> None:
        if name_key(profile) in self._admin and not self.is_named(row.subject):
            self._hold(row.subject, f"make them an admin, with the profile {profile}")
        elif (names := names_of(row) & self._absent_leavers.keys()) and not self.is_named(row.subject):
            leaver = self._absent_leavers[min(names)]
            why = f"they have the name of {leaver.email}, and {leaver.why_inactive(self._day)}"
            self._hold(row.subject, f"let them have access, though {why}")
        else:
            values = {key: value for key, value in file_values(row, self._names).items() if key != "fields"}
            values |= pin(row.id, self._pins_users)
            self._accept(Update("users", row.subject, None, values), findings)

    def _declared_user(self, user: DesiredUser, profile: str, findings: list[Finding]) -> None:
        values: Values = {}
        answered = []
        # An inactive user has no other drift.
        for each in [each for each in findings if each.rule == "deactivated-user"] or findings:
            new = answer(each, user, profile, self._day)
            if "fields" in new:
                new = {"fields": values.get("fields", {}) | new["fields"]}
            if new and ("users", new.get("email")) not in self._declared:
                values |= new
                answered.append(each)
        update = Update("users", user.email, user, values)
        is_another_person = "email" in values or "id" in values
        before = 0 if is_another_person else self.standing(user)
        if self.standing(update.after()) > before and not self.is_named(user.email):
            self._hold(user.email, f"make {values.get('email', 'them')} an admin in the file")
        elif update.after().active_on(self._day) > user.active_on(self._day) and not self.is_named(user.email):
            self._hold(user.email, f"let them have access, though {user.why_inactive(self._day)}")
        elif "email" in values:
            self.renames[rename_key("user", user.email)] = values["email"]
        else:
            self._accept(update, answered)

    def _object(self, kind: AnyKind, name: str, findings: list[Finding]) -> None:
        key, subject = entry_key(kind.plural, name), findings[0].subject
        declared, live = self._declared.get(key), self._objects.get(key)
        if live is None:
            if declared and (why := kind.held_back_from_removal(declared, self._desired, named=self.is_named(subject))):
                self._hold(subject, why)
            elif declared:
                self._accept(Update(kind.plural, declared.name, declared, None), findings)
            return
        if (declared is None and live.renamed_from is not None) or kind.why_not_declarable(live):
            return  # another entry has its name, or the file cannot say what it holds
        if declared and declared.id not in (None, live.id):
            self._repin(kind, declared, live.id, [each for each in findings if each.field == "id"], subject)
            return
        values, answered, held_back = kind.accept(declared, live, findings, self._names, named=self.is_named(subject))
        if declared is None and values is not None:
            others = kind.declared(self._desired) or ()
            values = pin(live.id, bool(others) and all(each.id for each in others)) | values
        if held_back:
            self._hold(subject, held_back)
        if values is not None:
            self._accept(Update(kind.plural, (declared or live).name.strip(), declared, values), answered)
            if kind is PROFILE and any(map(values.get("permissions", {}).get, ADMIN_PERMISSIONS)):
                self._updated_profiles.add(name_key(name))

    def _repin(self, kind: AnyKind, declared: Any, live_id: str, findings: list[Finding], subject: str) -> None:
        if not self.is_named(subject):
            self._hold(subject, f"tie it to another {kind.noun} (id {live_id}) than the file has")
        elif findings:
            self._accept(Update(kind.plural, declared.name, declared, {"id": live_id}), findings)
