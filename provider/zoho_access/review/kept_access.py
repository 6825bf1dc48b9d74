"""Why somebody keeps access or admin rights that the file has stopped giving them."""

from datetime import date

from zoho_access.kinds import finding
from zoho_access.model.desired import Desired, DesiredUser
from zoho_access.model.org import ADMIN_PERMISSIONS
from zoho_access.model.plan import Plan
from zoho_access.model.text import listed, name_key
from zoho_access.model.waivers import WaiverIndex, waiver_for

_NEEDS_A_PERSON = "A plan will report an unexpected admin, which apply cannot fix"


class KeptAccess:
    """Each answer is the reason, in whole sentences, or None when apply will take the thing away."""

    def __init__(self, before: Desired, after: Desired, today: date, plan: Plan | None) -> None:
        self._today = today
        self._waivers = WaiverIndex(after.waivers)
        self.admin_profiles = self._unrevoked_profiles(before, after)  # the reason, by name key
        live = plan.live if plan else None
        self._live_admins = {name_key(each.name) for each in live.profiles if each.admin} if live else set()
        self._manual = {
            change.name: f"apply will not change that. {change.manual}"
            for change in (plan.resource_changes if plan else ())
            if change.type == "user" and change.manual and change.change.before
            if {"status", "profile"} & change.change.after.keys()
        }

    def _unrevoked_profiles(self, before: Desired, after: Desired) -> dict[str, str]:
        """Profiles that the file no longer calls admin profiles, and whose admin permissions apply leaves on."""
        reasons = {}
        now, still_declared = (
            {name_key(each.name): each for each in after.profiles or ()},
            after.declared_admin_profiles(),
        )
        for old in before.profiles or ():
            key, granted = name_key(old.name), [name for name in ADMIN_PERMISSIONS if old.wants(name)]
            if not granted or key in still_declared:
                continue
            if left := [name for name in granted if key not in now or now[key].wants(name) is None]:
                cause = f"the file no longer mentions {listed(left)} of {old.name}, so apply will not turn that off"
                reasons[key] = f"{cause}. {_NEEDS_A_PERSON}: declare it as false."
            elif why := self._waived("wrong-permission", f"profile:{old.name}", "on", self._today):
                reasons[key] = why
        return reasons

    def through_profile(self, profile: str | None) -> str | None:
        return self.admin_profiles.get(name_key(profile or ""))

    def admin_rights(self, old: DesiredUser, new: DesiredUser, day: date) -> str | None:
        if not new.active_on(day):
            return self.access(old, new, day, admin=True)
        profile, held = new.profile_on(day), old.profile_on(day)
        if not profile:
            cause = "the file gives them no profile, so apply will not demote them"
            return f"{cause}. {_NEEDS_A_PERSON}: name the profile that they should hold."
        if name_key(profile) == name_key(held or ""):
            return None  # the profile itself loses its admin permissions
        if name_key(profile) in self._live_admins:
            return f"{profile} is an admin profile in Zoho. {_NEEDS_A_PERSON}."
        return self._waived("unexpected-admin", new.email, held, day) or self._by_hand(new.email, day)

    def access(self, old: DesiredUser, new: DesiredUser | None, day: date, *, admin: bool) -> str | None:
        email = (new or old).email
        as_admin = self._waived("unexpected-admin", email, old.profile_on(day), day) if admin else None
        if new is None:
            why = as_admin if admin else self._waived("unexpected-user", email, "active", day)
        else:
            why = self._waived("not-deactivated", email, "active", day) if as_admin or not admin else None
        return why or self._by_hand(email, day)

    def _by_hand(self, email: str, day: date) -> str | None:
        return self._manual.get(email) if day == self._today else None

    def _waived(self, rule: str, subject: str, actual: str | None, day: date) -> str | None:
        expected = finding(rule, subject, "", actual=actual)
        waiver = waiver_for(expected, self._waivers.candidates(expected), day)
        return f"a waiver of {rule} holds apply back until {waiver.until}." if waiver else None
