from datetime import date
from pathlib import Path

import pytest
from msgspec.structs import replace

from zoho_access.access_file.accept.run import accept, save
from zoho_access.access_file.load import read_files
from zoho_access.model.errors import InputError, ZohoAccessError
from zoho_access.model.org import Group, Member, Org, Permission, Profile, Ref, Role, User
from zoho_access.plan.build import drift_plan

DAY = date(2027, 1, 10)
HEAD = "users:\n  ada@x.io: {profile: Administrator}\n"


def permissions(*enabled):
    return tuple(Permission(id=name, name=name, enabled=name in enabled) for name in ("Manage_Users", "Export_Leads"))


def user(name, profile="Standard", status="active", **more):
    more = {"id": "2", "role": Ref("Sales", "Sales")} | more
    return User(email=f"{name}@x.io", status=status, profile=Ref(profile, profile), **more)


def org_of(*users):
    return Org(
        users=(user("ada", "Administrator", id="1"), *users),
        roles=(Role(id="Sales", name="Sales", parent_id=""),),
        profiles=(
            Profile(id="Administrator", name="Administrator", builtin_admin=True),
            Profile(id="Standard", name="Standard", permissions=permissions()),
            Profile(id="Ops", name="Ops", permissions=permissions("Manage_Users", "Export_Leads")),
        ),
    )


def run(text, org, *subjects):
    result = accept({"a": (HEAD + text).encode()}, org, lambda desired: drift_plan(desired, org, DAY), subjects)
    return result.after["a"].decode().removeprefix(HEAD), result


def to_name(result):
    return [held.names for held in result.held_back]


@pytest.mark.parametrize(
    ("before", "live", "after"),
    [
        ("{role: CEO, last_name: A}", user("bo", last_name=""), "{role: Sales, last_name: null}"),
        ("{role: CEO}", user("bo", status="inactive"), "{role: CEO, status: inactive}"),
        ("{role: CEO}", user("cy", status="deleted"), "{role: CEO, status: inactive}"),
        (
            "{profile: Standard, elevated: {profile: Administrator, until: 2027-02-01}}",
            user("bo"),
            "{profile: Standard, elevated: null}",
        ),
        ("{reports_to: null}", user("bo", manager_id="1"), "{reports_to: ada@x.io}"),
        (
            "{fields: {zip: 1, city: A}}",
            user("bo", fields={"zip": "02", "city": None}),
            '{fields: {zip: "02", city: null}}',
        ),
    ],
)
def test_the_entry_takes_zohos_values(before, live, after):
    text, result = run(f"  bo@x.io: {before}\n", org_of(live))
    assert (text, result.plan.verdict) == (f"  bo@x.io: {after}\n", "clean")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("{status: inactive, role: CEO}", "{status: active, role: Sales}"),
        ("{until: 2027-01-09}", "{until: null}"),
        ("{from: 2027-02-01, until: 2027-03-01}", "{from: null, until: 2027-03-01}"),
        ("{status: inactive, profile: Administrator}", "{status: active, profile: Standard}"),
    ],
)
def test_nobody_regains_access_unless_named(before, after):
    entry, org = f"  bo@x.io: {before}\n", org_of(user("bo"))
    text, result = run(entry, org)
    assert (text, result.plan.verdict, to_name(result)) == (entry, "drift", [("bo@x.io",)])
    text, result = run(entry, org, "bo@x.io")
    assert (text, result.plan.verdict) == (f"  bo@x.io: {after}\n", "clean")


@pytest.mark.parametrize(
    ("before", "live"),
    [
        ("", user("bo", "Administrator")),
        ("", user("bo", "Ops")),
        ("  bo@x.io: {}\n", user("bo", "Administrator")),
        ("  bo@x.io: {profile: Standard}\n", user("bo", "Administrator")),
        ("  bo@x.io: {profile: Administrator, status: inactive}\n", user("bo", "Administrator")),
        ("  bo@x.io: {profile: Administrator, until: 2027-01-01}\n", user("bo", "Administrator")),
        ("  bo@x.io: {profile: Standard, elevated: {profile: Ops, until: 2027-01-01}}\n", user("bo", "Administrator")),
        (
            "  bo@x.io: {status: inactive, profile: Standard, elevated: {profile: Administrator, from: 2027-02-01, "
            "until: 2027-02-02}}\n",
            user("bo"),
        ),
        ("  bo@x.io: {profile: Administrator, id: 2}\n", user("eve", "Administrator")),
        ("  bo@x.io: {profile: Administrator, id: 9}\n", user("bo", "Administrator")),
    ],
)
def test_nobody_becomes_an_admin_unless_named(before, live):
    text, result = run(before, org_of(live))
    assert (text, result.plan.verdict, to_name(result)) == (before, "drift", [("bo@x.io",)])
    assert run(before, org_of(live), "Bo@x.io")[1].plan.verdict == "clean"


def test_naming_one_holder_does_not_make_admins_of_the_others():
    before, org = "  cy@x.io: {profile: Ops}\n", org_of(user("bo", "Ops"), user("cy", "Ops", id="3"))
    text, result = run(before, org, "bo@x.io")
    assert (text, to_name(result)) == (before, [("bo@x.io", "profile:Ops")])
    text, result = run(before, org, "profile: ops")
    assert (text, [each.subject for each in result.plan.failing]) == (before + "admin_profiles: [Ops]\n", ["bo@x.io"])
    assert run(before, org, "bo@x.io", "profile:Ops")[1].plan.verdict == "clean"


def test_an_admin_permission_waits_for_its_profile_to_be_named():
    before = (
        "  bo@x.io: {profile: Ops}\nprofiles:\n  Administrator:\n  Standard:\n  Ops: {Manage_Users: no, Export_*: no}\n"
    )
    org = org_of(user("bo", "Ops"))
    text, result = run(before, org)
    assert text == before.replace("*: no", "*: no, permissions: {Export_Leads: true}")
    assert to_name(result) == [("profile:Ops",)]
    text, result = run(text, org, "profile:Ops")
    assert ("Manage_Users: true" in text, "admin_profiles" in text, result.plan.verdict) == (True, False, "clean")


def test_defaults_cannot_make_a_new_user_an_admin():
    defaults = "defaults: {elevated: {profile: Administrator, from: 2027-02-01, until: 2027-02-02}}"
    with pytest.raises(ZohoAccessError, match=r"defaults would make an admin of bo@x\.io"):
        run(defaults, org_of(user("bo")))


def test_waived_findings_and_unnamed_subjects_are_left_alone():
    before = "  bo@x.io: {role: CEO}\nwaivers: [{rule: wrong-role, subject: bo@x.io, reason: R, until: 2027-02-01}]\n"
    assert run(before, org_of(user("bo")))[0] == before
    assert run(before, org_of(user("bo"), user("cy", id="3")), "bo@x.io")[0] == before


def test_what_the_file_cannot_say_stays_a_finding():
    org = org_of(user("bo"), user("bo", id="3"), user("cy", status="unknown", id="4"))
    text, result = run("", org)
    assert (text, len(result.plan.failing)) == ("", 3)


def test_objects_are_added_changed_and_removed():
    org = replace(
        org_of(), groups=(Group(id="g", name="G", members=(Member("roles", "Sales"),)), Group(id="h", name="H"))
    )
    text, result = run("groups:\n  G: [ada@x.io]\n  Gone: {}\n", org)
    assert (text, result.plan.verdict) == ("groups:\n  G: {users: [], roles: [Sales]}\n  H: {users: []}\n", "clean")


def test_an_unknown_subject_is_an_error_with_the_nearest():
    with pytest.raises(ZohoAccessError, match="Did you mean 'role:Sales'"):
        run("", org_of(), "role:Sale")


def test_an_edit_that_would_reach_others_changes_nothing():
    org = replace(org_of(), groups=(Group(id="g", name="G"), Group(id="h", name="H", members=(Member("users", "1"),))))
    with pytest.raises(ZohoAccessError, match="Nothing was changed"):
        run("groups:\n  G: &both [ada@x.io]\n  H: *both\n", org)


def test_a_file_that_changed_meanwhile_is_not_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path, org = Path("access.yaml"), org_of(user("bo"))
    path.write_text(HEAD)
    result = accept(read_files([path]), org, lambda desired: drift_plan(desired, org, DAY))
    path.write_text(HEAD + "# mine\n")
    with pytest.raises(InputError, match="Changed while accept was running"):
        save(result)
    assert path.read_text() == HEAD + "# mine\n"
