"""What two revisions of a file mean, without git."""

from datetime import date

import pytest

from zoho_access.access_file.load import load_bytes
from zoho_access.review.access_changes import access_changes
from zoho_access.review.loosening import loosened_controls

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


def waivers(subject, until="2027-06-01", rule="wrong-role", actual=None):
    only = f", actual: {actual}" if actual else ""
    return f"waivers: [{{rule: {rule}, subject: '{subject}', reason: Why, until: {until}{only}}}]\n"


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
        (waivers("a@example.com", actual="B"), waivers("a@example.com"), "waiver:wrong-role"),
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


def test_a_waiver_for_another_value_is_a_loosening():
    before = waivers("a@example.com", actual="Manager")
    (found,) = loosened(before, waivers("a@example.com", actual="CEO"))
    assert "excused only Manager, and now excuses CEO" in found.message
    assert loosened(before, waivers("a@example.com", actual="MANAGER")) == []


TEMPLATES = "templates: {full: {role: A, profile: P}, half: {profile: P}}\n"


@pytest.mark.parametrize(
    ("before", "after", "dropped"),
    [
        (bo("role: A"), bo(""), "the role (A)"),
        (bo("role: A, profile: P"), "users: [ada@example.com, bo@example.com]", "the role (A) and the profile (P)"),
        (TEMPLATES + bo("template: full"), TEMPLATES.replace("role: A, ", "") + bo("template: full"), "role"),
        (TEMPLATES + bo("template: full"), TEMPLATES + bo("template: half"), "role"),
        ("defaults: {role: A}\nusers: [bo@example.com]", bo(""), "role"),
        (bo("profile: P, from: 2027-09-01"), bo("from: 2027-09-01"), "profile"),
        ("users: {old@example.com: {id: '1', role: A}}", bo("id: '1'"), "role"),
        (bo("role: A"), bo("status: inactive"), None),
        (bo("role: A"), bo("until: 2027-01-09"), None),
        (bo("role: A"), bo(None), None),
        (bo("role: A"), TEMPLATES + bo("template: full"), None),
    ],
)
def test_a_role_or_profile_that_is_no_longer_managed_is_a_loosening(before, after, dropped):
    found = loosened_controls(desired(before), desired(after), DAY)
    assert [(each.subject, dropped in each.message) for each in found] == [("bo@example.com", True)] * bool(dropped)


BO = "bo@example.com"
OPS = "profiles: {Ops: {%s}}\n"


@pytest.mark.parametrize(
    ("file", "rule", "subject", "expected", "words"),
    [
        (bo(ADMIN), "wrong-profile", "BO@example.com", ("new-admin", BO), "make them an admin"),
        (bo(ADMIN), "wrong-profile", "*", ("new-admin", BO), "make them an admin"),
        (bo(elevated("2027-03-02", "2027-03-01")), "wrong-profile", BO, ("new-admin", BO), "an admin"),
        (bo(ADMIN), "missing-user", BO, ("new-admin", BO), "invite them as an admin"),
        (bo(ADMIN), "deactivated-user", "b?@*", ("new-admin", BO), "reactivate them as an admin"),
        (bo(USER), "deactivated-user", BO, ("gain", BO), "reactivate them"),
        (bo("role: CEO"), "wrong-role", BO, ("change", BO), "the role CEO"),
        (bo(USER), "unexpected-admin", BO, ("loss", BO), "the profile Standard"),
        (bo("status: inactive"), "not-deactivated", BO, ("loss", BO), "deactivate them"),
        (bo(None) + "unmanaged: deactivate", "unexpected-user", BO, ("loss", BO), "deactivate"),
        (bo(None) + "unmanaged: deactivate", "unexpected-user", "*@x.test", ("loss", "*@x.test"), "deactivate"),
        (bo(None), "unexpected-user", BO, ("change", BO), "changes nothing"),
        (bo("profile: Ops") + OPS % "Manage_Users: true", "wrong-permission", "profile:*", ("new-admin", BO), "Ops"),
        (bo("") + f"groups: {{G: [{BO}]}}", "missing-member", "group:g", ("gain", "group:G"), BO),
        (bo("role: A") + "roles: {A: {reports_to: null}}", "moved-role", "*", ("change", "role:A"), BO),
        (bo(ADMIN), "max-admins", "org", ("change", "org"), "stops apply"),
    ],
)
def test_a_waiver_that_goes_or_comes_names_whom_it_affects(file, rule, subject, expected, words):
    waived = waivers(subject, rule=rule) + file
    kind, who, message = changes(waived, file)[0]
    assert (kind, who) == expected and words in message
    assert any("now applies until 2027-06-01" in each[2] for each in changes(file, waived))


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (waivers(BO), waivers(BO, "2027-02-01"), "no longer applies from 2027-02-02"),
        (waivers(BO), waivers(BO, "2020-01-01"), "no longer applies:"),
        (waivers("*"), waivers("ada@example.com"), "no longer applies:"),
        (waivers(BO), waivers(BO, rule="wrong-field"), "wrong-role no longer applies:"),
        (waivers(BO), waivers(BO, actual="Manager"), "no longer applies:"),
        (waivers(BO, actual="CEO"), waivers(BO, actual="Manager"), "(CEO) no longer applies:"),
        (waivers(BO), waivers(BO, "2027-07-01"), "now applies from 2027-06-02 until 2027-07-01"),
        (waivers(BO), waivers(BO.upper()).replace("Why", "Reworded"), None),
        (waivers(BO, "2027-01-09"), "", None),
        (waivers("*", rule="loosened-control"), "", None),
    ],
)
def test_an_edit_to_a_waiver(before, after, words):
    found = changes(before + bo("role: A"), after + bo("role: A"))
    assert [(subject, words in message) for _, subject, message in found] == [(BO, True)] * bool(words)


EXCUSED = waivers(BO, rule="unexpected-admin")
OPS_ADMIN = OPS % "Manage_Users: true" + bo("profile: Ops")


@pytest.mark.parametrize(
    ("both", "before", "after", "words"),
    [
        ("", bo(ADMIN), bo(""), "an unexpected admin, which apply cannot fix"),
        ("", bo(elevated("2027-02-01")), bo(""), "apply cannot fix"),
        ("", OPS_ADMIN, OPS % "" + bo("profile: Ops"), "apply cannot fix"),
        ("", OPS_ADMIN, bo("profile: Ops"), "apply cannot fix"),
        (waivers("profile:Ops", rule="wrong-permission"), OPS_ADMIN, OPS_ADMIN.replace("true", "false"), "a waiver"),
        (EXCUSED, bo(ADMIN), bo(USER), "holds apply back until 2027-06-01"),
        (EXCUSED + "unmanaged: deactivate\n", bo(ADMIN), bo(None), "stays active"),
        (waivers(BO, rule="not-deactivated"), bo(USER), bo("status: inactive"), "keeps it"),
    ],
)
def test_no_loss_is_promised_that_apply_will_not_make(both, before, after, words):
    ((kind, message),) = [(each[0], each[2]) for each in changes(both + before, both + after) if each[1] == BO]
    assert kind == "change" and words in message and "Loses" not in message


def test_a_loss_that_apply_will_make_is_still_promised():
    assert "Loses admin rights." in changes(OPS_ADMIN, OPS_ADMIN.replace("true", "false"))[0][2]
    other_value = waivers(BO, rule="unexpected-admin", actual="Ops")
    assert "Loses admin rights." in changes(other_value + bo(ADMIN), other_value + bo(USER))[0][2]


def test_another_spelling_of_a_waivers_value_changes_nothing():
    before, after = (waivers("profile:Ops", rule="wrong-permission", actual=each) for each in ("on", "true"))
    assert changes(before + OPS_ADMIN, after + OPS_ADMIN) == [] == loosened(before, after)
    assert "new-admin" not in [each[0] for each in changes(after + OPS_ADMIN, OPS_ADMIN)]


def test_a_waiver_of_an_admin_does_not_hold_back_their_deactivation():
    ((kind, _, message),) = changes(EXCUSED + bo(ADMIN), EXCUSED + bo(f"{ADMIN}, status: inactive"))
    assert (kind, message) == ("loss", "Loses access, and with it admin rights.")
