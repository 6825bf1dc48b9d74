"""An org's users and objects, by id and by the names that the access file uses."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from zoho_access.kinds.base.catalog import Catalog, Object
from zoho_access.model.org import Org
from zoho_access.model.scalars import is_email

if TYPE_CHECKING:
    from zoho_access.kinds.base.object_kind import ObjectKind


class Directory(ABC):
    def __init__(self, org: Org) -> None:
        self.org = org
        # Every user holds one of each, so these two are always at hand.
        self.roles = Catalog("role", org.roles, complete=org.roles_listed)
        self.profiles = Catalog("profile", org.profiles, complete=org.profiles_listed)
        self._catalogs: dict[str, Catalog[Any]] = {"role": self.roles, "profile": self.profiles}

    def catalog(self, kind: "ObjectKind[Any, Object, Any]") -> Catalog[Object]:
        if kind.noun not in self._catalogs:
            self._catalogs[kind.noun] = Catalog(kind.noun, kind.live(self.org))
        return self._catalogs[kind.noun]

    @abstractmethod
    def email_of(self, user_id: str) -> str:
        """A user as the file would name them."""


class FileNames(Directory):
    """For export and accept, which can write only the emails that the file takes."""

    def __init__(self, org: Org) -> None:
        super().__init__(org)
        self.users = org.users_by_email()
        self._emails = {user.id: email for email, user in self.users.items() if is_email(email)}

    def email_of(self, user_id: str) -> str:
        return self._emails.get(user_id, "")

    def active_emails(self, ids: Iterable[str]) -> list[str]:
        return sorted(
            {email for each in ids if (email := self.email_of(each)) and self.users[email].status == "active"}
        )
