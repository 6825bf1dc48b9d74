"""`Roster`, which reads Zoho in the program: only what is logged there shows in a plain preview."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import pulumi
from msgspec.structs import replace
from pulumi import Output

from zoho_access.apply import preflight
from zoho_access.desired.load import read_files
from zoho_access.engine.judging import Terms, judge
from zoho_access.engine.reading import DEFAULT_FILE, read_both, read_live
from zoho_access.model.dates import today
from zoho_access.model.desired import DesiredUser
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.findings import Severity
from zoho_access.model.org import Org
from zoho_access.model.plan import Plan
from zoho_access.model.text import did_you_mean
from zoho_access.plan.guards import Allowance
from zoho_access.pulumi import diagnostics, lines, shares
from zoho_access.pulumi.declarations import Declared, joined, load_files, load_known, load_user
from zoho_access.pulumi.program import failing_plainly, settings_of, this_run
from zoho_access.pulumi.providers import RosterProvider
from zoho_access.pulumi.settings import DEFAULT_CONNECTION, allow_removals
from zoho_access.pulumi.user import Known, User

_MODES = ("audit", "enforce")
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
            review = _Review(who, paths, _listed(users), mode, terms, connection)
        # Waiting for each id puts the roster after its users.
        ids = [each.id.apply(lambda id: id if isinstance(id, str) else "", True) for each in review.users]
        known = Output.all(*(each._known for each in review.users))
        inputs: Output[dict[str, Any]] = Output.all(known, Output.all(*ids)).apply(lambda both: review.look(*both))

        def input_named(key: str) -> Output[Any]:
            return inputs.apply(lambda found: pulumi.UNKNOWN if found[key] is None else found[key])

        props: dict[str, Any] = {"mode": mode, "fail_on": review.terms.fail_on.value, "connection": connection}
        if strict:  # left out when false, so that a stack which predates it shows no diff
            props["strict"] = True
        props |= {
            key: input_named(key) for key in (("drift", "changes", "digest") if mode == "enforce" else ("drift",))
        }
        props["declared"] = Output.secret(input_named("declared"))  # or a diff would print it
        super().__init__(RosterProvider(), resource_name, props, opts)
        outputs = Output.all(inputs, self.urn).apply(lambda _: review.outputs())
        self.verdict, self.counts = outputs["verdict"], outputs["counts"]
        self.admins, self.user_ids = outputs["admins"], outputs["user_ids"]


class _Review:
    """One roster in one run."""

    def __init__(
        self, who: str, file: _Path | Sequence[_Path], users: list[User], mode: str, terms: Terms, connection: str
    ) -> None:
        _check_arguments(users, mode, connection)
        self.users = users
        self.terms = terms
        self._who, self._enforcing, self._settings = who, mode == "enforce", settings_of(connection)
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

    async def look(self, known: list[Known], ids: list[str]) -> dict[str, Any]:
        """Reads Zoho, prints what it finds, and gives the inputs. None stands for one that is not known yet."""
        named = [(each, id) for each, id in zip(known, ids, strict=True) if "email" in each.arguments]
        secret = [each for each, user in zip(known, self.users, strict=True) if await user._known.is_secret()]
        with failing_plainly(self._who, self._settings.namespace):
            resources = [_pinned(load_known(each.arguments, whole=each.whole), id) for each, id in named]
            emails = {each.email for each in resources}
            self._desired = joined(self._desired, resources)
            org = self._org or self._read()
            self._plan = plan = judge(self._desired, org, self.terms)
            later = shares.after_the_users(plan, org, emails)
            own = shares.own_share(plan if later is org else judge(self._desired, later, self.terms), emails)
            whole = all(each.whole for each in known)
            self._moving = later is not org or not whole or (self._enforcing and bool(own.writes))
            hidden = {user.email for user, (each, _) in zip(resources, named, strict=True) if each in secret}
            diagnostics.show_findings(self._who, plan, hidden)
            diagnostics.show_writes(own, enforcing=self._enforcing, whole=whole, users_write=later is not org)
            if self._enforcing:
                self._refuse_what_up_would(plan if whole else own, org if whole else later, emails)
        declared = Declared(self._sources, [each.arguments for each in known])
        return {
            "declared": declared.packed() if whole else None,
            "drift": lines.shortened(map(lines.drift_line, own.failing)) if whole else None,
            "changes": lines.shortened(lines.write_lines(own)),
            "digest": shares.digest(own),
        }

    def outputs(self) -> Any:
        if self._moving:
            if pulumi.runtime.is_dry_run():
                return pulumi.UNKNOWN
            with failing_plainly(self._who, self._settings.namespace):
                self._plan = judge(self._desired, self._read(), self.terms)
            diagnostics.show_outcome(self._plan)
        plan, summary = self._plan, self._plan.summary
        assert plan.live
        counts = {"users": summary.users, "active": summary.active, "admins": summary.admins}
        return {
            "verdict": plan.verdict,
            "counts": counts | {"findings": len(plan.failing)},
            "admins": [each.email for each in plan.live.admins],
            "user_ids": {each.email: each.id for each in sorted(plan.live.users, key=lambda each: each.active)},
        }

    def _read(self) -> Org:
        desired = self._desired
        return read_live(desired.wanted(), connection=self._settings.connection, datacenter=desired.datacenter)

    def _refuse_what_up_would(self, plan: Plan, org: Org, listed: set[str]) -> None:
        for change in plan.writes:
            if change.type == "user" and change.name not in listed and change.name in self._run.resources:
                name = self._run.resources[change.name]
                raise ZohoAccessError(f"It would deactivate {change.name}, the User '{name}'. List that under users=.")
        unlisted = [name for user, name in self._run.awaited.items() if user not in self.users]
        if unlisted and plan.unmanaged == "deactivate":
            raise ZohoAccessError(f"It could deactivate the User '{unlisted[0]}'. List that under users=.")
        preflight.check_plan(plan, self.terms.day)
        if plan.resource_changes:
            preflight.check_org(plan, org, Allowance(allow_removals()))


def _paths(file: Any) -> list[Path]:
    given = file if isinstance(file, list | tuple) else [file]
    if not all(isinstance(each, str | PathLike) for each in given):
        raise ZohoAccessError("file= takes a path or a list of paths, and no Output.")
    return [Path(each) for each in given]


def _listed(users: Any) -> list[User]:
    if isinstance(users, Output) or not isinstance(users or (), Iterable):
        raise ZohoAccessError("users= takes a list of User resources, such as [bot].")
    return list(users or ())


def _check_arguments(users: list[User], mode: str, connection: str) -> None:
    if mode not in _MODES:
        raise ZohoAccessError(f"There is no mode '{mode}'. Choose audit or enforce.{did_you_mean(str(mode), _MODES)}")
    if not all(isinstance(each, User) for each in users):
        raise ZohoAccessError("users= takes User resources. Declare other people in the file.")
    if len(set(users)) < len(users):
        raise ZohoAccessError("users= lists a User twice. Keep one.")
    if any(each._connection != connection for each in users):
        raise ZohoAccessError(f"users= lists a User of another connection than '{connection}'. Correct one of them.")


def _pinned(user: DesiredUser, resource_id: str) -> DesiredUser:
    """So that an email which the resource is about to change is not taken for two people."""
    return replace(user, id=resource_id) if user.id is None and resource_id.isdigit() else user
