"""A CrossGuard pack that runs the built-in rules and a team's own on Roster and User resources."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from zoho_access.desired.load import read_files
from zoho_access.engine.judging import Terms, judge
from zoho_access.model.dates import today
from zoho_access.model.desired import Desired, DesiredUser
from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.plan import Plan
from zoho_access.policy.loading import load_rules
from zoho_access.pulumi.declarations import Declared, arguments_of, load_files, load_user
from zoho_access.pulumi.lines import entry_line, safe
from zoho_access.report.entries import entries

_ROSTER, _USER = (f"pulumi-python:dynamic/zoho:{name}" for name in ("Roster", "User"))
_Paths = str | Path | Sequence[str | Path]


def policy_pack(name: str = "zoho-access", *, controls: _Paths = (), policy: _Paths = ()) -> None:
    """Serves the pack. Call it last in the pack's `__main__.py`.

    `controls` are access files of which only `policies`, `waivers` and `admin_profiles` count.
    `policy` is what `--policy` takes.
    """
    try:
        from pulumi_policy import EnforcementLevel, PolicyPack, ResourceValidationPolicy
    except ModuleNotFoundError:
        raise SystemExit("A policy pack needs zoho-access installed with its `crossguard` extra.") from None
    try:
        pack = _Pack(_listed(controls), _listed(policy))
    except ZohoAccessError as error:
        raise SystemExit("\n".join(map(safe, str(error).splitlines()))) from None
    # A stack policy would fail only after the writes.
    check = ResourceValidationPolicy("access-rules", "Zoho access must keep to the rules.", pack.validate)
    PolicyPack(name, [check], EnforcementLevel.MANDATORY)


def _listed(paths: _Paths) -> list[str | Path]:
    return [paths] if isinstance(paths, str | Path) else list(paths)


class _Pack:
    """Judges what is declared and never reads Zoho, so a violation there cannot block its own cure."""

    def __init__(self, controls: list[str | Path], policy: list[str | Path]) -> None:
        self._controls = load_files(read_files(controls), users_elsewhere=True)
        if self._controls.users:
            raise ZohoAccessError(
                f"{self._controls.users[0].location}: A pack's controls declare no users. Remove them."
            )
        self._terms = Terms(day=today(), rules=load_rules(policy))
        self._admins: defaultdict[str, dict[str, DesiredUser]] = defaultdict(dict)  # by connection and email

    def validate(self, resource: Any, report: Callable[[str, str | None], None]) -> None:
        if resource.resource_type not in (_ROSTER, _USER):
            return
        try:
            plans = (self._roster if resource.resource_type == _ROSTER else self._user)(resource.props)
            violations = list(dict.fromkeys(line for plan in plans for line in _violations(plan)))
        except ZohoAccessError as error:  # a rule that crashes is never a pass
            violations = str(error).splitlines()
        if violations:
            report("\n".join(map(safe, violations)), None)

    def _roster(self, props: Mapping[str, Any]) -> Iterator[Plan]:
        yield judge(self._controlled(Declared.unpack(props["declared"]).load()[0]), None, self._terms)

    def _user(self, props: Mapping[str, Any]) -> Iterator[Plan]:
        user = load_user(_plain(arguments_of(props)))
        plan = judge(self._controlled(Desired(users=(user,))), None, self._terms, declared_only=True)
        yield plan
        if plan.desired.admins:  # resources come one at a time, so the limit is held by a running count
            admins = self._admins[props["connection"]]
            admins[user.email] = user
            limit = tuple(each for each in self._controls.policies if each.rule == "max-admins")
            so_far = replace(self._controls, users=tuple(admins.values()), policies=limit)
            yield judge(so_far, None, Terms(day=self._terms.day), declared_only=True)

    def _controlled(self, desired: Desired) -> Desired:
        controls = self._controls
        return replace(
            desired,
            policies=(*desired.policies, *controls.policies),
            waivers=(*desired.waivers, *controls.waivers),
            admin_profiles=(*desired.admin_profiles, *controls.admin_profiles),
        )


def _violations(plan: Plan) -> Iterator[str]:
    blocking = set(map(id, plan.blocking))
    return (entry_line(each) for each in entries(plan) if id(each.finding) in blocking)


def _plain(value: Any) -> Any:
    """Touches every value, so that CrossGuard learns of one that is unknown."""
    if isinstance(value, Mapping):
        return {key: _plain(value[key]) for key in value}
    return [_plain(each) for each in value] if isinstance(value, Sequence) and not isinstance(value, str) else value
