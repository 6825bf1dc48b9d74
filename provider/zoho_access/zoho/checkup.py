"""Tries each kind of read on its own, to tell what these credentials can see."""

from collections.abc import Callable
from typing import NamedTuple

from zoho_access.model.errors import ZohoError
from zoho_access.model.org import User
from zoho_access.model.text import counted
from zoho_access.zoho import settings, wire
from zoho_access.zoho.http import MOST_CONNECTIONS
from zoho_access.zoho.profile_rows import permission_gaps, to_profile
from zoho_access.zoho.scopes import READ
from zoho_access.zoho.threads import Workers
from zoho_access.zoho.transport import Transport
from zoho_access.zoho.users import UserReader


class Probe(NamedTuple):
    what: str
    readable: bool
    detail: str  # what was found, or the cause and the cure


class Checkup:
    def __init__(self, transport: Transport) -> None:
        transport.sign_in()
        self.probes: list[Probe] = []
        self._transport = transport
        self._users = UserReader(transport, frozenset)

    def run(self) -> None:
        """Users come first: no plan can do without them."""
        transport = self._transport
        users = self._try("users", self._all_users, "Nothing can be checked")
        if unlisted := self._users.unlisted:
            self.probes.append(
                Probe("user count", False, f"Zoho counts {counted(unlisted, 'user')} more than it lists.")
            )
        if users:
            self._try("token's user", self._caller, "Apply cannot protect them")
        self._try("org", self._org, "The file cannot pin its org, and apply cannot demote an Administrator")
        self._try("profiles", self._profiles, "A profile that gained admin rights goes unseen")
        self._try("roles", lambda: counted(len(settings.roles(transport)), "role"), "The file cannot declare roles")
        with Workers(MOST_CONNECTIONS) as workers:
            self._try("groups", lambda: self._groups(workers), "The file cannot declare groups")
            self._try("territories", lambda: self._territories(workers), "The file cannot declare territories")
        self._try("licences", self._licences, "Free licences are estimated from the org")

    def _try(self, what: str, read: Callable[[], str], loss: str) -> bool:
        try:
            self.probes.append(Probe(what, True, read()))
        except ZohoError as error:
            self.probes.append(Probe(what, False, f"{loss}. {error}"))
        return self.probes[-1].readable

    def _listed(self, user_type: str) -> list[User]:
        if users := [user for user in self._users.of_type(user_type) if user.status != "deleted"]:
            return users
        raise ZohoError("Zoho listed nobody, which cannot be right. Try again.")

    def _all_users(self) -> str:
        users = self._listed("AllUsers")
        return f"{counted(len(users), 'user')}, {sum(user.status == 'active' for user in users):,} active"

    def _caller(self) -> str:
        user = self._listed("CurrentUser")[0]
        return f"{user.email}, with the profile {user.profile.name if user.profile else 'unknown'}"

    def _org(self) -> str:
        org = settings.org(self._transport)
        edition = (org.license_details or wire.Licence()).paid_type
        zgid = f"zgid {org.zgid}" if org.zgid else None
        return ", ".join(filter(None, [org.company_name, f"id {org.id}", zgid, edition, org.type]))

    def _profiles(self) -> str:
        profiles = settings.profiles(self._transport)
        ids = [str(each.id) for each in profiles if each.type in (None, "normal_profile")]
        if gap := next(permission_gaps(to_profile(settings.profile(self._transport, each)) for each in ids), None):
            raise ZohoError(f"The {gap.what} cannot all be checked. {gap.reason}")
        return f"{counted(len(profiles), 'profile')}, and their permissions"

    def _groups(self, workers: Workers) -> str:
        return counted(len(settings.groups(self._transport, workers)), "group")

    def _territories(self, workers: Workers) -> str:
        enabled, found = settings.territories(self._transport, workers)
        return counted(len(found), "territory", "territories") if enabled else "switched off in this org"

    def _licences(self) -> str:
        if (free := settings.free_licences(self._transport)) is None:
            raise ZohoError(f"Zoho did not give their number. Add the scope {READ['__features']}.")
        return f"{free:,} free"
