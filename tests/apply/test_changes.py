"""What is sent, and in which order."""

from tests.support.orgs import declare, found, tidy_company
from zoho_access import apply_plan, check


def sent(zoho):
    """Each write to a user as (mailbox, the keys or the status that it sets)."""
    mailboxes = {user["id"]: user["email"].partition("@")[0] for user in zoho.snapshot()["users"]}
    writes = ((call.path.rpartition("/")[2], call.body["users"][0]) for call in zoho.writes)
    return [
        (mailboxes[key], item.get("status") or " ".join(sorted(item)))
        if key in mailboxes
        else (item["email"].partition("@")[0], "invite")
        for key, item in writes
    ]


def apply_all():
    result = apply_plan(check())
    assert result.failures == []
    assert check().writes == []
    return result


def test_only_what_changed_is_sent(tidy, folder):
    declare(folder, bo="first_name: Bo, last_name: Berg, reports_to: ines@example.com, fields: {city: Lyon}")
    assert apply_all().exit_code == 0
    assert [call.body for call in tidy.writes] == [{"users": [{"city": "Lyon", "last_name": "Berg"}]}]


def test_a_user_is_reactivated_before_an_edit_and_edited_before_deactivation(tidy, folder):
    tidy.edit_user("bo@example.com", status="disabled")
    declare(folder, bo="last_name: Berg", dara="status: inactive, last_name: Gone")
    apply_all()
    assert sent(tidy) == [("dara", "last_name"), ("dara", "inactive"), ("bo", "active"), ("bo", "last_name")]


def test_leavers_free_licences_for_joiners(start_zoho, folder):
    zoho = start_zoho(tidy_company() | {"free_licences": 0})
    declare(folder, abe="", omar="status: inactive, role: Support Manager, profile: Administrator")
    apply_all()
    assert sent(zoho) == [("omar", "inactive"), ("abe", "invite")]


def test_managers_come_before_their_reports(tidy, folder):
    declare(folder, abe="reports_to: zoe@example.com", zoe="role: Sales Manager")
    apply_all()
    assert sent(tidy) == [("zoe", "invite"), ("abe", "invite"), ("abe", "Reporting_To")]
    assert found(check()) == [("pending-invitation", "abe"), ("pending-invitation", "zoe")]


def test_new_admins_come_before_old_ones_go(tidy, folder):
    declare(folder, "guards: {min_admins: 2}", omar="role: Support Manager", lena="profile: Administrator")
    apply_all()
    assert sent(tidy) == [("lena", "profile"), ("omar", "profile")]


def test_undeclared_users_are_touched_only_when_the_file_says_so(tidy, folder):
    declare(folder, omar=None)
    assert (apply_plan(check()).exit_code, tidy.writes) == (2, [])
    declare(folder, "unmanaged: deactivate", omar=None)
    assert apply_all().exit_code == 0
    assert sent(tidy) == [("omar", "inactive")]


def test_a_deleted_manager_is_invited_again_and_gets_their_reports_back(tidy, folder):
    tidy.edit_user("ines@example.com", status="deleted")
    declare(folder, bo="reports_to: ines@example.com")
    apply_all()
    assert sent(tidy) == [("ines", "invite"), ("bo", "Reporting_To")]


def test_an_invited_user_can_be_renamed(tidy, folder):
    tidy.edit_user("bo@example.com", confirm=False)
    declare(folder, bo=None, beau=f"id: {tidy.user('bo@example.com')['id']}")
    apply_all()
    assert sent(tidy) == [("beau", "email")]


def test_a_waived_finding_is_left_as_it_is(tidy, folder):
    declare(folder, "waivers: [{rule: wrong-field, subject: bo@*, reason: x, until: 2999-01-01}]", bo="last_name: B")
    assert (apply_all().exit_code, tidy.writes) == (0, [])


def test_objects_are_made_before_the_users_who_need_them(tidy, folder, cli):
    text = cli("export", expect=0).out
    additions = {
        "users": "zoe@example.com: {role: Intern, profile: Reader}",
        "roles": "Intern: {reports_to: Trainer}\n  Trainer: {reports_to: Sales}",
        "profiles": "Reader: {clone_of: Standard, permissions: {Export_*: false}}",
        "groups": "Interns: {users: [zoe@example.com], roles: [Intern]}",
    }
    for section, entry in additions.items():
        text = text.replace(f"\n{section}:\n", f"\n{section}:\n  {entry}\n")
    (folder / "access.yaml").write_text(text)
    apply_all()
    collections = [call.path.removeprefix("/crm/v8").removeprefix("/settings").split("/")[1] for call in tidy.writes]
    assert sorted(collections[:4]) == ["profiles", "profiles", "roles", "roles"]
    assert collections[4:] == ["users", "user_groups"]
    assert found(check()) == [("pending-invitation", "zoe")]


def test_a_leaver_is_not_promoted_on_the_way_out(tidy, folder):
    tidy.edit_user("dara@example.com", profile="Marketing")
    declare(folder, **dict.fromkeys(("bo", "dara"), "profile: Administrator, until: 2020-01-01"))
    assert apply_plan(check(), allow_removals=2).exit_code == 0
    assert sent(tidy) == [("bo", "inactive"), ("dara", "inactive")]


def test_deactivation_cures_a_leavers_manual_drift_too(tidy, folder):
    declare(folder, bo="status: inactive, role: Dissolved")
    assert (apply_all().exit_code, check().exit_code) == (0, 0)


def test_somebody_who_is_not_the_pinned_user_only_loses_access(tidy, folder):
    tidy.edit_user("lena@example.com", status="disabled")
    tidy.edit_user("emil@example.com", profile="Administrator")
    declare(folder, bo="id: 1, profile: Administrator", dara="id: 2, status: inactive", emil="id: 3", lena="id: 4")
    assert apply_plan(check(), allow_removals=2).exit_code == 2
    assert sent(tidy) == [("dara", "inactive"), ("emil", "profile")]


def test_an_address_that_a_pinned_leaver_still_has_holds_up_no_other_change(tidy, folder):
    tidy.edit_user("bo@example.com", status="disabled")
    leaver = f"id: {tidy.user('bo@example.com')['id']}, status: inactive"
    declare(folder, former=leaver, bo="last_name: Lindqvist", dara="last_name: New")
    assert [each.reason for each in apply_all().outcomes] == ["Another user has the email bo@example.com.", None]
