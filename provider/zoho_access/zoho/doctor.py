"""Tries each kind of read on its own, to tell what these credentials can see."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from zoho_access.kinds import OBJECT_KINDS
from zoho_access.kinds.base.object_kind import AnyKind
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import Org, User, Wanted
from zoho_access.model.text import counted
from zoho_access.zoho import scopes
from zoho_access.zoho.http import MOST_CONNECTIONS
from zoho_access.zoho.org_details import free_licences, read_org_row, to_info
from zoho_access.zoho.reader import OrgReader
from zoho_access.zoho.threads import Workers
from zoho_access.zoho.transport import Transport
from zoho_access.zoho.users import UserReader


class Probe(NamedTuple):
    what: str
    readable: bool
    detail: str  # what was found, or the cause and the cure


class Doctor:
    def __init__(self, transport: Transport) -> None:
        transport.sign_in()
        self.probes: list[Probe] = []
        self._transport = transport
        self._users = UserReader(transport, frozenset)

    def run(self) -> None:
        """Users come first: no plan can do without them."""
        users = self._try("users", self._all_users, "Nothing can be checked")
        if unlisted := self._users.unlisted:
            self.probes.append(
                Probe("user count", False, f"Zoho counts {counted(unlisted, 'user')} more than it lists.")
            )
        if users:
            self._try("token's user", self._caller, "Apply cannot protect them")
        self._try("org", self._org, "The file cannot pin its org, and apply cannot demote an Administrator")
        for kind in OBJECT_KINDS.values():
            what = kind.plural.replace("_", " ")
            self._try(what, partial(self._objects, kind), kind.without_it or f"The file cannot declare {what}")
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
        org = to_info(read_org_row(self._transport))
        return ", ".join(
            filter(None, [org.name, f"id {org.id}", org.zgid and f"zgid {org.zgid}", org.edition, org.environment])
        )

    def _objects(self, kind: AnyKind) -> str:
        wanted = Wanted(all_profiles=True, parts=frozenset([(kind.plural, kind.sample_part)]))
        with Workers(MOST_CONNECTIONS) as workers:
            reader = OrgReader(self._transport, workers, lambda: wanted)
            org = kind.parse(kind.read(reader), Org(users=()))
        if gap := next(iter((*reader.gaps, *org.not_checked)), None):
            raise ZohoError(f"The {gap.what} cannot all be checked. {gap.reason}")
        if kind.is_switched_off(org):
            return "switched off in this org"
        found = counted(len(kind.live(org) or ()), kind.noun_in_words)
        return f"{found} in {kind.sample_part}" if kind.sample_part else found

    def _licences(self) -> str:
        if (free := free_licences(self._transport)) is None:
            raise ZohoError(f"Zoho did not give their number. Add the scope {scopes.LICENCES}.")
        return f"{free:,} free"
