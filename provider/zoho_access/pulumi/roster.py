"""`Roster`, which reads Zoho in the program: only what is logged there shows in a plain preview."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import pulumi
from msgspec.structs import replace
from pulumi import Output

from zoho_access.access_file.load import DEFAULT_FILE, read_files
from zoho_access.apply import preflight
from zoho_access.engine.judging import Terms, judge
from zoho_access.engine.reading import read_both, read_live
from zoho_access.kinds import wanted_by
from zoho_access.model.dates import today
from zoho_access.model.desired import DesiredUser
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.findings import Severity
from zoho_access.model.org import Org
from zoho_access.pulumi import diagnostics
from zoho_access.pulumi.declarations import Declared, joined, load_files, load_known, load_user
from zoho_access.pulumi.program import failing_plainly, settings_of, this_run
from zoho_access.pulumi.providers import RosterProvider
from zoho_access.pulumi.review import Review, is_enforcing, outputs_of
from zoho_access.pulumi.settings import DEFAULT_CONNECTION
from zoho_access.pulumi.user import Known, User

_Path = str | PathLike[str]


class Roster(pulumi.dynamic.Resource, module="zoho", name="Roster"):
    """The whole org against access files and User resources. `audit` never writes; `enforce` applies the plan.

    The outputs are read in every run. In a preview they are unknown if `up` would write.
    """

    verdict: Output[str]
    counts: Output[dict[str, int]]
    admins: Output[list[str]]
    user_ids: Output[dict[str, str]]

    def __init__(
        self,
        resource_name: str,
        opts: pulumi.ResourceOptions | None = None,
        *,
        file: _Path | Sequence[_Path] | None = None,
        users: Sequence[User] | None = None,
        mode: Literal["audit", "enforce"] = "audit",
        fail_on: Severity | str = Severity.LOW,
        strict: bool = False,
        connection: str = DEFAULT_CONNECTION,
    ) -> None:
        who = f"Roster '{resource_name}'"
        if not isinstance(connection, str):
            raise pulumi.RunError(f"{who}: connection= takes a config namespace, and no Output.")
        with failing_plainly(who, connection):
            paths = file if file is not None else DEFAULT_FILE if users is None else []
            if not isinstance(strict, bool):
                raise ZohoAccessError("strict= takes True or False, and no Output.")
            terms = Terms(day=today(), fail_on=Severity.named(fail_on), strict=strict)
            run = _RosterRun(who, paths, _listed(users), mode, terms, connection)
        # Waiting for each id puts the roster after its users.
        ids = [each.id.apply(lambda id: id if isinstance(id, str) else "", True) for each in run.users]
        known = Output.all(*(each._known for each in run.users))
        inputs: Output[dict[str, Any]] = Output.all(known, Output.all(*ids)).apply(lambda both: run.look(*both))

        def input_named(key: str) -> Output[Any]:
            return inputs.apply(lambda found: pulumi.UNKNOWN if found[key] is None else found[key])

        props: dict[str, Any] = {"mode": mode, "fail_on": run.terms.fail_on.value, "connection": connection}
        if strict:  # left out when false, so that a stack which predates it shows no diff
            props["strict"] = True
        props |= {
            key: input_named(key) for key in (("drift", "changes", "digest") if mode == "enforce" else ("drift",))
        }
        props["declared"] = Output.secret(input_named("declared"))  # or a diff would print it
        super().__init__(RosterProvider(), resource_name, props, opts)
        outputs = Output.all(inputs, self.urn).apply(lambda _: run.outputs())
        self.verdict, self.counts = outputs["verdict"], outputs["counts"]
        self.admins, self.user_ids = outputs["admins"], outputs["user_ids"]


class _RosterRun:
    """One roster in one run."""

    def __init__(
        self, who: str, file: _Path | Sequence[_Path], users: list[User], mode: str, terms: Terms, connection: str
    ) -> None:
        self._enforcing = is_enforcing(mode)
        _check_users(users, connection)
        self.users = users
        self.terms = terms
        self._who, self._settings = who, settings_of(connection)
        self._sources = read_files(_paths(file))
        if not (self._sources or users):
            raise ZohoAccessError("Declares no users. Give it a file, users or both.")
        self._org: Org | None = None
        if users:  # Zoho is read once they have been written
            self._desired = load_files(self._sources, users_elsewhere=True)
        else:
            self._desired, self._org = read_both(_paths(file), connection=self._settings.connection)
        self._run = this_run(connection)
        self._run.declare_files(self._desired.users)
        if self._enforcing and users and all(each._plain for each in users):
            self._refuse_early()

    def _refuse_early(self) -> None:
        """The users are written before the roster's turn, and `up --skip-preview` gives no other warning."""
        desired = joined(self._desired, (load_user(each._plain or {}) for each in self.users))
        # Never strict: what the file alone cannot tell is checked once Zoho is read.
        preflight.check_file(judge(desired, None, Terms(day=self.terms.day)))

    def look(self, known: list[Known], ids: list[str]) -> dict[str, Any]:
        """Reads Zoho, prints what it finds, and gives the inputs. None stands for one that is not known yet."""
        named = [(each, id) for each, id in zip(known, ids, strict=True) if "email" in each.arguments]
        with failing_plainly(self._who, self._settings.namespace):
            resources = [_pinned(load_known(each.arguments, whole=each.whole), id) for each, id in named]
            self._desired = joined(self._desired, resources)
            whole = all(each.whole for each in known)
            emails = (each.email for each in resources)
            self._review = review = Review(self._desired, self._org or self._read(), self.terms, emails, whole=whole)
            hidden = {user.email for user, (each, _) in zip(resources, named, strict=True) if each.secret_keys}
            # The lines name no resource, as those are lost when the resource fails.
            review.show(pulumi.log, self._who, enforcing=self._enforcing, hidden=hidden)
            if self._enforcing:
                self._refuse_unlisted_users(review)
                review.refuse_what_up_would()
        declared = Declared(self._sources, [each.arguments for each in known])
        return review.inputs() | {"declared": declared.packed() if whole else None}

    def outputs(self) -> Any:
        if self._review.is_final(enforcing=self._enforcing):
            return outputs_of(self._review.plan)
        if pulumi.runtime.is_dry_run():
            return pulumi.UNKNOWN
        with failing_plainly(self._who, self._settings.namespace):
            plan = judge(self._desired, self._read(), self.terms)
        diagnostics.show_outcome(pulumi.log, plan)
        return outputs_of(plan)

    def _read(self) -> Org:
        desired = self._desired
        return read_live(wanted_by(desired), connection=self._settings.connection, datacenter=desired.datacenter)

    def _refuse_unlisted_users(self, review: Review) -> None:
        plan, listed = review.guarded, review.resources
        for change in plan.writes:
            if change.type == "user" and change.name not in listed and change.name in self._run.resources:
                name = self._run.resources[change.name]
                raise ZohoAccessError(f"It would deactivate {change.name}, the User '{name}'. List that under users=.")
        unlisted = [name for user, name in self._run.awaited.items() if user not in self.users]
        if unlisted and plan.unmanaged == "deactivate":
            raise ZohoAccessError(f"It could deactivate the User '{unlisted[0]}'. List that under users=.")


def _paths(file: Any) -> list[Path]:
    given = file if isinstance(file, list | tuple) else [file]
    if not all(isinstance(each, str | PathLike) for each in given):
        raise ZohoAccessError("file= takes a path or a list of paths, and no Output.")
    return [Path(each) for each in given]


def _listed(users: Any) -> list[User]:
    if isinstance(users, Output) or not isinstance(users or (), Iterable):
        raise ZohoAccessError("users= takes a list of User resources, such as [bot].")
    return list(users or ())


def _check_users(users: list[User], connection: str) -> None:
    if not all(isinstance(each, User) for each in users):
        raise ZohoAccessError("users= takes User resources. Declare other people in the file.")
    if len(set(users)) < len(users):
        raise ZohoAccessError("users= lists a User twice. Keep one.")
    if any(each._connection != connection for each in users):
        raise ZohoAccessError(f"users= lists a User of another connection than '{connection}'. Correct one of them.")


def _pinned(user: DesiredUser, resource_id: str) -> DesiredUser:
    """So that an email which the resource is about to change is not taken for two people."""
    return replace(user, id=resource_id) if user.id is None and resource_id.isdigit() else user
