"""The two dynamic providers. Every stack's state names them by this path, so they can never move or hold fields.

They import the engine late: for a roster's preview this process has nothing to read.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from pulumi import dynamic

from zoho_access.model.errors import ZohoAccessError

if TYPE_CHECKING:
    from zoho_access.pulumi.session import Session
    from zoho_access.pulumi.user_cycle import UserCycle

Props = dict[str, Any]
_ROSTER_SETTINGS = ("mode", "fail_on", "strict", "connection")
# The rosters that this run has checked. In a refresh, `diff` is handed stored inputs, whose drift is long past.
_checked_rosters: list[Props] = []
# With --continue-on-error, deletions follow a failure, though a renamed resource that waited for it was never checked.
_failed = threading.Event()
_program_ran = threading.Event()  # else the config is the copy in the state
_STORED_CONFIG = (
    "This run used the credentials that the last `up` stored in the state, and not the stack's config. If they have "
    "changed since, add `--run-program` to `refresh` or `destroy`, or run `up` with the resources in the program first."
)


class _Provider(dynamic.ResourceProvider):
    serialize_as_secret_always = False

    def configure(self, req: dynamic.ConfigureRequest) -> None:
        self._config = req.config

    @contextmanager
    def _session(self, props: Props) -> Iterator["Session"]:
        from zoho_access.pulumi.session import session_for

        session = session_for(props["connection"], self._config.get)
        with session.lock:
            yield session


class RosterProvider(_Provider):
    def check(self, _olds: Props, news: Props) -> dynamic.CheckResult:
        _program_ran.set()
        _checked_rosters.append(news)
        return dynamic.CheckResult(news, [])

    def diff(self, _id: str, olds: Props, news: Props) -> dynamic.DiffResult:
        """A changed file is no change by itself: a clean org passes `--expect-no-changes`."""
        drifted = bool(_checked_rosters and (news.get("drift") or news.get("changes")))
        return dynamic.DiffResult(drifted or any(olds.get(key) != news.get(key) for key in _ROSTER_SETTINGS))

    def create(self, props: Props) -> dynamic.CreateResult:
        return dynamic.CreateResult("roster", self._enforce(props))

    def update(self, _id: str, _olds: Props, news: Props) -> dynamic.UpdateResult:
        return dynamic.UpdateResult(self._enforce(news))

    def _enforce(self, props: Props) -> Props:
        if props["mode"] == "enforce" and props.get("changes"):
            from zoho_access.pulumi.lines import explained
            from zoho_access.pulumi.secret_values import SecretValues

            try:
                with self._session(props) as session:
                    session.enforce(props["declared"], props["digest"])
            except ZohoAccessError as error:
                _failed.set()
                raise _plain(explained(error, SecretValues())) from None
        return {key: props[key] for key in _ROSTER_SETTINGS if key in props}


class UserProvider(_Provider):
    def check(self, olds: Props, news: Props) -> dynamic.CheckResult:
        from zoho_access.pulumi.secret_values import SECRET_KEYS
        from zoho_access.pulumi.user_cycle import UserCycle

        _program_ran.set()
        secret_keys = news.pop(SECRET_KEYS, ())
        with self._session(news) as session:
            session.secrets.add(news, secret_keys)
            try:
                return dynamic.CheckResult(UserCycle(session).check(olds, news), [])
            except ZohoAccessError as error:
                return dynamic.CheckResult(news, [dynamic.CheckFailure("", _explained(error, session))])

    def diff(self, id_: str, olds: Props, news: Props) -> dynamic.DiffResult:
        with self._cycle(news) as cycle:
            return cycle.diff(id_, olds, news)

    def create(self, props: Props) -> dynamic.CreateResult:
        with self._cycle(props) as cycle:
            return dynamic.CreateResult(*cycle.write(None, props))

    def read(self, id_: str, props: Props) -> dynamic.ReadResult:
        with self._cycle(props) as cycle:
            return cycle.read(id_, props)

    def update(self, id_: str, _olds: Props, news: Props) -> dynamic.UpdateResult:
        with self._cycle(news) as cycle:
            return dynamic.UpdateResult(cycle.write(id_, news)[1])

    def delete(self, id_: str, props: Props) -> None:
        from zoho_access.pulumi.lines import safe

        if _failed.is_set():
            raise _plain(f"{safe(props['email'])} is left as they are, since this update has failed. Run it again.")
        with self._cycle(props, deleting=True) as cycle:
            cycle.delete(id_, props, [each for each in _checked_rosters if each["connection"] == props["connection"]])

    @contextmanager
    def _cycle(self, props: Props, *, deleting: bool = False) -> Iterator["UserCycle"]:
        from zoho_access.pulumi.user_cycle import UserCycle

        with self._session(props) as session:
            try:
                yield UserCycle(session)
            except ZohoAccessError as error:
                if not deleting:
                    _failed.set()
                raise _plain(_explained(error, session)) from None


def _explained(error: ZohoAccessError, session: "Session") -> str:
    from zoho_access.pulumi.lines import explained

    message = explained(error, session.secrets, session.settings.wording)
    stored = not _program_ran.is_set() and session.settings.may_be_outdated(error)
    return f"{message}\n{_STORED_CONFIG}" if stored else message


def _plain(message: str) -> RuntimeError:
    """Outside `check`, the SDK can only fail by printing an exception. This leaves the traceback out."""
    if not sys.flags.dev_mode:
        sys.tracebacklimit = 0
    return RuntimeError(message)
