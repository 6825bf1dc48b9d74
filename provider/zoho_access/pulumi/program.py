"""What the resources of one run of a program share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from weakref import WeakKeyDictionary

import pulumi

from zoho_access import api
from zoho_access.model import org
from zoho_access.model.desired import DesiredUser
from zoho_access.model.errors import ZohoAccessError
from zoho_access.pulumi.lines import explained, safe
from zoho_access.pulumi.secret_values import SecretValues
from zoho_access.pulumi.settings import DEFAULT_CONNECTION, Settings


class Run:
    """Who declares whom on one connection, and whether that has gone wrong."""

    def __init__(self) -> None:
        self.resources: dict[str, str] = {}  # a User's name, by email
        self.awaited: dict[object, str] = {}  # the names of the Users whose email is an output yet to come
        self.failure: pulumi.RunError | None = None
        self.secrets = SecretValues()
        self._in_files: dict[str, DesiredUser] = {}

    def declare_resource(self, email: str, name: str) -> None:
        if (first := self.resources.get(email)) is not None:
            raise ZohoAccessError(f"{email} is declared twice: by the Users '{first}' and '{name}'. Keep one.")
        self.resources[email] = name
        self._refuse_overlap([email])

    def declare_files(self, users: Iterable[DesiredUser]) -> None:
        self._in_files.update((user.email, user) for user in users)
        self._refuse_overlap(self.resources)

    def _refuse_overlap(self, emails: Iterable[str]) -> None:
        for email in emails:
            if user := self._in_files.get(email):
                places = f"at {user.location} and by the User '{self.resources[email]}'"
                raise ZohoAccessError(f"{email} is declared twice: {places}. Keep one.")


# The Automation API runs many programs in one process.
_RUNS: WeakKeyDictionary[pulumi.Resource, dict[str, Run]] = WeakKeyDictionary()


def this_run(connection: str) -> Run:
    stack = pulumi.runtime.get_root_resource()
    runs = _RUNS.setdefault(stack, {}) if stack else {}
    if connection not in runs:
        runs[connection] = Run()
        _warn_of_plain_secrets(settings_of(connection))
    return runs[connection]


def _warn_of_plain_secrets(settings: Settings) -> None:
    for key in map(settings.key, ("client_secret", "refresh_token", "access_token")):
        if settings.lookup(key) and not pulumi.runtime.is_config_secret(key):
            pulumi.log.warn(f"{key} is plain text in the config, and so in the state. Set it again with --secret.")


def settings_of(connection: str) -> Settings:
    return Settings(connection, pulumi.runtime.get_config)


@contextmanager
def failing_plainly(who: str, connection: str) -> Iterator[None]:
    """Pulumi prints a RunError without a traceback."""
    try:
        yield
    except ZohoAccessError as error:
        run = this_run(connection)
        run.failure = pulumi.RunError(f"{safe(who)}: {explained(error, run.secrets)}")
        raise run.failure from None


def get_users(
    type: str = "AllUsers",
    *,
    id: str | None = None,
    ids: Iterable[str] | None = None,
    modified_since: datetime | None = None,
    connection: str = DEFAULT_CONNECTION,
) -> list[org.User]:
    """Zoho's Get Users with the stack's credentials, read at once and in every run."""
    with failing_plainly("get_users", connection):
        signed_in = settings_of(connection).connection
        return api.get_users(type, id=id, ids=ids, modified_since=modified_since, connection=signed_in)
