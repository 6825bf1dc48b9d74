"""What two revisions of a file mean, without git."""

from datetime import date

import pytest

from zoho_access.desired.load import load_bytes
from zoho_access.plan.access_changes import access_changes
from zoho_access.plan.loosening import loosened_controls

DAY = date(2027, 1, 10)
ADMIN, USER = "profile: Administrator", "profile: Standard"


def desired(text):
    return load_bytes({"access.yaml": text.encode()})


def changes(before, after):
    return [
        (each.kind, each.subject, each.message)
        for each in access_changes(desired(before), desired(after), DAY, ["Administrator"])
    ]


def bo(keys):
    return "users:\n  ada@example.com: {}\n" + ("" if keys is None else f"  bo@example.com: {{{keys}}}\n")


def elevated(until, starts="null"):
    return f"{USER}, elevated: {{{ADMIN}, from: {starts}, until: {until}}}"


@pytest.mark.parametrize(
    ("before", "after", "kind", "words"),
    [
        (None, "role: Sales", "gain", "Gets access: role Sales."),
        (None, ADMIN, "new-admin", "Becomes an admin, with"),
        (None, f"{ADMIN}, from: 2027-05-01", "new-admin", "Becomes an admin on 2027-05-01"),
        (None, "status: inactive", "change", "newly listed"),
        (USER, ADMIN, "new-admin", "from Standard to Administrator"),
        (USER, elevated("2027-06-02", "2027-06-01"), "new-admin", "on 2027-06-01"),
        (elevated("2027-01-12"), elevated("2027-01-20"), "new-admin", "on 2027-01-13"),
        (elevated("2027-01-20"), elevated("2027-01-12"), "loss", "Loses admin rights on 2027-01-13"),
        (f"{ADMIN}, until: 2027-02-01", f"{ADMIN}, until: 9999-12-31", "new-admin", "on 2027-02-02"),
        (f"{ADMIN}, status: inactive", ADMIN, "new-admin", "Gets access again"),
        (f"{ADMIN}, id: '1'", f"{ADMIN}, id: '2'", "new-admin", "The id goes from 1 to 2"),
        ("until: 2027-02-01", "", "gain", "indefinitely, instead of until 2027-02-01"),
        ("from: 2027-02-01", "from: 2027-01-20", "gain", "from 2027-01-20"),
        ("", "until: 2027-02-01", "loss", "until 2027-02-01"),
        ("role: Sales", "role: CEO", "change", "from Sales to CEO"),
        ("role: Sales", "", "change", "no longer given"),
        ("fields: {city: Lyon}", "fields: {city: Nice}", "change", "field city goes from Lyon to Nice"),
        (ADMIN, USER, "loss", "Loses admin rights."),
        (USER, "status: inactive", "loss", "Loses access."),
        (USER, None, "loss", "stays active in Zoho"),
    ],
)
def test_a_change_to_one_user(before, after, kind, words):
    ((found, subject, message),) = changes(bo(before), bo(after))
    assert (found, subject) == (kind, "bo@example.com")
    assert words in message


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (bo("role: Sales"), "templates: {s: {role: SALES}}\n" + bo("template: s")),
        (bo(elevated("2027-01-09")), bo(USER)),
        (bo("from: 2027-01-01"), bo("")),
        (bo("status: inactive"), bo(f"status: inactive, {ADMIN}")),
    ],
)
def test_an_edit_without_effect_is_no_change(before, after):
    assert changes(before, after) == []


def test_a_default_reaches_everybody_and_new_admins_come_first():
    users = "users: {a@example.com: {role: %s}, z@example.com: {template: t}}"
    before = f"defaults: {{{USER}}}\ntemplates: {{t: {{}}}}\n{users % 'X'}"
    after = f"defaults: {{profile: Other}}\ntemplates: {{t: {{{ADMIN}}}}}\n{users % 'X'}"
    assert [each[:2] for each in changes(before, after)] == [
        ("new-admin", "z@example.com"),
        ("change", "a@example.com"),
    ]


def test_a_pinned_user_with_another_email_takes_over_the_account():
    ((kind, subject, message),) = changes(*(f"users: {{{n}@example.com: {{id: '1', {ADMIN}}}}}" for n in "ab"))
    assert (kind, subject, "account of a@example.com" in message) == ("new-admin", "b@example.com", True)


def test_unlisting_an_admin_profile_does_not_hide_its_new_holder():
    assert changes("admin_profiles: [Ops]\n" + bo(USER), bo("profile: Ops"))[0][0] == "new-admin"


PEOPLE = "users: {a@example.com: {role: A, profile: P}, b@example.com: {role: B}}\n"


@pytest.mark.parametrize(
    ("section", "old", "new", "expected"),
    [
        ("roles: {A: {}, B: {reports_to: %s}}", "null", "A", ("gain", "role:B", "open to A (a@example.com)")),
        ("roles: {A: {}, B: {reports_to: %s}}", "A", "null", ("loss", "role:B", "close to A (a@example.com)")),
        ("roles: {B: {share_with_peers: %s}}", "false", "true", ("gain", "role:B", "b@example.com")),
        ("profiles: {P: {Export_*: %s}}", "false", "true", ("gain", "profile:P", "Export_* for a@example.com")),
        ("profiles: {P: {Manage_Users: %s}}", "false", "true", ("new-admin", "a@example.com", "profile P")),
        ("groups: {G: {roles: [%s]}}", "", "B", ("gain", "group:G", "the role B and b@example.com")),
        ("territories: {T: [%s]}", "a@example.com", "", ("loss", "territory:T", "Left by a@example.com")),
        ("unmanaged: %s", "report", "deactivate", ("loss", "org", "deactivated")),
    ],
)
def test_a_change_to_another_section(section, old, new, expected):
    kind, subject, message = changes(PEOPLE + section % old, PEOPLE + section % new)[0]
    assert (kind, subject) == expected[:2]
    assert expected[2] in message


def loosened(before, after):
    return loosened_controls(desired(PEOPLE + before), desired(PEOPLE + after), DAY)


def waivers(subject, until="2027-06-01", rule="wrong-role"):
    return f"waivers: [{{rule: {rule}, subject: '{subject}', reason: Why, until: {until}}}]\n"


@pytest.mark.parametrize(
    ("strict", "loose", "subject"),
    [
        ("policies: {max-admins: 2}", "policies: {max-admins: 3}", "policy:max-admins"),
        ("policies: {max-admins: 2}", "", "policy:max-admins"),
        ("policies: {max-admins: 2}", "policies: {max-admins: {value: 2, severity: info}}", "policy:max-admins"),
        ("policies: {min-admins: 2}", "policies: {min-admins: 1}", "policy:min-admins"),
        ("policies: {active-manager: true}", "policies: {active-manager: false}", "policy:active-manager"),
        ("policies: {admin-domains: [a.test]}", "policies: {admin-domains: [a.test, b.test]}", "policy:admin-domains"),
        ("policies: {required-meta: [a, b]}", "policies: {required-meta: [a]}", "policy:required-meta"),
        ("policies: {role-profiles: {A: [P]}}", "policies: {role-profiles: {a: [p, Q]}}", "policy:role-profiles"),
        ("policies: {role-profiles: {A: [P], B: []}}", "policies: {role-profiles: {A: [P]}}", "policy:role-profiles"),
        (
            "policies: {forbidden-pairs: [{role: A, profile: Q}]}",
            "policies: {forbidden-pairs: []}",
            "policy:forbidden-pairs",
        ),
        ("", "guards: {max_removals: 11}", "guard:max_removals"),
        ("guards: {max_removal_percent: 5}", "", "guard:max_removal_percent"),
        ("", "guards: {min_admins: 0}", "guard:min_admins"),
        ("", waivers("a@example.com"), "waiver:wrong-role"),
        (waivers("a@example.com"), waivers("*@example.com"), "waiver:wrong-role"),
        (waivers("?@example.com"), waivers("*@example.com"), "waiver:wrong-role"),
        (waivers("a@example.com"), waivers("a@example.com", "2027-06-02"), "waiver:wrong-role"),
        ("admin_profiles: [Ops]", "", "admin_profiles"),
        ("unmanaged: deactivate", "", "unmanaged"),
        ("org: {id: '1'}", "", "org:id"),
        ("org: {datacenter: eu}", "", "org:datacenter"),
        ("roles: {A: {}}", "", "section:roles"),
        ("roles: {A: {share_with_peers: false}}", "roles: {A: {}}", "role:A"),
        ("profiles: {P: {Export_*: false}}", "profiles: {P: {Export_Leads: false}}", "profile:P"),
        ("groups: {G: [a@example.com]}", "groups: {G: {}}", "group:G"),
        ("territories: {T: [a@example.com]}", "territories: {T: {}}", "territory:T"),
    ],
)
def test_a_control_is_loosened_one_way_only(strict, loose, subject):
    assert [each.subject for each in loosened(strict, loose)] == [subject]
    assert loosened(loose, strict) == []


def test_only_a_waiver_from_before_the_change_excuses_a_loosening():
    waiver, guard = waivers("*", rule="loosened-control"), "guards: {max_removals: 99}"
    assert [each.waiver for each in loosened("", waiver + guard)] == [None, None]
    assert [each.waiver.subject for each in loosened(waiver, waiver + guard)] == ["*"]
