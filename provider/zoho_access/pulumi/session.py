"""What the provider's process knows of one org during one preview, update or destroy."""

import operator
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from zoho_access.apply import preflight
from zoho_access.apply import run as applying
from zoho_access.changes.dry_run import DryRun
from zoho_access.engine.judging import Terms, judge
from zoho_access.engine.reading import open_transport, read_live
from zoho_access.kinds import wanted_by, with_names
from zoho_access.model.dates import today
from zoho_access.model.errors import RefusedError, ZohoAccessError
from zoho_access.model.org import Org, User, Wanted
from zoho_access.model.plan import Change, GuardReport, Names, Plan
from zoho_access.pulumi import shares
from zoho_access.pulumi.declarations import Arguments, Declared
from zoho_access.pulumi.lines import change_line
from zoho_access.pulumi.removals import Deletions, Removals
from zoho_access.pulumi.secret_values import SecretValues
from zoho_access.pulumi.settings import Settings
from zoho_access.report.outcome import summary_line
from zoho_access.zoho.threads import Stop

MOVED = "Zoho has changed since this update read it, so this resource writes nothing. Preview again."
_FRESH_SECONDS = 30
_MOST_FAILURES_SHOWN = 20


class Directory:
    """An org whose users can be looked up."""

    def __init__(self, org: Org) -> None:
        self.org = org
        self.by_email = org.users_by_email()
        self.by_id = {user.id: user for user in org.users}

    def find(self, email: str | None, id: str | None = None) -> User | None:
        """The one with that id, else with that email, unless they were deleted."""
        rows = (self.by_id.get(id or ""), self.by_email.get(email or ""))
        return next((user for user in rows if user and user.status != "deleted"), None)

    def around(self, email: str, id: str | None) -> Org:
        """The org with only the rows that say whether this one user has drifted."""
        rows = [row for row in (self.by_id.get(id or ""), self.by_email.get(email)) if row]
        managers = [manager for row in rows if (manager := self.by_id.get(row.manager_id or ""))]
        namesakes = [self.by_email[each.subject] for each in (*rows, *managers)]
        return replace(self.org, users=tuple({each.id: each for each in (*rows, *managers, *namesakes)}.values()))


@dataclass(frozen=True)
class Checked:
    """What `check` concluded about one User."""

    arguments: Arguments
    user_id: str | None  # None when Zoho has no such user yet
    invites: bool
    lines: dict[str, Any]  # the inputs `drift` and `changes`


class Session:
    """Checks see the first read plus the changes checked so far, alike in `preview` and `up`. Writes see Zoho."""

    def __init__(self, settings: Settings, stop: Stop | None = None) -> None:
        self.settings, self._stop = settings, stop
        self.lock = threading.Lock()
        self.terms = Terms(day=today())
        self.secrets = SecretValues()
        self.checked: dict[str, Checked] = {}  # by email
        self.unsettled: set[str] = set()  # emails of users whom a preview cannot foresee
        self.readdressed: set[str] = set()  # stored emails of the users whose new one a preview cannot know
        self.roster_users: dict[str, set[str]] = {}  # emails and pinned ids, by `declared`
        self._fields: frozenset[str] = frozenset()
        self._live: Directory | None = None
        self._read_at = 0.0
        self._failure: ZohoAccessError | None = None
        self._foreseen: Directory | None = None
        self._foreseen_fields: frozenset[str] = frozenset()
        self._foreseen_writes: list[tuple[list[Change], GuardReport, Names]] = []
        self._foreseen_removals, self._removals = Removals(), Removals()
        self._deletions: Deletions | None = None

    def live(self, fields: Iterable[str] = (), *, to_write: bool = False) -> Directory:
        """One read serves all users, unless one of them names a field that no other has."""
        if self._failure:
            raise self._failure
        aged = to_write and time.monotonic() - self._read_at > _FRESH_SECONDS
        if self._live is None or aged or not self._fields.issuperset(fields):
            self._fields = self._fields.union(fields)
            try:
                wanted = Wanted(fields=self._fields, all_profiles=True)
                self._live = Directory(read_live(wanted, connection=self.settings.connection))
            except ZohoAccessError as error:
                self._failure = error
                raise
            self._read_at = time.monotonic()
        return self._live

    def foreseen(self, fields: Iterable[str] = ()) -> Directory:
        if self._foreseen is None or not self._foreseen_fields.issuperset(fields):
            org = self.live(fields).org
            for writes, guards, names in self._foreseen_writes:
                org = DryRun(with_names(org, names), writes, guards).after.result()
            self._foreseen, self._foreseen_fields = Directory(org), self._fields
        return self._foreseen

    def foresee(self, plan: Plan) -> None:
        """Raises what `apply` would raise."""
        org = with_names(self.foreseen().org, plan.names)
        preflight.check_org(plan, org, self._foreseen_removals.allowance())
        self._foreseen_removals.add(plan)
        self._foreseen_writes.append((plan.writes, plan.guards, plan.names))
        self._foreseen = Directory(DryRun(org, plan.writes, plan.guards).after.result())

    def apply(self, plan: Plan, org: Org, earlier: int = 0) -> Directory:
        """Raises unless every write was read back."""
        allowance = self._removals.allowance(earlier)
        with open_transport(self.settings.connection, plan.org.datacenter, applying.scopes_for(plan)) as transport:
            result, after = applying.apply(
                plan, transport, org=org, allowance=allowance, day=self.terms.day, stop=self._stop
            )
        self._removals.add(plan)
        self._live = None
        if failures := result.failures:
            lines = [f"  {each.status}: {change_line(each.change)}. {each.reason}" for each in failures]
            cure = "Fix the causes and run it again. It skips what is in place."
            raise ZohoAccessError("\n".join([summary_line(result), *lines[:_MOST_FAILURES_SHOWN], cure]))
        return Directory(after)

    def apply_to_user(self, plan: Plan, org: Org, earlier: int = 0) -> Directory:
        after = self.apply(plan, org, earlier)
        # With no row kept, the whole org was read back, and with only the fields that this one plan needed.
        if any(map(operator.is_, org.users, after.org.users)):
            self._live = after
        return after

    def deletions(self, org: Org) -> Deletions:
        self._deletions = self._deletions or Deletions(self.settings.connection, org)
        return self._deletions

    def keeps(self, user_id: str, org: Org) -> bool:
        """Whether a User that stays is this person, on any connection to their org."""
        for session in list(_SESSIONS.values()):
            seen = session._foreseen.org.info if session._foreseen else None
            same_org = not (seen and org.info) or seen.id == org.info.id
            if same_org and any(each.user_id == user_id for each in list(session.checked.values())):
                return True
        return False

    def enforce(self, declared: str, digest: str) -> None:
        """A roster's writes: planned again, and made only if they are the ones in its inputs."""
        desired, resources = Declared.unpack(declared).load()
        org = read_live(wanted_by(desired), connection=self.settings.connection, datacenter=desired.datacenter)
        plan = shares.own_share(judge(desired, org, self.terms), resources)
        if plan.writes:
            if shares.digest(plan) != digest:
                raise RefusedError(MOVED)
            self.apply(plan, org)


_SESSIONS: dict[str, Session] = {}
_OPENING = threading.Lock()


def session_for(namespace: str, config: Callable[[str], Any]) -> Session:
    with _OPENING:
        if namespace not in _SESSIONS:
            _SESSIONS[namespace] = Session(Settings(namespace, config))
        return _SESSIONS[namespace]
