"""A CrossGuard pack that runs the built-in rules and a team's own on Roster and User resources."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from zoho_access.access_file.load import read_files
from zoho_access.engine.judging import Terms, judge
from zoho_access.files import Paths, as_list
from zoho_access.model.dates import today
from zoho_access.model.desired import Desired, DesiredUser
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.plan import Plan
from zoho_access.policy.loading import load_rules
from zoho_access.pulumi.declarations import Declared, arguments_of, load_files, load_user
from zoho_access.pulumi.lines import entry_line, safe
from zoho_access.pulumi.plugin import schema
from zoho_access.pulumi.settings import DEFAULT_CONNECTION
from zoho_access.report.entries import entries

_ROSTER, _USER = (f"pulumi-python:dynamic/zoho:{name}" for name in ("Roster", "User"))
_ROSTERS = (_ROSTER, schema.ROSTER)


def policy_pack(name: str = "zoho-access", *, controls: Paths = (), policy: Paths = (), strict: bool = False) -> None:
    """Serves the pack. Call it last in the pack's `__main__.py`.

    `controls` are access files of which only `policies`, `waivers` and `admin_profiles` count.
    `policy` is what `--policy` takes. With `strict`, what could not be judged is a violation.
    """
    try:
        from pulumi_policy import EnforcementLevel, PolicyPack, ResourceValidationPolicy
    except ModuleNotFoundError:
        raise SystemExit("A policy pack needs zoho-access installed with its `crossguard` extra.") from None
    try:
        pack = _Pack(as_list(controls), as_list(policy), strict)
    except ZohoAccessError as error:
        raise SystemExit("\n".join(map(safe, str(error).splitlines()))) from None
    # A stack policy would fail only after the writes.
    check = ResourceValidationPolicy("access-rules", "Zoho access must keep to the rules.", pack.validate)
    notes = ResourceValidationPolicy(
        "access-notes", "What the rules warn of or could not judge.", pack.advise, EnforcementLevel.ADVISORY
    )
    PolicyPack(name, [check, notes], EnforcementLevel.MANDATORY)


class _Pack:
    """Judges what is declared and never reads Zoho, so a violation there cannot block its own cure."""

    def __init__(self, controls: list[str | Path], policy: list[str | Path], strict: bool) -> None:
        self._controls = load_files(read_files(controls), users_elsewhere=True)
        if self._controls.users:
            raise ZohoAccessError(
                f"{self._controls.users[0].location}: A pack's controls declare no users. Remove them."
            )
        self._terms = Terms(day=today(), strict=strict, rules=load_rules(policy))
        self._admins: defaultdict[str, dict[str, DesiredUser]] = defaultdict(dict)  # by connection and email
        self._notes: dict[str, list[str]] = {}  # by URN

    def validate(self, resource: Any, report: Callable[[str, str | None], None]) -> None:
        if resource.resource_type not in (*_ROSTERS, _USER):
            return
        if resource.resource_type == schema.ROSTER and "declared" not in resource.props:
            self._notes[resource.urn] = ["Its provider's config is not known yet, so only `up` can judge it."]
            return
        try:
            plans = list((self._roster if resource.resource_type in _ROSTERS else self._user)(resource))
            self._notes[resource.urn] = list(_notes(plans[0], whole=resource.resource_type in _ROSTERS))
            violations = list(dict.fromkeys(line for plan in plans for line in _violations(plan)))
        except ZohoAccessError as error:  # a rule that crashes is never a pass
            violations = str(error).splitlines()
        if violations:
            report("\n".join(map(safe, violations)), None)

    def advise(self, resource: Any, report: Callable[[str, str | None], None]) -> None:
        """Runs after `validate`, since a policy has one level."""
        if notes := self._notes.pop(resource.urn, None):
            report("\n".join(map(safe, notes)), None)

    def _roster(self, resource: Any) -> Iterator[Plan]:
        desired = self._controlled(Declared.unpack(resource.props["declared"]).load()[0])
        plan = judge(desired, None, self._terms)
        yield plan
        yield from self._with_other_admins(desired, plan, _connection_of(resource))

    def _user(self, resource: Any) -> Iterator[Plan]:
        try:
            user = load_user(_plain(arguments_of(resource.props)))
        except ZohoAccessError:  # a pack cannot tell which values are secret, and the provider says what is wrong
            raise ZohoAccessError("Its arguments are not valid, so it cannot be judged.") from None
        desired = self._controlled(Desired(users=(user,)))
        plan = judge(desired, None, self._terms, declared_only=True)
        yield plan
        yield from self._with_other_admins(desired, plan, _connection_of(resource))

    def _with_other_admins(self, desired: Desired, plan: Plan, connection: str) -> Iterator[Plan]:
        """Resources come one at a time, so the limit is held by a running count, of admins to come as well."""
        limit = tuple(each for each in self._controls.policies if each.rule == "max-admins")
        today = {each.email for each in plan.desired.admins}
        own = {each.email: each for each in desired.users if each.email in today or each.starts or each.elevated}
        admins = self._admins[connection]
        admins.update(own)
        if limit and own and len(admins) > len(own):
            so_far = replace(desired, users=tuple(admins.values()), policies=limit)
            yield judge(so_far, None, Terms(day=self._terms.day), declared_only=True)

    def _controlled(self, desired: Desired) -> Desired:
        controls = self._controls
        return replace(
            desired,
            policies=(*desired.policies, *controls.policies),
            waivers=(*desired.waivers, *controls.waivers),
            admin_profiles=(*desired.admin_profiles, *controls.admin_profiles),
        )


def _connection_of(resource: Any) -> str:
    """The plugin's default provider counts as the default connection: both take the ZOHO_* variables."""
    if resource.resource_type != schema.ROSTER:
        return str(resource.props["connection"])
    provider = resource.provider
    return DEFAULT_CONNECTION if not provider or re.fullmatch(r"default(_\d.*)?", provider.name) else provider.urn


def _violations(plan: Plan) -> Iterator[str]:
    blocking = set(map(id, plan.blocking))
    return (entry_line(each) for each in entries(plan) if id(each.finding) in blocking)


def _notes(plan: Plan, *, whole: bool) -> Iterator[str]:
    """A waiver that excuses nothing says little of one User."""
    blocking = set(map(id, plan.blocking))
    said = (each for each in entries(plan) if id(each.finding) not in blocking)
    return (entry_line(each) for each in said if whole or not each.rule.endswith("-waiver"))


def _plain(value: Any) -> Any:
    """Touches every value, so that CrossGuard learns of one that is unknown."""
    if isinstance(value, Mapping):
        return {key: _plain(value[key]) for key in value}
    return [_plain(each) for each in value] if isinstance(value, Sequence) and not isinstance(value, str) else value
