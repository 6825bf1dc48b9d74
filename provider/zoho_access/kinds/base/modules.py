"""What the kinds about a module's records share: who can view a module, and the order of their steps."""

import re
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from msgspec import Struct, field

from zoho_access.kinds.base.catalog import Live
from zoho_access.kinds.base.grants import Grant, holds
from zoho_access.kinds.base.kind import Scopes
from zoho_access.kinds.base.reader import Reader
from zoho_access.kinds.base.steps import Blocker, Cause, Phase, Step, Update
from zoho_access.kinds.base.working_org import WorkingOrg
from zoho_access.model import wire
from zoho_access.model.desired import DesiredObject, DesiredProfile, permission_key
from zoho_access.model.errors import ZohoError
from zoho_access.model.org import Org
from zoho_access.model.text import name_key
from zoho_access.model.view import OrgView, ProfileView

SHARING = "sharing"
SHARING_PATH = "/settings/data_sharing"
SHARING_SCOPES = Scopes.under("settings.data_sharing")._replace(create=())
SHARING_SCREEN = "Setup > Security Control > Roles and Sharing > Data Sharing Settings"
_FORMER_NAMES = {"deals": "Potentials"}  # permissions may still go by these


class DesiredModule(DesiredObject, frozen=True, kw_only=True):
    default: str | None = None
    lists_rules: bool = False


class ModuleRef(Struct, omit_defaults=True):
    api_name: str
    id: wire.Id | None = None


def module_of(name: str) -> str:
    """Deals, for the rule Deals/Won deals and for the field Deals.Amount."""
    return re.split("[./]", name, maxsplit=1)[0]


def verbs_by_name(words: Iterable[str], verbs: Mapping[str, str]) -> dict[str, list[str]]:
    """{'Deals': ['read', 'edit']}, for `module:Deals:read` and `module:Deals:write`. `verbs` are by ending."""
    endings: dict[str, set[str]] = {}
    for name, _, ending in (word.partition(":")[2].rpartition(":") for word in words):
        endings.setdefault(name, set()).add(ending)
    return {name: [verb for ending, verb in verbs.items() if ending in held] for name, held in endings.items()}


def _view_permissions(module: str) -> list[str]:
    return [f"View_{name}" for name in filter(None, [module, _FORMER_NAMES.get(name_key(module))])]


def view_permissions(org: Org, modules: Iterable[str]) -> dict[str, str]:
    """For each module, the permission without which a profile sees none of its records. Empty if there is none."""
    rows = [each for profile in org.profiles for each in profile.permissions or () if each.name.startswith("View_")]
    found = {}
    for module in set(modules):
        usual = _view_permissions(module)
        marked = {each.name for each in rows if f"View_{each.module}" in usual}
        named = {each.name for each in rows if each.name in usual}
        found[module] = min(marked & named or marked or named, default="")
    return found


def can_view(view: OrgView, module: str, permission: str) -> dict[str, bool | None]:
    """By profile. None where Zoho did not say. A file's profile can, unless the file says that it cannot."""
    if view.source == "zoho":
        return {each.name: _in_zoho(each, permission) for each in view.profiles}
    usual = _view_permissions(module)
    written = {permission_key(name) for each in view.profiles for name in each.permissions or ()}
    names = [name for name in usual if permission_key(name) in written]
    found: dict[str, bool | None] = {}
    for each in view.profiles:
        # Some modules have no such permission, so a bare * is about one only where another profile names it.
        said = {name: on for name, on in (each.permissions or {}).items() if names or name != "*"}
        wishes = DesiredProfile(name=each.name, permissions=said).wishes(names or usual)
        found[each.name] = not wishes or any(wishes.values())
    return found


def _in_zoho(profile: ProfileView, permission: str) -> bool | None:
    return (profile.permissions or {}).get(permission, not permission if profile.complete else None)


def viewers(module: str) -> str:
    """The token of those whose profile can view the module."""
    return f"views:{module}"


def viewer_grants(view: OrgView, module: str, permission: str) -> Iterator[Grant]:
    yield Grant(holds("profile", ""), viewers(module))
    for profile, can in can_view(view, module, permission).items():
        if can is not False:
            yield Grant(holds("profile", profile), viewers(module), sure=bool(can))


class ModuleStep(Update[Live]):
    """What narrows goes before all else and what widens after, so that nobody has more meanwhile than was reviewed."""

    @property
    @abstractmethod
    def narrows(self) -> bool: ...

    @property
    def module(self) -> str:
        return module_of(self.change.name)

    def phase(self, org: WorkingOrg) -> Phase:
        return Phase.NARROWING if self.narrows else Phase.WIDENING

    def is_early(self, org: WorkingOrg, pending: Iterable[Step[Any]], others_in_change: int) -> bool:
        return not self.narrows and any(step.phase(org) is not Phase.WIDENING for step in pending)

    def blocker(self, org: WorkingOrg) -> Blocker | None:
        if not self.narrows and self._narrowing in org.failed:
            return Blocker(Cause.RULE, f"Access to {self.module} could not be narrowed first, so it is not widened.")
        return super().blocker(org)

    def record_failure(self, org: WorkingOrg) -> None:
        super().record_failure(org)
        if self.narrows:
            org.failed.add(self._narrowing)

    @property
    def _narrowing(self) -> str:
        return f"narrowing {name_key(self.module)}"


class _Computation(Struct):
    module: ModuleRef
    rule_computation_running: bool | None = None
    rule_computation_status: bool | None = None


class _Defaults(wire.Page, kw_only=True):
    rows: list[_Computation] = field(name="data_sharing")


class _Summary(wire.Page, kw_only=True):
    rows: list[_Computation] = field(name="sharing_rules_summary")


class SharingStep(ModuleStep[Live]):
    """It starts a computation in Zoho, which refuses the next such step until that ends."""

    busy_code = "CANNOT_PROCESS"

    def is_zoho_busy(self, zoho: Reader, org: WorkingOrg, *, refused: bool) -> bool:
        """Zoho does not say whether one module's computation holds up another's, so after a refusal any counts."""
        planned = {module_of(changes[0].name) for changes in org.planned.values() if changes}
        for path, page in ((SHARING_PATH, _Defaults), (f"{SHARING_PATH}/rules/actions/summary", _Summary)):
            with suppress(ZohoError):  # the write itself will tell
                rows = (row for row in zoho.get(path, page) if refused or row.module.api_name in planned)
                if any(row.rule_computation_running or row.rule_computation_status for row in rows):
                    return True
        return False
