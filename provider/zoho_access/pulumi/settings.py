"""One namespace of the stack's config, which the program and the provider read alike."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import msgspec

from zoho_access.model import scalars
from zoho_access.model.desired import Guards
from zoho_access.model.errors import ZohoAccessError, ZohoError
from zoho_access.model.shapes import InvalidError, Scalar
from zoho_access.model.wording import Wording
from zoho_access.zoho.connection import Connection, variable

DEFAULT_CONNECTION = "zoho"
CREDENTIALS = ("client_id", "client_secret", "refresh_token", "access_token")
ALLOW_REMOVALS = "ZOHO_ACCESS_ALLOW_REMOVALS"
_GRANTS = {variable(name) for name in ("refresh_token", "access_token", "org_id")}
_OF_THE_MACHINE = {variable(name) for name in ("cache_dir", "timeout", "read_back")}
_GUARDS = {"min_admins": scalars.COUNT, "max_removals": scalars.COUNT, "max_removal_percent": scalars.PERCENT}
PULUMI = Wording(
    allow_removals=f"run it with {ALLOW_REMOVALS}=",
    nothing_written="this resource writes nothing",
    plan_again="Preview again",
)


@dataclass
class Settings:
    namespace: str
    lookup: Callable[[str], Any]
    is_the_plugins: bool = False  # like the default connection, the plugin takes the ZOHO_* variables

    @cached_property
    def connection(self) -> Connection:
        names = {variable(each.name) for each in fields(Connection)}
        configured = {name: text for name in names if (text := self._text(name.removeprefix("ZOHO_")))}
        if self.namespace != DEFAULT_CONNECTION and not self.is_the_plugins:
            if not configured.keys() & _GRANTS:
                keys = [self.key(name) for name in ("client_id", "client_secret", "refresh_token")]
                raise ZohoAccessError(
                    f"Not signed in to Zoho: set {', '.join(keys)} with `pulumi config set --secret`."
                )
            names = _OF_THE_MACHINE  # the other variables are the first org's
        elif configured.keys() & _GRANTS:
            names -= _GRANTS  # or a ready token in the environment would win
        return Connection.from_env({name: os.environ.get(name, "") for name in names} | configured)

    @property
    def wording(self) -> Wording:
        """A User has a program and a config where the command line has a file."""
        keys = {name: self.key(name) for name in (*_GUARDS, "admin_profiles")}
        return PULUMI._replace(source="program", switch_off="Switch the permission off", **keys)

    @property
    def guards(self) -> Guards:
        given = {name: _number(self.key(name), self._text(name), shape) for name, shape in _GUARDS.items()}
        return Guards(**{name: value for name, value in given.items() if value is not None})

    @property
    def admin_profiles(self) -> tuple[str, ...]:
        """A list, or names with commas between them."""
        text = self._text("admin_profiles")
        with suppress(msgspec.DecodeError):
            return msgspec.json.decode(text, type=tuple[str, ...])
        return tuple(filter(None, map(str.strip, text.split(","))))

    def may_be_outdated(self, error: ZohoAccessError) -> bool:
        """Whether Zoho turned down credentials that came from this config."""
        # The accounts server's refusals have a code and no status.
        refused = isinstance(error, ZohoError) and (error.status == 401 or bool(error.code and not error.status))
        return refused and any(map(self._text, CREDENTIALS))

    def key(self, name: str) -> str:
        return f"{self.namespace}:{camel_case(name)}"

    def _text(self, name: str) -> str:
        value = self.lookup(self.key(name))
        return (
            "" if value is None else (value if isinstance(value, str) else msgspec.json.encode(value).decode()).strip()
        )


def camel_case(name: str) -> str:
    first, *others = name.lower().split("_")
    return first + "".join(map(str.title, others))


def allow_removals() -> int | None:
    """Not in the config: Pulumi keeps that in the state, where one update's allowance would serve a later destroy."""
    allowed: int | None = _number(ALLOW_REMOVALS, os.environ.get(ALLOW_REMOVALS, "").strip(), scalars.COUNT)
    return allowed


def _number(name: str, text: str, shape: Scalar) -> Any:
    try:
        return shape.convert(text) if text else None
    except (ValueError, InvalidError):
        raise ZohoAccessError(f"{name} must be {shape.what}. Correct it.") from None
