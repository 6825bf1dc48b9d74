"""The plan: what was found and what apply would write. Its JSON form is a stored, public format."""

from datetime import date, datetime
from typing import Any, Literal, NamedTuple

from msgspec import Struct

from zoho_access.model.desired import Guards
from zoho_access.model.findings import Finding, Location, Severity, Waiver
from zoho_access.model.org import NotChecked
from zoho_access.model.people import PEOPLE_RULES, PeopleReport
from zoho_access.model.view import OrgView

FORMAT_VERSION = "1.1"
Direction = Literal["new-admin", "gain", "change", "loss"]
Names = dict[str, dict[str, str]]  # by kind, and then by id


def address(type: str, name: str) -> str:
    return f"{type}[{name}]"


class Edit(Struct, frozen=True, forbid_unknown_fields=True):
    """Terraform's shape. Only the keys that change are listed; `before` is None for a creation."""

    actions: tuple[Literal["create", "update"], ...]
    before: dict[str, Any] | None
    after: dict[str, Any]


class Change(Struct, frozen=True, kw_only=True):
    """One object's change. What the API cannot do is a change of its own, with the reason in `manual`."""

    address: str
    type: str  # the kind's noun, such as user or role
    name: str
    change: Edit
    id: str | None = None
    basis: dict[str, Any] = {}  # values that the change leaves alone, but was reviewed against
    manual: str | None = None
    warning: str | None = None  # why Zoho will probably refuse it
    first: dict[str, str] = {}  # written for a moment, so that Zoho takes the rest
    undo: dict[str, str] = {}  # written if the rest fails
    modified_at: str | None = None  # the user's Modified_Time as the plan read it
    introduced: bool | None = None  # with a base revision: whether the change since then causes it


class Refusal(Struct, frozen=True):
    guard: str
    message: str


class GuardReport(Struct, frozen=True, kw_only=True):
    """The limits, the numbers that they were checked against, and the guards that would stop an apply."""

    limits: Guards = Guards()
    admin_profiles: tuple[str, ...] = ()  # name keys of the profiles that the file lists as admin
    granted_profiles: tuple[str, ...] = ()  # those, and the ones that it declares with an admin permission
    admin_ids: tuple[str, ...] = ()  # active, confirmed admins
    super_admin_id: str | None = None
    removals: tuple[str, ...] = ()  # who is deactivated or loses admin rights
    new_admins: tuple[str, ...] = ()  # who gains them
    refusals: tuple[Refusal, ...] = ()


class AccessChange(Struct, frozen=True, kw_only=True):
    """What one subject gains or loses between two revisions of the file."""

    kind: Direction
    subject: str
    message: str
    location: Location | None = None


class Effect(Struct, frozen=True):
    """People who gain and lose the same, in words such as `permission:Export_Leads`."""

    subjects: tuple[str, ...]
    gains: tuple[str, ...] = ()
    loses: tuple[str, ...] = ()


class Effects(NamedTuple):
    """Plans and diffs hold these three under the same names."""

    effects: tuple[Effect, ...] = ()
    possible_effects: tuple[Effect, ...] = ()
    effects_not_covered: tuple[str, ...] = ()


class OrgName(Struct, frozen=True, kw_only=True):
    id: str | None = None
    name: str | None = None
    datacenter: str | None = None
    environment: str | None = None  # production, sandbox, developer or bigin


class Summary(Struct, frozen=True, kw_only=True):
    """Counts from Zoho, or from the file when Zoho was not read."""

    users: int
    active: int
    admins: int
    api_calls: int = 0


class Plan(Struct, frozen=True, kw_only=True):
    format_version: str = FORMAT_VERSION
    kind: Literal["plan", "review", "validate"] = "plan"  # only a plan has seen Zoho
    verdict: Literal["clean", "drift"]
    as_of: date
    read_at: datetime | None = None  # when Zoho was read, or the snapshot taken
    fail_on: Severity = Severity.LOW
    strict: bool = False  # each entry of not_checked is a finding too
    org: OrgName = OrgName()
    files: tuple[str, ...] = ()
    base: str | None = None  # the git revision that it was compared with
    summary: Summary
    effects: tuple[Effect, ...] = ()  # of the writes; in a review, of the change to the file. New admins first
    possible_effects: tuple[Effect, ...] = ()  # what rests on something that is left open or was not read
    effects_not_covered: tuple[str, ...] = ()  # what effects say nothing of, such as groups
    findings: tuple[Finding, ...] = ()  # worst first, waived ones last
    resource_changes: tuple[Change, ...] = ()
    access_changes: tuple[AccessChange, ...] = ()  # new admins first
    # What this plan calls each object that has another name in Zoho.
    names: Names = {}
    ids: dict[str, str] | None = None  # by subject, what each name stood for; None in format 1.0
    not_checked: tuple[NotChecked, ...] = ()
    not_managed: tuple[str, ...] = ()  # what the file leaves open, and so can never be drift
    unmanaged: Literal["report", "deactivate"] = "report"
    left_alone: int = 0  # undeclared users with access whom apply would not touch
    guards: GuardReport = GuardReport()
    checked_rules: tuple[str, ...] = ()  # every rule that was run, whether or not it found something
    rego_engine: str | None = None  # which engine and version judged the rules in Rego
    people: PeopleReport | None = None  # the staff lists that access was checked against
    waivers: tuple[Waiver, ...] = ()
    desired: OrgView
    live: OrgView | None = None

    @property
    def exit_code(self) -> int:
        return 2 if self.verdict == "drift" else 0

    @property
    def failing(self) -> list[Finding]:
        """The findings that make the verdict."""
        return [finding for finding in self.findings if finding.fails(self.fail_on)]

    @property
    def noted_gaps(self) -> tuple[NotChecked, ...]:
        """What a report lists under "Not checked". A strict plan has those among its findings instead."""
        return () if self.strict else self.not_checked

    @property
    def writes(self) -> list[Change]:
        """The changes that apply would make."""
        return [change for change in self.resource_changes if change.manual is None]

    @property
    def blocking(self) -> list[Finding]:
        """Unwaived violations in the file itself. They stop an apply, whatever `fail_on` is."""
        # A loosened control is there to be seen in review. Once merged, it is the rule.
        # A staff list is not reviewed, so it neither causes a write nor holds one up.
        exempt = ("loosened-control", *PEOPLE_RULES)
        violations = (each for each in self.findings if each.source == "file" and each.rule not in exempt)
        return [each for each in violations if each.fails(Severity.LOW)]
