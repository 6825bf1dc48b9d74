"""Reads Zoho after a write, and waits for a write that reads show late."""

import time
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import partial
from typing import Any

from zoho_access.kinds import kind_of, with_names
from zoho_access.kinds.base.steps import Step
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model.org import User, Wanted
from zoho_access.model.plan import Change, Names
from zoho_access.zoho.http import MOST_CONNECTIONS
from zoho_access.zoho.reader import read_org
from zoho_access.zoho.threads import Workers
from zoho_access.zoho.transport import Transport
from zoho_access.zoho.users import IDS_PER_CALL, UserReader, is_user_id


class ReadBack:
    def __init__(self, org: WorkingOrg, transport: Transport, wanted: Wanted, names: Names) -> None:
        self.without_effect: list[Step[Any]] = []  # sent, and never seen in a read
        self._org, self._transport, self._wanted, self._names = org, transport, wanted, names
        self._expected: dict[str, dict[Step[Any], None]] = defaultdict(dict)  # by address, oldest first
        self._setters: dict[tuple[str, str], set[Step[Any]]] = defaultdict(set)  # by address and part

    def expect(self, step: Step[Any]) -> None:
        """Notes a write that may have been made. It takes the place of an earlier one of the same value."""
        address = step.change.address
        for part in step.parts():
            for earlier in filter(step.replaces, self._setters[address, part]):
                self._expected[address].pop(earlier, None)
            self._setters[address, part].add(step)
        self._expected[address][step] = None

    def read(self, changes: Iterable[Change]) -> None:
        """Brings the working copy up to date for these changes, once Zoho shows what was written or time is up."""
        seconds = self._transport.connection.read_back
        deadline, pause = time.monotonic() + seconds, seconds / 40
        unread = list(changes)
        while unread:
            is_last = time.monotonic() >= deadline
            addresses = [each.address for each in unread] if self._read_users(unread) else self._read_org()
            steps = [step for address in addresses for step in self._expected.pop(address, ())]
            missing = [step for step in steps if not step.holds(self._org)]
            if is_last or not missing:
                self.without_effect += missing
                return
            for step in missing:
                self.expect(step)
            unread = list({step.change.address: step.change for step in missing}.values())
            time.sleep(max(min(pause, deadline - time.monotonic()), 0))
            pause *= 2

    def _read_users(self, changes: Collection[Change]) -> bool:
        """False when reading users by id is not enough."""
        targets = [kind_of(change).target(change, self._org) for change in changes]
        if not all(isinstance(target, User) and is_user_id(target.id) for target in targets):
            return False
        ids = {target.id for target in targets if target}
        reader, listed = UserReader(self._transport, lambda: self._wanted.fields), sorted(ids)
        with Workers(MOST_CONNECTIONS) as workers:
            starts = range(0, len(listed), IDS_PER_CALL)
            calls = [workers.submit(partial(reader.by_ids, listed[each : each + IDS_PER_CALL])) for each in starts]
            users = [user for call in calls for user in call.result()]
        if {user.id for user in users} != ids:
            return False
        for user in users:
            self._org.put_user(user)
        return True

    def _read_org(self) -> list[str]:
        self._org.load(with_names(read_org(self._transport, lambda: self._wanted), self._names))
        return list(self._expected)
