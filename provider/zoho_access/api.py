"""What the commands do, for Python programs. Each function raises ZohoAccessError where a command exits with 1."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from pathlib import Path
from textwrap import dedent

from zoho_access.access_file.load import DEFAULT_FILE, load_bytes
from zoho_access.apply import preflight, saved
from zoho_access.apply import run as applying
from zoho_access.changes.guards import Allowance
from zoho_access.engine import diffing
from zoho_access.engine.judging import Terms, judge
from zoho_access.engine.reading import find_users, open_transport, read_both
from zoho_access.files import Paths, as_list
from zoho_access.model.dates import today
from zoho_access.model.diff import Diff
from zoho_access.model.findings import Finding, Severity
from zoho_access.model.org import User
from zoho_access.model.outcome import Result
from zoho_access.model.plan import Plan
from zoho_access.people.lists import StaffLists
from zoho_access.policy.decorator import Rule
from zoho_access.policy.loading import OwnRules, load_rules
from zoho_access.zoho.connection import Connection


def check(
    file: Paths = DEFAULT_FILE,
    *,
    snapshot: str | Path | None = None,
    policy: Paths = (),
    people: Paths = (),
    fail_on: Severity | str = Severity.LOW,
    strict: bool = False,
    as_of: date | None = None,
    connection: Connection | None = None,
) -> Plan:
    """Compare access files with Zoho, or with a snapshot, and with the staff lists in `people`. Writes nothing."""
    rules = load_rules(as_list(policy))
    lists = StaffLists(paths) if (paths := as_list(people)) else None
    terms = Terms(day=as_of or today(), fail_on=Severity.named(fail_on), strict=strict, rules=rules, people=lists)
    return judge(*read_both(as_list(file), snapshot=snapshot, connection=connection), terms)


def diff(old: str | Path, new: str | Path) -> Diff:
    """Who has gained and lost what between two snapshots of one org."""
    return diffing.diff(Path(old), Path(new))


def try_rule(rule: Rule, access_file: str, *, as_of: date | None = None) -> list[Finding]:
    """For a rule's tests: what it finds, unwaived, in an access file that is given as text."""
    desired = load_bytes({DEFAULT_FILE: dedent(access_file).encode()})
    plan = judge(desired, None, Terms(day=as_of or today(), rules=OwnRules(python=(rule,))))
    return [each for each in plan.findings if each.rule == rule.id and each.waiver is None]


def load_plan(path: str | Path) -> Plan:
    """A plan that `plan --out` or `render(plan, "json")` saved."""
    return saved.load(Path(path))


def apply_plan(
    plan: Plan,
    *,
    allow_removals: int | None = None,
    max_age: timedelta | None = None,
    connection: Connection | None = None,
) -> Result:
    """Read Zoho again, and make the plan's changes if it still fits. Asks nobody."""
    preflight.check_age(plan, max_age)
    with open_transport(connection, plan.org.datacenter, applying.scopes_for(plan)) as transport:
        return applying.apply(plan, transport, allowance=Allowance(allow_removals)).result


def get_users(
    type: str = "AllUsers",
    *,
    id: str | None = None,
    ids: Iterable[str] | None = None,
    modified_since: datetime | None = None,
    connection: Connection | None = None,
) -> list[User]:
    """Zoho's Get Users, with every page. A user's `fields` is the row as Zoho sent it."""
    with open_transport(connection) as transport:
        return find_users(transport, type, id, [ids] if isinstance(ids, str) else ids, modified_since)
