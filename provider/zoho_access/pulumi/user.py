"""`User`, as a program sees it. The provider's side is in user_cycle.py."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import pulumi
from pulumi import Input, Output
from pulumi.output import contains_unknowns

from zoho_access.model.text import email_key
from zoho_access.pulumi.declarations import Arguments, as_text
from zoho_access.pulumi.program import failing_plainly, this_run
from zoho_access.pulumi.providers import UserProvider
from zoho_access.pulumi.secret_values import SECRET_KEYS
from zoho_access.pulumi.settings import DEFAULT_CONNECTION


class Known:
    """A User's arguments, as far as they are known."""

    def __init__(self, given: Mapping[str, Any], secret_keys: list[str]) -> None:
        self.arguments: Arguments = {key: each for key, each in given.items() if each is not _NOT_YET}
        self.whole = len(self.arguments) == len(given)
        self.secret_keys = secret_keys


_NOT_YET = object()


class User(pulumi.dynamic.Resource, module="zoho", name="User"):
    """One user, with the access file's keys. Adopts by email, else invites; deleting it deactivates them.

    An argument that is left out is unmanaged. `reports_to=""` means nobody. The resource's `id` is Zoho's.
    """

    email: Output[str]
    first_name: Output[str | None]
    last_name: Output[str | None]
    role: Output[str | None]
    profile: Output[str | None]
    status: Output[str]
    reports_to: Output[str | None]

    def __init__(
        self,
        resource_name: str,
        opts: pulumi.ResourceOptions | None = None,
        *,
        email: Input[str],
        first_name: Input[str] | None = None,
        last_name: Input[str] | None = None,
        role: Input[str] | None = None,
        profile: Input[str] | None = None,
        status: Input[str] = "active",
        reports_to: Input[str] | None = None,
        from_: Input[date | str] | None = None,
        until: Input[date | str] | None = None,
        elevated: Input[Mapping[str, Any]] | None = None,
        fields: Input[Mapping[str, Any]] | None = None,
        meta: Input[Mapping[str, Any]] | None = None,
        id: Input[str] | None = None,
        connection: str = DEFAULT_CONNECTION,
    ) -> None:
        given: dict[str, Any] = {
            "email": email,
            "first_name": first_name,
            "last_name": last_name,
            "role": role,
            "profile": profile,
            "status": status,
            "reports_to": reports_to,
            "from": from_,
            "until": until,
            "elevated": elevated,
            "fields": fields,
            "meta": meta,
            "pinned_id": id,
        }
        if not isinstance(connection, str):
            raise pulumi.RunError(f"User '{resource_name}': connection= takes a config namespace, and no Output.")
        run = this_run(connection)
        inputs = {key: Output.from_input(each).apply(as_text) for key, each in given.items() if each is not None}

        def declare(address: object) -> None:
            with failing_plainly(f"User '{resource_name}'", connection):
                run.declare_resource(email_key(str(address)), resource_name)

        def admit(known: Known) -> Known:
            run.secrets.add(known.arguments, known.secret_keys)
            if not isinstance(email, str) and "email" in known.arguments:
                declare(known.arguments["email"])
                del run.awaited[self]
            if run.failure:  # Pulumi goes on to register the resources of a program that has failed
                raise run.failure
            return known

        if isinstance(email, str):
            declare(email)
        else:
            run.awaited[self] = resource_name
        self._connection = connection
        self._plain = as_text({key: given[key] for key in inputs}) if _is_plain(given) else None
        self._known = _as_far_as_known(inputs).apply(admit)
        # `check` fills these two in. They quote the arguments, so they must be secret if any of those is.
        blank: Output[list[str]] = self._known.apply(lambda _: [])
        props = dict.fromkeys(given) | inputs | {"connection": connection, "drift": blank, "changes": blank}
        props[SECRET_KEYS] = self._known.apply(lambda known: known.secret_keys)
        super().__init__(UserProvider(), resource_name, props | {"not_checked": None}, opts)
        self.__dict__["not_checked"].apply(self._note)
        if pulumi.runtime.is_dry_run():
            lines: Any = Output.all(self.__dict__["drift"], self.__dict__["changes"])
            lines.apply(self._warn)

    def _note(self, gaps: list[str] | None) -> None:
        for line in gaps or ():
            pulumi.log.info(line, self)

    async def _warn(self, lines: list[Any]) -> None:
        """A plain preview prints no inputs. In one, a resource that changes gets its inputs back as outputs."""
        drift, changes = lines
        if (drift or changes) and await self._known.is_secret():
            drift, changes = ["Differs from Zoho. `--diff --show-secrets` says how."], []
        for line in drift or ():
            pulumi.log.warn(line, self)
        if changes:
            pulumi.log.info(f"up: {', '.join(changes)}", self)


def _as_far_as_known(inputs: Mapping[str, Output[Any]]) -> Output[Known]:
    def settled(value: Any) -> Any:
        return _NOT_YET if contains_unknowns(value) else value

    values = {key: each.apply(settled, run_with_unknowns=True) for key, each in inputs.items()}

    async def gathered(found: Mapping[str, Any]) -> Known:
        secret_keys = [key for key, each in inputs.items() if await each.is_secret()]
        return Known({key: each for key, each in found.items() if each is not None}, secret_keys)

    return Output.all(**values).apply(gathered)


def _is_plain(value: object) -> bool:
    if isinstance(value, Mapping | list | tuple):
        return all(map(_is_plain, value.values() if isinstance(value, Mapping) else value))
    return value is None or isinstance(value, str | int | float | date)
