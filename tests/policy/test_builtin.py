from datetime import date

import pytest

from zoho_access.access_file.load import load_bytes
from zoho_access.engine.judging import Terms, judge
from zoho_access.model.rules import POLICY_RULES

DAY = date(2027, 1, 10)
ADMIN = "profile: Administrator"


def judged(policy, *, declared_only=False, more="", **users):
    """Each keyword is a user at example.com, unless it has a domain of its own."""
    lines = [f"  {name if '@' in name else f'{name}@example.com'}: {{{keys}}}" for name, keys in users.items()]
    text = "\n".join([f"policies: {{{policy}}}", more, "users:", *lines])
    return judge(load_bytes({"access.yaml": text.encode()}), None, Terms(day=DAY), declared_only=declared_only)


def offenders(plan):
    return [each.subject.removesuffix("@example.com") for each in plan.blocking]


CASES = [
    ("max-sharing: {Deals: private}", {"a": "", "more": "sharing: {deals: public}"}, ["module:deals"]),
    ("max-sharing: {Deals: public_read_only}", {"a": "", "more": "sharing: {Deals: public_read_only}"}, []),
    ("max-admins: 1", {"a": ADMIN, "b": ADMIN}, ["org"]),
    ("max-admins: 1", {"a": ADMIN, "b": f"{ADMIN}, status: inactive", "c": f"{ADMIN}, until: 2027-01-09"}, []),
    ("max-admins: 1", {"a": ADMIN, "b": f"profile: Standard, elevated: {{{ADMIN}, until: 2027-01-10}}"}, ["org"]),
    ("max-admins: 0", {"a": "profile: ADMINISTRATOR"}, ["org"]),
    ("min-admins: 2", {"a": ADMIN, "b": "profile: Standard"}, ["org"]),
    ("min-admins: 2", {"a": ADMIN, "b": ADMIN}, []),
    (
        "allowed-domains: [Example.com]",
        {"a": "", "b@notexample.com": "", "c@x.example.com": "", "d@example.com.evil.test": ""},
        ["b@notexample.com", "c@x.example.com", "d@example.com.evil.test"],
    ),
    ("allowed-domains: [example.com]", {"a@other.test": "status: inactive"}, []),
    ("admin-domains: [example.com]", {"a": ADMIN, "b@o.test": ADMIN, "c@o.test": "profile: Standard"}, ["b@o.test"]),
    (
        "role-profiles: {sales: [standard]}",
        {"a": f"role: Sales, {ADMIN}", "b": "role: Sales, profile: Standard", "c": f"role: CEO, {ADMIN}"},
        ["a"],
    ),
    (
        "forbidden-pairs: [{role: sales, profile: administrator}]",
        {"a": f"role: Sales, {ADMIN}", "b": "role: Sales, profile: Standard", "c": f"role: CEO, {ADMIN}"},
        ["a"],
    ),
    (
        "max-elevation-days: 3",
        {
            "a": f"profile: Standard, elevated: {{{ADMIN}, until: 2027-01-12}}",
            "b": f"profile: Standard, elevated: {{{ADMIN}, until: 2027-01-13}}",
            "c": f"profile: Standard, elevated: {{{ADMIN}, from: 2027-01-01, until: 2027-01-10}}",
            "d": f"profile: Standard, elevated: {{{ADMIN}, from: 2026-01-01, until: 2027-01-09}}",
            "e": f"profile: Standard, elevated: {{{ADMIN}, from: 2027-06-01, until: 9999-12-31}}",
        },
        ["b", "c", "e"],
    ),
    (
        "permission-holders: {export leads: {roles: ceo, users: [B@example.com]}}",
        {"a": f"role: CEO, {ADMIN}", "b": f"role: Sales, {ADMIN}", "c": f"role: Sales, {ADMIN}"},
        ["c"],
    ),
    ("forbidden-permission-pairs: [[Export_Leads, Delete_Leads]]", {"a": ADMIN}, []),
    ("required-meta: [owner]", {"a": "meta: {owner: x}", "b": "meta: {owner: ''}", "c": ""}, ["b", "c"]),
    (
        "active-manager: true",
        {
            "boss": "reports_to: null",
            "a": "reports_to: boss@example.com",
            "b": "reports_to: gone@example.com",
            "c": "reports_to: stranger@example.com",
            "d": "reports_to: null",
            "gone": "status: inactive",
        },
        ["b", "c", "d"],
    ),
    ("active-manager: true", {"alone": "reports_to: null"}, []),
    (
        "no-manager-cycles: true",
        {name: f"reports_to: {boss}@example.com" for name, boss in ("ac", "bc", "cd", "db")},
        ["b"],
    ),
]


@pytest.mark.parametrize(("policy", "users", "expected"), CASES)
def test_a_rule_names_those_who_break_it(policy, users, expected):
    plan = judged(policy, **users)
    assert offenders(plan) == expected
    assert policy.partition(":")[0] in plan.checked_rules


def test_every_rule_that_reads_the_file_has_a_case():
    assert {policy.partition(":")[0] for policy, _, _ in CASES} == POLICY_RULES.keys() - {"max-invitation-days"}


def test_a_profile_that_the_file_calls_admin_counts():
    for more in ("admin_profiles: [Ops]", "profiles: {Ops: {Manage_Users: true}}"):
        assert offenders(judged("max-admins: 1", more=more, a=ADMIN, b="profile: Ops")) == ["org"]


def test_a_severity_of_info_reports_without_failing():
    plan = judged("max-admins: {value: 0, severity: info}", a=ADMIN)
    assert ([each.rule for each in plan.findings], plan.verdict, plan.blocking) == (["max-admins"], "clean", [])


@pytest.mark.parametrize(
    ("policy", "users", "gap"),
    [
        ("max-invitation-days: 3", {"a": ""}, "max-invitation-days"),
        ("min-admins: 2", {"a": ADMIN, "b": ""}, "min-admins for 1 user"),
        ("max-admins: 1", {"a": "profile: Administrateur", "b": "profile: Administrateur"}, "max-admins"),
        ("role-profiles: {Sales: [Standard]}", {"a": "role: Sales", "b": "role: CEO"}, "role-profiles for 1 user"),
        ("active-manager: true", {"a": "", "b": "reports_to: a@example.com", "c": ""}, "active-manager for 1 user"),
    ],
)
def test_what_the_file_alone_cannot_settle_is_not_checked(policy, users, gap):
    plan = judged(policy, **users)
    assert ([each.what for each in plan.not_checked], plan.findings) == ([gap], ())


def test_a_grant_that_begins_later_is_judged_now():
    plan = judged(
        "max-admins: 1, allowed-domains: [example.com]", a=ADMIN, **{"b@o.test": f"{ADMIN}, from: 2027-03-01"}
    )
    assert [(each.rule, each.message[:15]) for each in plan.blocking] == [
        ("allowed-domains", "From 2027-03-01"),
        ("max-admins", "From 2027-03-01"),
    ]


def test_elevations_count_together_only_where_they_overlap():
    first = f"profile: Standard, elevated: {{{ADMIN}, from: 2027-02-01, until: 2027-02-07}}"
    for starts, expected in (("2027-02-08", []), ("2027-02-07", ["org"])):
        second = f"profile: Standard, elevated: {{{ADMIN}, from: {starts}, until: 2027-02-14}}"
        assert offenders(judged("max-admins: 2", a=ADMIN, b=first, c=second)) == expected


def test_a_later_grant_is_not_blamed_for_what_time_alone_does():
    plan = judged("min-admins: 1", a=f"{ADMIN}, until: 2027-02-01", b="profile: Standard, from: 2027-03-01")
    assert plan.findings == ()


def test_first_days_past_the_budget_are_listed_as_not_checked():
    later = {f"u{n}": f"from: {date.fromordinal(DAY.toordinal() + 1 + n)}" for n in range(560)}
    plan = judged("allowed-domains: [example.com]", **later)
    assert [each.what for each in plan.not_checked] == ["policies for grants that begin on 2028-06-29 or later"]


def test_some_users_alone_do_not_break_a_rule_of_the_whole_org():
    policy, keys = "min-admins: 2, active-manager: true", "profile: Standard, reports_to: boss@example.com"
    assert offenders(judged(policy, a=keys)) == ["org", "a"]
    plan = judged(policy, a=keys, declared_only=True)
    assert (offenders(plan), [each.what for each in plan.not_checked]) == (
        [],
        ["min-admins", "active-manager for 1 user"],
    )


@pytest.mark.parametrize(
    ("waiver", "notices", "verdict"),
    [
        ("rule: max-admins, subject: org, until: 2027-01-18", [], "clean"),
        ("rule: max-admins, subject: 'o*', until: 2027-01-17", ["ending-waiver"], "clean"),
        ("rule: max-admins, subject: org, until: 2027-01-09", ["ended-waiver"], "drift"),
        ("rule: max-admns, subject: org, until: 2027-06-01", ["unused-waiver"], "drift"),
    ],
)
def test_a_waiver_excuses_a_violation_while_it_lasts(waiver, notices, verdict):
    plan = judged("max-admins: 0", more=f"waivers: [{{{waiver}, reason: Migration}}]", a=ADMIN)
    assert ({each.rule for each in plan.findings}, plan.verdict) == ({"max-admins", *notices}, verdict)
