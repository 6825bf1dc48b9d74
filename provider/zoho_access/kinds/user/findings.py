"""Findings and changes for users. One fact gives one finding."""

import re
from collections.abc import Iterable
from functools import lru_cache
from sys import intern
from typing import Any

from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.base.differences import Record, differing_keys
from zoho_access.kinds.user.values import live_values, records, wanted_values
from zoho_access.model.desired import DesiredUser
from zoho_access.model.findings import Finding, LastModified, Location
from zoho_access.model.org import NotChecked, User
from zoho_access.model.plan import Change, Edit, address
from zoho_access.model.rules import NAME_RULES, finding_of, rule_table
from zoho_access.model.text import counted, listed, name_key

RULES = rule_table(
    critical={"unexpected-admin": "Active or invited with an admin profile that the file does not grant today"},
    high={
        "unexpected-user": "Active or invited, and not declared",
        "not-deactivated": "Should be inactive, has ended or has not begun, but is active",
        "wrong-profile": "Holds another profile than the file gives",
        "wrong-role": "Holds another role than the file gives",
        "unknown-status": "Has a status in Zoho that is not known to be harmless",
    },
    medium={
        "deactivated-user": "Should be active, but is deactivated, deleted or closed",
        "missing-user": "Should be active, and Zoho has no such user",
    },
    info={
        "pending-invitation": "Declared and invited, but has not joined yet",
        "dormant-admin": "Deactivated, but still holds an admin profile",
    },
) | {"wrong-field": NAME_RULES["wrong-field"]}
_NOTHING: dict[str, str] = {}
_BASIS = ("email", "status", "role", "profile")
_NO_FIRST_NAME = "Zoho's newest specification needs a first name for an invitation. Add first_name."
_CLEARED_FIRST_NAME = "Zoho's newest specification does not let a first name be empty."
_FIELD_CURE = " Check the field's API name."
_UNSENT_CURES = dict.fromkeys(("role", "profile", "first_name", "last_name"), "")
_UNSENT_CURES["reports_to"] = " Switch on reporting hierarchy in Zoho."


def compare_declared(comparison: Comparison) -> None:
    unequal: dict[str, tuple[Record, Record]] = {}  # each pair once: in a re-org, hundreds differ in one way
    unsent: dict[str, int] = {}
    notable = []
    for want in comparison.desired.users:
        user = comparison.matches.get(want.email)
        if user is None or user.status == "deleted":
            _absent(comparison, want, user)
        elif user.status == "unknown" or (user.status == "inactive" and not want.active_on(comparison.day)):
            _Subject(comparison, want, user).report_standing()
        else:
            wanted, live = records(comparison, want, user, unsent)
            pair = ""
            if wanted != live:
                unequal.setdefault(pair := intern(repr((wanted, live))), (wanted, live))
            if pair or not user.confirmed or comparison.admin_reason_of(user):
                notable.append((want, user, pair))
    differences = differing_keys(unequal)
    for want, user, pair in notable:
        _Subject(comparison, want, user).report_differences(differences[pair] if pair else set())
    for key, count in sorted(unsent.items()):
        reason = f"Zoho did not send it.{_UNSENT_CURES.get(key, _FIELD_CURE)}"
        comparison.not_checked.append(NotChecked(f"{key} of {counted(count, 'user')}", reason))


def compare_undeclared(comparison: Comparison) -> None:
    for user in comparison.org.users:
        if user.id not in comparison.declared_by_id and user.status != "deleted":
            subject = _Subject(comparison, None, user)
            if user.status == "active":
                subject.report_undeclared()
            else:
                subject.report_standing()


def _absent(comparison: Comparison, want: DesiredUser, gone: User | None) -> None:
    if not want.active_on(comparison.day):
        return
    after = {
        key: value for key, value in wanted_values(comparison, want).items() if value and key not in ("status", "id")
    }
    # Zoho needs a last name, and itself makes one from the address when it has none.
    after.setdefault("last_name", re.sub(r"[^\w.]", " ", want.email.partition("@")[0])[:50])
    state = f"is {gone.zoho_status} in Zoho" if gone else "Zoho has no such user"
    found = finding_of(
        RULES,
        "deactivated-user" if gone else "missing-user",
        want.email,
        f"Should be active, but {state}.{name_hints(comparison, want.role, after.get('profile'))}",
        field="status",
        desired="active",
        actual="deleted" if gone else None,
        location=want.location,
        last_modified=_last_modified(gone) if gone else None,
    )
    where = address("user", want.email)
    # The address may be a pinned user's. Apply can rename only one who is still invited.
    holder = comparison.users_by_email.get(want.email)
    taken = holder and holder.status != "deleted" and (holder.status != "active" or holder.confirmed)
    manual = f"Another user has the email {want.email}." if taken else None
    former = comparison.users_by_email.get(want.was or "")
    if former and former.status != "deleted":
        cure = "To rename them, take that entry out. To invite somebody else, take 'was' out."
        manual = manual or f"They were {want.was}, but another entry stands for that user. {cure}"
    if comparison.report(found, where, ["email"]):
        edit = Edit(("create",), None, after)
        warning = None if manual or "first_name" in after else _NO_FIRST_NAME
        comparison.changes.append(
            Change(address=where, type="user", name=want.email, change=edit, manual=manual, warning=warning)
        )


def _last_modified(user: User) -> LastModified | None:
    known = user.modified_by or user.modified_at
    return LastModified(user.modified_by or None, user.modified_at or None) if known else None


@lru_cache(maxsize=1024)
def _edit(values: tuple[tuple[str, str, str], ...]) -> Edit:
    """From each key with its old and new value. Those who change alike share one, to save memory."""
    return Edit(("update",), {key: old for key, old, _ in values}, {key: new for key, _, new in values})


class _Subject:
    """One user who exists in Zoho."""

    def __init__(self, comparison: Comparison, want: DesiredUser | None, user: User) -> None:
        self._comparison, self._want, self._user = comparison, want, user
        self._name = want.email if want else user.subject
        shares_email = comparison.email_of(user.id) != self._name
        self._address = address("user", f"{self._name}#{user.id}" if shares_email else self._name)
        self._admin_reason = comparison.admin_reason_of(user)
        self._live = live_values(user, comparison.email_of(user.manager_id or ""))
        self._wanted = wanted_values(comparison, want) if want else {"status": "inactive"}
        self._to_change: set[str] = set()
        self._words = comparison.desired.wording

    def report_standing(self) -> None:
        """For one whose values are not compared: rightly inactive, or of unknown status."""
        profile = self._live["profile"]
        if self._user.status == "unknown":
            held = f"the {'admin ' if self._admin_reason else ''}profile {profile}"
            message = f"Has the status '{self._user.zoho_status}', which may give access, and {held}. Check it in Zoho."
            self._comparison.report(self._finding("unknown-status", message, "status", actual=self._user.zoho_status))
        elif self._admin_reason:
            message = f"Deactivated, but still holds the admin profile {profile}."
            self._comparison.report(self._finding("dormant-admin", message, "profile", desired=None))

    def report_undeclared(self) -> None:
        cure = ["status"] if self._comparison.desired.unmanaged == "deactivate" else []
        where = f"not in {listed(self._comparison.desired.files, 2) or 'the file'}"
        if self._admin_reason:
            self._report(self._finding("unexpected-admin", f"{self._admin_words()}, and is {where}.", "profile"), cure)
        else:
            state = "Active" if self._user.confirmed else "Invited"
            message = f"{state} with role {self._live['role']} and profile {self._live['profile']}, but {where}."
            self._report(self._finding("unexpected-user", message, "status", desired=None), cure)
        self._propose(self._to_change)

    def report_differences(self, keys: set[str]) -> None:
        assert self._want
        user, comparison = self._user, self._comparison
        keys = keys - self._held_duplicates()
        expected_admin = self._want.active_on(comparison.day) and comparison.holds_wanted_profile(self._want, user)
        expected_admin = expected_admin and bool(user.profile and comparison.known_as_admin(user.profile.id))
        ungranted = bool(self._admin_reason) and not expected_admin
        if ungranted and user.status == "active":
            leaves_as_admin = "status" in keys and self._wants_admin_profile()
            stands = self._report_unexpected_admin(keys & ({"status"} if leaves_as_admin else {"status", "profile"}))
            # Its waiver excuses the profile, and never access that the file denies.
            keys = keys - ({"status", "profile"} if stands else {"profile"})
        elif ungranted and "profile" not in keys:
            self.report_standing()
        for key in sorted(keys):
            if key == "profile" and self._wanted["status"] == "inactive" and self._wants_admin_profile():
                # A leaver is never promoted on the way out: the deactivation might fail.
                comparison.report(self._difference(key), self._address, ["status"])
            else:
                self._report(self._difference(key), [key])
        if user.status == "active" == self._wanted["status"] and not user.confirmed:
            comparison.report(self._finding("pending-invitation", "Invited, but has not joined yet.", None))
        keeps_profile = "profile" not in self._to_change and not comparison.holds_wanted_profile(self._want, user)
        if ungranted and user.status == "inactive" and keeps_profile and self._to_change:
            manual = f"Reactivating would bring back an admin profile that the {self._words.source} does not give them."
            self._propose(self._to_change, manual)
            return
        if (
            "status" in self._to_change
            and user.status == "inactive"
            and user.subject not in (self._name, self._want.was)
        ):
            manual = (
                f"The id {user.id} is that of {user.subject}, who is deactivated. If this is the same person, "
                f"add 'was: {user.subject}'. If not, take the id out."
            )
            self._propose(self._to_change, manual)
            return
        if "id" in self._to_change:
            # This may be somebody else, so access is only taken away.
            demoted = ungranted and user.status == "active" and not self._wants_admin_profile()
            safe = {"status"} if self._wanted["status"] == "inactive" else {"profile"} if demoted else set()
            manual = f"A user's id cannot change. Check who this is, then correct the id in the {self._words.source}."
            self._propose(self._to_change - safe, manual)
            self._to_change &= safe
        self._propose(self._to_change)

    def _held_duplicates(self) -> set[str]:
        """Where they hold one of several roles or profiles of the wanted name, `duplicate-name` says it all."""
        catalogs = {"role": self._comparison.roles} | (
            {} if self._admin_reason else {"profile": self._comparison.profiles}
        )
        same = (key for key in catalogs if name_key(self._wanted.get(key, "")) == name_key(self._live[key]))
        return {key for key in same if catalogs[key].is_ambiguous(self._wanted.get(key, ""))}

    def _wants_admin_profile(self) -> bool:
        comparison, name = self._comparison, self._wanted.get("profile", "")
        profile = comparison.profiles.named(name)
        return name_key(name) in comparison.granted_profiles or bool(profile and profile.id in comparison.admin_reasons)

    def _report_unexpected_admin(self, keys: set[str]) -> bool:
        """False if it is waived."""
        assert self._want
        manual, profile = None, self._wanted.get("profile")
        if "status" in keys:
            why = f"but {self._why_inactive()}"
        elif "profile" in keys:
            elevated = self._want.elevated
            ended = elevated and elevated.until < self._comparison.day
            why = f"but should hold {profile}" + (
                f": the elevation ended on {elevated.until}" if elevated and ended else ""
            )
        elif profile:
            why = f"and the {self._words.source} does not say that this is an admin profile"
            manual = f"{self._words.switch_off}, or list the profile under {self._words.admin_profiles}."
        else:
            why = f"but the {self._words.source} gives them no profile"
            manual = f"The {self._words.source} does not say which profile they should hold instead. Add one."
        message = f"{self._admin_words()}, {why}.{name_hints(self._comparison, profile=profile)}"
        found = self._finding("unexpected-admin", message, "profile")
        if (stands := self._report(found, keys)) and manual and not self._profile_is_being_cured():
            self._propose((), manual)
        return stands

    def _profile_is_being_cured(self) -> bool:
        """Whether the file switches off every permission that makes the user's profile an admin profile."""
        assert self._user.profile
        profile = self._comparison.profiles.by_id[self._user.profile.id]
        key = name_key(profile.name)
        declared = next((each for each in self._comparison.desired.profiles or () if name_key(each.name) == key), None)
        if declared is None or profile.builtin_admin or key in self._comparison.granted_profiles:
            return False
        return all(declared.wants(name) is False for name in profile.admin_permissions)

    def _admin_words(self) -> str:
        assert self._user.profile
        verb = "Holds" if self._user.confirmed else "Is invited with"
        profile = self._comparison.profiles.by_id[self._user.profile.id]
        if profile.builtin_admin or not profile.admin_permissions:
            return f"{verb} the admin profile {profile.name}"
        return f"{verb} the profile {profile.name}, which {self._admin_reason}"

    def _why_inactive(self) -> str:
        assert self._want
        return self._want.why_inactive(self._comparison.day).removeprefix("they ")

    def _difference(self, key: str) -> Finding:
        wanted, live = self._wanted[key], self._live[key]
        if key == "status" and wanted == "active":
            return self._finding("deactivated-user", "Should be active, but is deactivated in Zoho.", key)
        if key == "status":
            return self._finding("not-deactivated", f"Active in Zoho, but {self._why_inactive()}.", key)
        if key in ("role", "profile"):
            hint = name_hints(self._comparison, **{key: wanted})
            return self._finding(f"wrong-{key}", f"Has the {key} {live} in Zoho, should have {wanted}.{hint}", key)
        live, wanted = (f"'{text}'" if text else "empty" for text in (live, wanted))
        return self._finding("wrong-field", f"The {key} is {live} in Zoho, should be {wanted}.", key)

    def _finding(self, rule: str, message: str, key: str | None, **details: Any) -> Finding:
        values = {"desired": self._wanted.get(key), "actual": self._live[key]} if key else {}
        location = self._want.location if self._want else None
        modified = _last_modified(self._user)
        return finding_of(
            RULES,
            rule,
            self._name,
            intern(message),
            field=key,
            location=location,
            last_modified=modified,
            **values | details,
        )

    def _report(self, found: Finding, cure: Iterable[str]) -> bool:
        keys = set(cure)
        if unwaived := self._comparison.report(found, self._address, keys):
            self._to_change |= keys
        return unwaived

    def _propose(self, keys: Iterable[str], manual: str | None = None) -> None:
        changed = sorted(keys)
        if changed or manual:
            edit = _edit(tuple((key, self._live[key], self._wanted[key]) for key in changed))
            after = edit.after
            is_rehire = after.get("status") == "active" and bool(after.keys() & {"role", "profile"})
            self._comparison.changes.append(
                Change(
                    address=self._address,
                    type="user",
                    name=self._name,
                    id=self._user.id,
                    change=edit,
                    basis={key: self._live[key] for key in _BASIS if key not in after},
                    manual=manual,
                    warning=_CLEARED_FIRST_NAME if after.get("first_name") == "" and not manual else None,
                    first=_NOTHING,
                    undo={"status": "inactive"} if is_rehire and not manual else _NOTHING,
                    modified_at=self._user.modified_at,
                )
            )


def name_hints(comparison: Comparison, role: str | None = None, profile: str | None = None) -> str:
    """Says so when the file names a role or profile that the org lacks and that apply would not create."""
    hints = ""
    desired = comparison.desired
    for name, catalog, section in (
        (role, comparison.roles, desired.roles),
        (profile, comparison.profiles, desired.profiles),
    ):
        if name and not catalog.named(name) and all(name_key(each.name) != name_key(name) for each in section or ()):
            hints += f" {catalog.absence(name)}"
    return hints


def report_unknown_names(comparison: Comparison) -> None:
    """Where no other finding would: a typo should show before its day comes."""
    day, desired = comparison.day, comparison.desired
    dormant: dict[tuple[str, str], Location | None] = {
        ("profile", name): desired.locations.get("admin_profiles") for name in desired.admin_profiles
    }
    for want in desired.users:
        if want.elevated and day <= want.elevated.until:
            idle = want.profile if want.profile_on(day) == want.elevated.profile else want.elevated.profile
            dormant.setdefault(("profile", idle or ""), want.location)
        if want.starts and day < want.starts:
            dormant.setdefault(("role", want.role or ""), want.location)
            dormant.setdefault(("profile", want.profile or ""), want.location)
    for (kind, name), location in dormant.items():
        complete = comparison.roles.complete if kind == "role" else comparison.profiles.complete
        if complete and (hint := name_hints(comparison, **{kind: name})):
            comparison.report(
                finding_of(NAME_RULES, "unknown-name", f"{kind}:{name}", hint.strip(), location=location, source="file")
            )
