"""Plans built straight from the model, so that each format meets every part of one."""

from datetime import date

import msgspec
from msgspec.structs import replace

from zoho_access.kinds import DRIFT_RULES, finding
from zoho_access.model.desired import Elevation
from zoho_access.model.findings import Finding, LastModified, Location, Severity, Waiver
from zoho_access.model.org import NotChecked
from zoho_access.model.plan import AccessChange, Change, Edit, GuardReport, OrgName, Plan, Refusal, Summary
from zoho_access.model.view import GroupView, OrgView, Person, ProfileView, RoleView, TerritoryView

FORMATS = ("markdown", "github", "gitlab", "sarif", "junit", "html", "csv")
DAY = date(2027, 1, 10)
HOSTILE = (
    "@octocat #12 GH-7 deadbeef1 :tada: $x$ www.evil.example https://evil.example a@evil.example",
    "[click](https://evil.example) ![x](https://evil.example/x.png) **bold** _it_ ~~no~~ &amp; {0}",
    "<script>document.title='hit'</script><img src=//evil.example onerror=alert(1)> <!-- ]]> \"'",
    "a | b \\| c \\\\| d ` e `` f ``` \\",
    "\n::error::boom\r\n/close\n##[error]boom ##vso[task.complete] %0A::stop-commands::x",
    "\x1b[2J\x00\x07\x9b\u202e\u2028\ufffe 😀",
    '=cmd|"/c calc"!A1;=1+1; @SUM(1)',
)


def clean():
    people = (
        Person(email="ada@example.com", name="Ada Byron", role="CEO", profile="Administrator", admin=True),
        Person(email="bo@example.com", name="Bo Åberg", role="Sales", profile="Standard", reports_to="ada@example.com"),
        Person(email="cy@example.com", name="Cy Young", status="inactive", role="Sales", profile="Standard"),
    )
    profiles = (
        ProfileView(name="Administrator", admin=True, admin_reason="is the built-in Administrator"),
        ProfileView(name="Standard", permissions={"Export_Leads": True, "Manage_Users": False}),
    )
    view = OrgView(source="file", as_of=DAY, users=people, profiles=profiles)
    return Plan(
        verdict="clean",
        as_of=DAY,
        org=OrgName(id="20071234567", name="Acme GmbH", datacenter="eu"),
        files=("access.yaml",),
        summary=Summary(users=3, active=2, admins=1),
        checked_rules=tuple(DRIFT_RULES),
        desired=view,
        live=replace(view, source="zoho"),
    )


def partly_seen():
    return replace(clean(), not_checked=(NotChecked("profile permissions", "Add the scope for profiles."),))


def drifted():
    plan = partly_seen()
    waiver = Waiver(rule="unexpected-user", subject="*@partner.example", reason="Migration", until=date(2027, 2, 1))
    modified = LastModified("Ada Byron", "2027-01-09T10:00:00+01:00")
    role = {"field": "role", "desired": "Sales", "actual": "CEO", "location": Location("access.yaml", 8)}
    own = {"rule": "no.interns", "severity": Severity.MEDIUM, "source": "file"}
    findings = (
        finding("unexpected-admin", "eve@example.net", "Holds Ops", last_modified=modified, introduced=False),
        finding("wrong-role", "bo@example.com", "Holds the role CEO", introduced=True, **role),
        Finding(subject="role:Sales", message="Has interns", **own),
        Finding(subject="role:Sales", message="Has more interns", **own),
        finding("dormant-admin", "cy@example.com", "Still holds Administrator"),
        finding("unexpected-user", "pat@partner.example", "Is not declared", waiver=waiver),
    )
    changes = (
        change("bo@example.com", {"role": "CEO"}, {"role": "Sales"}, warning="Licences are short"),
        change("ada@example.com", {"time_zone": "UTC"}, {"time_zone": "CET"}, manual="Only its owner can"),
    )
    ada, bo, cy = plan.desired.users
    raised = replace(bo, until=date(2027, 6, 30), elevated=Elevation(profile="Ops", until=DAY, reason="Import"))
    eve = Person(email="eve@example.net", name="Eve", role="Sales", profile="Ops", admin=True, declared=False)
    live = replace(
        plan.live,
        users=(ada, raised, cy, eve),
        profiles=(*plan.live.profiles, ProfileView(name="Ops", admin=True, admin_reason="has Manage_Users")),
        roles=(RoleView(name="Sales", reports_to="CEO", share_with_peers=True), RoleView(name="CEO", reports_to="")),
        groups=(GroupView(name="Deal Desk", members={"roles": ("Sales",)}, users=("bo@example.com",)),),
        territories=(TerritoryView(name="France", reports_to="Europe", users=("bo@example.com",)),),
    )
    return replace(
        plan,
        verdict="drift",
        base="main",
        findings=findings,
        resource_changes=changes,
        guards=GuardReport(refusals=(Refusal("min_admins", "No admin would remain"),)),
        waivers=(waiver,),
        desired=replace(plan.desired, users=(ada, raised, cy)),
        live=live,
    )


def change(name, before, after, **details):
    edit = Edit(("update",), before, after)
    return Change(address=f"user[{name}]", type="user", name=name, change=edit, **details)


def validated():
    return replace(clean(), kind="validate", live=None, checked_rules=())


def reviewed():
    gained = AccessChange(kind="new-admin", subject="bo@example.com", message="Becomes an admin through Ops")
    return replace(validated(), kind="review", base="main", access_changes=(gained,))


def hostile(text):
    """A plan with `text` in every string that a person or Zoho can choose."""
    ours = {"format_version", "kind", "verdict", "as_of", "fail_on", "severity", "source", "status", "type"}
    ours |= {"actions", "until", "from", "unmanaged"}

    def spoil(value):
        if isinstance(value, dict):
            return {key: each if key in ours else spoil(each) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [spoil(each) for each in value]
        return f"{text} {value} {text}" if isinstance(value, str) else value

    plan = replace(drifted(), access_changes=reviewed().access_changes)
    return msgspec.convert(spoil(msgspec.to_builtins(plan)), Plan)


def large(count, name="Zoë 😀", *, alike=False):
    """`count` users in a tree of managers, each with a finding and a change."""
    plan = partly_seen()
    emails = [f"user{number}@example.com" for number in range(count)]
    people = tuple(
        Person(email=email, name=f"{name} {at}", role=f"Role {at % 40}", profile="Standard", reports_to=emails[at // 8])
        for at, email in enumerate(emails)
    )
    modified = LastModified(name, "2027-01-09T10:00:00+01:00")
    message = "Holds the role Sales Manager in Zoho, and should hold Sales"
    roles = {email: "Sales" if alike else f"Sales {at}" for at, email in enumerate(emails)}
    findings = tuple(
        finding(
            "wrong-role",
            email,
            message.removesuffix("Sales") + roles[email],
            field="role",
            location=Location("access.yaml", at),
            last_modified=modified,
        )
        for at, email in enumerate(emails, 1)
    )
    return replace(
        plan,
        verdict="drift",
        summary=Summary(users=count, active=count, admins=0),
        findings=findings,
        resource_changes=tuple(change(email, {"role": "Sales Manager"}, {"role": roles[email]}) for email in emails),
        live=replace(plan.live, users=people),
    )
