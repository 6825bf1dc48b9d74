from datetime import date

import msgspec
import pytest

from zoho_access.model.desired import DesiredUser, Elevation, Guards
from zoho_access.model.findings import Location, Severity, Waiver
from zoho_access.model.rules import POLICY_SHAPES

ADA = "users: [ada@example.com]\n"


def test_a_user_with_every_key(read):
    desired = read("""
        version: 1
        org: {datacenter: EU, id: 20071234567}
        defaults: {profile: Standard}
        templates:
          sales: {role: Sales, reports_to: Ada@Example.com}
        users:
          " Bo+crm@Example.com":
            template: Sales
            First Name: Bo
            last-name: No
            from: 4 Jan 2027
            until: 2027/06/30
            elevated: {profile: Administrator, until: 2027-01-08, reason: Migration}
            id: 3652397000000281001
            fields: {ZIP: 01234, Cost_Centre: 1.50, Remote: TRUE}
            meta: {owner: ada, vip: true, quoted: "true", n: 1, deep: {list: [a, false, ~]}}
    """)
    assert (desired.datacenter, desired.org_id) == ("eu", "20071234567")
    assert desired.users == (
        DesiredUser(
            email="bo+crm@example.com",
            location=Location("a.yaml", 7),
            id="3652397000000281001",
            first_name="Bo",
            last_name="No",
            role="Sales",
            profile="Standard",
            reports_to="ada@example.com",
            starts=date(2027, 1, 4),
            until=date(2027, 6, 30),
            elevated=Elevation(profile="Administrator", until=date(2027, 1, 8), reason="Migration"),
            fields={"zip": "01234", "Cost_Centre": "1.50", "Remote": "true"},
            meta={"owner": "ada", "vip": True, "quoted": "true", "n": "1", "deep": {"list": ["a", False, None]}},
        ),
    )
    assert msgspec.json.encode(desired)  # refuses the loader's own subclasses of str and dict


def test_a_tag_says_what_a_quoted_value_is(read):
    (user,) = read('users: {a@x.io: {reports_to: !!null "null", role: !!str null, meta: {vip: !!bool "true"}}}').users
    assert (user.reports_to, user.role, user.meta) == ("", "null", {"vip": True})


def test_a_kelvin_sign_does_not_pass_for_somebodys_k(read):
    emails = ["\u212aim@x.io", "kim@x.io"]
    assert [user.email for user in read(f"users: [{', '.join(emails)}]").users] == emails


def test_a_list_reads_like_a_map(read):
    users = read("users:\n- role: CEO\n  email: A@example.com\n- b@example.com\n").users
    assert [(user.email, user.role, user.location.line) for user in users] == [
        ("a@example.com", "CEO", 2),
        ("b@example.com", None, 4),
    ]


@pytest.mark.parametrize(
    ("written", "value"), [("Null", "Null"), ('"null"', "null"), ("~", ""), ("", ""), ("on", "on")]
)
def test_only_null_is_null(read, written, value):
    assert read(f"users:\n  a@example.com:\n    last_name: {written}\n").users[0].last_name == value


def test_layers_merge_and_null_cancels(read):
    first, second = read("""
        defaults: {until: 2027-01-01, profile: P, fields: {city: Lyon, Tier: a}, meta: {a: 1, b: 2}}
        templates:
          t: {from: 2026-01-01, elevated: {profile: A, until: 2026-05-01}, fields: {tier: b}, meta: {c: 3}}
        users:
          a@example.com: {template: t, until: null, from: ~, elevated: null, fields: {city: null}, meta: {a: null}}
          b@example.com: {meta: null, reports_to: null}
    """).users
    assert (first.starts, first.until, first.elevated) == (None, None, None)
    assert (first.fields, first.meta) == ({"city": "", "tier": "b"}, {"b": "2", "c": "3"})
    assert (second.until, second.meta, second.reports_to) == (date(2027, 1, 1), {}, "")


def test_anchors_and_merge_keys(read):
    users = read("""
        users:
          &boss a@example.com: &base {role: R, profile: P}
          b@example.com: &other {role: S, last_name: L}
          c@example.com: {profile: Own, <<: [*base, *other], reports_to: *boss}
          d@example.com: *base
    """).users
    assert [(u.role, u.profile, u.last_name, u.reports_to, u.location.line) for u in users[2:]] == [
        ("R", "Own", "L", "a@example.com", 4),
        ("R", "P", None, None, 5),
    ]


def test_controls(read):
    desired = read(
        ADA
        + """
unmanaged: Deactivate
admin_profiles: Ops Admin
waivers:
  - {rule: Unexpected User, subject: "*@partner.example", reason: Partner, until: 2027-02-01}
guards: {min-admins: 2, max_removal_percent: 12.5%}
"""
    )
    assert (desired.unmanaged, desired.admin_profiles) == ("deactivate", ("Ops Admin",))
    assert desired.guards == Guards(min_admins=2, max_removal_percent=12.5)
    assert desired.locations["guards"] == Location("a.yaml", 7)
    assert desired.waivers == (
        Waiver(
            rule="unexpected-user",
            subject="*@partner.example",
            reason="Partner",
            until=date(2027, 2, 1),
            location=Location("a.yaml", 6),
        ),
    )


@pytest.mark.parametrize(
    ("written", "value", "severity"),
    [
        ("max-admins: 0", 0, None),
        ("Max_Admins: {value: 3, severity: LOW}", 3, Severity.LOW),
        ("allowed-domains: '@Example.COM'", ["example.com"], None),
        ("required-meta: [owner, Team]", ["owner", "Team"], None),
        ("role-profiles: {Sales: Standard, Value: [A, B]}", {"Sales": ["Standard"], "Value": ["A", "B"]}, None),
        ("role-profiles: {value: {Sales: A}, severity: info}", {"Sales": ["A"]}, Severity.INFO),
        ("forbidden-pairs: {role: R, profile: P}", [{"role": "R", "profile": "P"}], None),
        ("active-manager: yes", True, None),
    ],
)
def test_policies(read, written, value, severity):
    (policy,) = read(f"{ADA}policies:\n  {written}\n").policies
    assert (policy.value, policy.severity, policy.location.line) == (value, severity, 3)
    assert msgspec.convert(policy.value, POLICY_SHAPES[policy.rule]) == value


def test_false_switches_a_policy_off(read):
    assert read(ADA + "policies: {active-manager: false, no-manager-cycles: {value: false}}").policies == ()


def test_objects(read):
    desired = read(
        ADA
        + """
roles: {CEO: {reports_to: null}, Boss: {reports_to: CEO, share_with_peers: true}, Other: }
profiles: {Marketing: {clone_of: Standard, Api_Access: on, permissions: {Export_*: false}}}
groups: {Desk: {users: [Bo@example.com, bo@example.com], roles: Boss}, Bare: [bo@example.com], Free: {}, None: []}
territories: {France: [bo@example.com], Spain: }
"""
    )
    assert [(r.reports_to, r.share_with_peers) for r in desired.roles] == [("", None), ("CEO", True), (None, None)]
    assert [(p.clone_of, p.permissions) for p in desired.profiles] == [
        ("Standard", {"Export_*": False, "Api_Access": True})
    ]
    assert [group.members for group in desired.groups] == [
        {"users": ("bo@example.com",), "roles": ("Boss",)},
        {"users": ("bo@example.com",)},
        None,
        {"users": ()},
    ]
    assert [territory.users for territory in desired.territories] == [("bo@example.com",), None]


def test_an_empty_section_is_not_an_absent_one(read):
    desired = read(ADA + "groups: {}\nterritories:\n")
    assert (desired.groups, desired.territories, desired.roles) == ((), (), None)


def test_files_share_their_settings(read):
    desired = read(
        "users: {a@example.com: {template: t}}\ndefaults: {fields: {city: X}}\nadmin_profiles: [A]\nunmanaged: report",
        "templates: {t: {role: R}}\ndefaults: {fields: {zip: Y}}\nadmin_profiles: [a, B]\nunmanaged: report",
        "# nothing yet",
    )
    assert (desired.users[0].role, desired.users[0].fields) == ("R", {"city": "X", "zip": "Y"})
    assert (desired.admin_profiles, desired.files) == (("A", "B"), ("a.yaml", "b.yaml", "c.yaml"))
