import pytest

SUCCESS = (200, "SUCCESS")


def test_an_invitation_takes_a_licence_and_cannot_be_repeated(api):
    answer, user = api.invite(Reporting_To={"id": api.user("ines")["id"]}), api.user("new")
    assert (answer.status, answer.item["details"]) == (201, {"id": user["id"]})
    assert (user["status"], user["confirm"], user["zuid"]) == ("active", False, None)
    assert user["Reporting_To"]["name"] == "Ines Moreau"
    assert user["created_time"] != api.user("ada")["created_time"]
    assert api.sim.snapshot()["free_licences"] == 4
    assert api.invite("NEW@example.com").outcome == (400, "DUPLICATE_DATA")


def test_only_a_deleted_users_email_can_be_invited_again(api):
    assert api.invite("cy@example.com").outcome == (400, "DUPLICATE_DATA")
    assert api.invite("noor@example.com").status == 201
    assert api.get("/users").mailboxes.count("noor") == 2
    assert api.user("noor")["status"] == "active"


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"last_name": None}, "MANDATORY_NOT_FOUND"),
        ({"email": "nobody"}, "INVALID_DATA"),
        ({"email": "new@zoho.com"}, "INVALID_DATA"),
        ({"role": {"id": "1"}}, "INVALID_DATA"),
        ({"status": "active"}, "NOT_SUPPORTED"),
    ],
)
def test_a_bad_invitation_is_refused_inside_the_collection(api, fields, code):
    assert api.invite(**fields).json["users"][0]["code"] == code


@pytest.mark.parametrize(
    ("org", "code"),
    [
        ({"license_details": {"paid_type": "zohoone"}}, "UNAPPROVABLE"),
        ({"license_details": {"paid_type": "crmplus"}}, "INVALID_REQUEST"),
        ({"type": "Sandbox"}, "NOT_ALLOWED"),
    ],
)
def test_some_orgs_cannot_invite(api, org, code):
    with api.sim.editing() as state:
        state["org"].update(org)
    assert api.invite().outcome == (400, code)


def test_manage_users_is_not_enough_to_invite(api):
    api.act_as("kim")
    assert api.invite().outcome == (403, "FORBIDDEN")


def test_a_leaver_frees_the_licence_that_a_joiner_needs(api):
    with api.sim.editing() as state:
        state["free_licences"] = 0
    assert api.invite().outcome == api.update("hugo", status="active").outcome == (400, "LICENSE_LIMIT_EXCEEDED")
    assert api.update("bo", status="inactive").outcome == SUCCESS
    assert api.update("hugo", status="active").outcome == SUCCESS
    assert (api.user("bo")["status"], api.sim.snapshot()["free_licences"]) == ("disabled", 0)


@pytest.mark.parametrize(
    ("mailbox", "fields", "outcome"),
    [
        ("bo", {"status": "active"}, (400, "ID_ALREADY_ACTIVE")),
        ("cy", {"status": "inactive"}, (400, "ID_ALREADY_DEACTIVATED")),
        ("bo", {"status": "disabled", "city": "Lyon"}, (400, "INVALID_DATA")),
        ("cy", {"city": "Lyon"}, (400, "NOT_ALLOWED")),
        ("cy", {"status": "active", "city": "Lyon"}, (400, "NOT_ALLOWED")),
        ("noor", {"status": "active"}, (400, "CANNOT_UPDATE_DELETED_USER")),
        ("bo", {"email": "b@example.com"}, (400, "EMAIL_UPDATE_NOT_ALOWED")),
        ("bo", {"time_zone": "Asia/Tokyo"}, (415, "INVALID_DATA")),
        ("bo", {"language": "fr_FR"}, (400, "NOT_ALLOWED")),
        ("bo", {"Modified_By": None}, (400, "NOT_SUPPORTED")),
        ("bo", {"first_name": "B" * 51}, (400, "INVALID_DATA")),
    ],
)
def test_a_refused_update_changes_nothing(api, mailbox, fields, outcome):
    before = api.user(mailbox)
    assert api.update(mailbox, **fields).outcome == outcome
    assert api.user(mailbox) == before


def test_the_super_admin_the_caller_and_system_users_are_protected(api):
    api.act_as("omar")
    api.sim.edit_user("emil@example.com", type__s="System User")
    assert api.update("ada", status="inactive").outcome == (400, "INVALID_REQUEST")
    assert api.update("omar", status="inactive").outcome == (400, "INVALID_REQUEST")
    assert api.update("emil", status="inactive").outcome == (400, "NOT_ALLOWED")
    assert api.update("ada", profile=api.ref("profiles", "Standard")).outcome == (400, "NOT_ALLOWED")


def test_own_settings_and_an_invitees_email_can_change(api):
    api.invite()
    assert api.update("ada", time_zone="Asia/Tokyo").outcome == SUCCESS
    assert api.update("new", email="newer@example.com").outcome == SUCCESS


def test_an_update_is_stamped_and_a_new_name_spreads(api):
    before = api.user("omar")
    api.act_as("kim")
    assert api.call("PUT", "/users", {"users": [{"id": before["id"], "last_name": "Said"}]}).outcome == SUCCESS
    assert api.user("omar")["Modified_By"]["name"] == "Kim Sato"
    assert api.user("omar")["Modified_Time"] != before["Modified_Time"]
    assert api.user("farah")["Reporting_To"]["name"] == "Omar Said"


@pytest.mark.parametrize(
    ("mailbox", "manager", "outcome"),
    [
        ("dara", "emil", SUCCESS),
        ("dara", "ada", SUCCESS),
        ("dara", "omar", (400, "INVALID_DATA")),
        ("dara", "cy", (400, "INVALID_DATA")),
        ("dara", "noor", (400, "NOT_ALLOWED")),
        ("ines", "bo", (400, "INVALID_DATA")),
    ],
)
def test_a_manager_is_active_at_or_above_the_role_and_no_report(api, mailbox, manager, outcome):
    assert api.update(mailbox, Reporting_To={"id": api.user(manager)["id"]}).outcome == outcome


def test_a_role_change_must_keep_the_reporting_lines(api):
    support = api.ref("roles", "Support")
    assert api.update("dara", role=support).outcome == (400, "CONFLICTING_DATA_FOUND")
    assert api.update("ines", role=support).outcome == (400, "CONFLICTING_DATA_FOUND")
    assert api.update("dara", role=support, Reporting_To={"id": api.user("omar")["id"]}).outcome == SUCCESS
    assert api.update("bo", role=api.ref("roles", "Sales")["id"]).outcome == SUCCESS


def test_managers_need_the_reporting_hierarchy(api):
    with api.sim.editing() as state:
        state["org"]["hierarchy_preferences"]["type"] = "Role_Hierarchy"
    assert api.update("bo", Reporting_To=None).outcome == (400, "FEATURE_NOT_ENABLED")


@pytest.mark.parametrize("body", [None, [], {"users": "bo"}, {"users": [1]}, {"users": [{}, {}]}])
def test_a_malformed_body_gets_a_bare_error(api, body):
    assert api.call("POST", "/users", body).json["code"] == "INVALID_DATA"


def test_deleting_is_refused_and_recorded(api, requests_seen):
    path = f"/users/{api.user('bo')['id']}"
    assert api.call("DELETE", path).outcome == (400, "INVALID_REQUEST_METHOD")
    assert [(call.method, call.path, call.status) for call in api.sim.writes] == [("DELETE", f"/crm/v8{path}", 400)]
    requests_seen.clear()  # or the deletion would fail this test, as it does any other
