"""The counts that let the removal guards hold across resources, and across a run that is repeated."""

import time
from contextlib import suppress
from dataclasses import dataclass

import msgspec

from zoho_access.changes.guards import Allowance
from zoho_access.files import read_bytes, write_atomically
from zoho_access.model.errors import InputError
from zoho_access.model.org import Org
from zoho_access.model.plan import Plan
from zoho_access.pulumi.settings import allow_removals
from zoho_access.zoho.connection import Connection, cache_file

_KEPT_SECONDS = 24 * 3600


@dataclass
class Removals:
    """One run's."""

    removed: int = 0
    deactivated: int = 0

    def allowance(self, earlier: int = 0) -> Allowance:
        return Allowance(allow_removals(), self.removed + earlier, self.deactivated + earlier)

    def add(self, plan: Plan) -> None:
        self.removed += len(plan.guards.removals)
        self.deactivated += sum(each.change.after.get("status") == "inactive" for each in plan.writes)


class Deletions:
    """Pulumi deletes one resource at a time and cannot store a refusal, so the cache folder remembers it for a day.

    Otherwise each repeat of a refused `destroy` would deactivate as many users again.
    """

    def __init__(self, connection: Connection, org: Org) -> None:
        identity = f"{connection.token_url} {org.info.id if org.info else org.current_user_id}"
        self._path = cache_file(connection, "removals", identity)
        self._ids = self._stored() & {user.id for user in org.users if user.status != "active"}
        self.earlier = len(self._ids)  # deactivated by runs that were refused, and not reactivated since
        self._refused = bool(self.earlier)

    def note(self, user_id: str) -> None:
        self._ids.add(user_id)
        self._store()

    def note_refusal(self) -> None:
        self._refused = True
        self._store()

    def _stored(self) -> set[str]:
        with suppress(OSError, InputError, ValueError, msgspec.DecodeError):
            if allow_removals() is None and time.time() - self._path.stat().st_mtime < _KEPT_SECONDS:
                return msgspec.json.decode(read_bytes(self._path, most_megabytes=4), type=set[str])
            self._path.unlink()
        return set()

    def _store(self) -> None:
        if self._refused:
            with suppress(InputError):
                write_atomically(self._path, msgspec.json.encode(sorted(self._ids)), private=True)
