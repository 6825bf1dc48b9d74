import pytest


def fields(api, query="module=Contacts"):
    return {field["api_name"]: field for field in api.get(f"/settings/fields?{query}").json["fields"]}


def permissions(api, field):
    return {entry["name"]: entry["permission_type"] for entry in fields(api)[field]["profiles"]}


def item(api, field, module="Contacts", **wanted):
    field_id = next(each["id"] for each in api.sim.snapshot()["fields"][module] if each["api_name"] == field)
    profiles = [{"id": api.named("profiles", name)["id"], "permission_type": value} for name, value in wanted.items()]
    return {"id": field_id, "profiles": profiles}


def patch(api, *items, module="Contacts"):
    return api.call("PATCH", f"/settings/fields?module={module}", {"fields": items})


def test_profiles_that_are_left_out_keep_their_value(api):
    assert patch(api, item(api, "Phone", Standard="read_only")).outcome == (200, "SUCCESS")
    assert permissions(api, "Phone") == {
        "Administrator": "read_write",
        "Standard": "read_only",
        "Support Agent": "hidden",
        "Marketing": "read_write",
    }


def test_one_field_by_its_id(api):
    change = item(api, "Email", Standard="hidden")
    path = f"/settings/fields/{change.pop('id')}?module=Contacts"
    assert api.call("PUT", path, {"fields": [change]}).outcome == (400, "INVALID_REQUEST_METHOD")
    assert api.call("PATCH", path, {"fields": [change]}).outcome == (200, "SUCCESS")
    assert api.get(path).item["profiles"][1]["permission_type"] == "hidden"


def test_mixed_results_are_207(api):
    answer = patch(
        api,
        item(api, "Last_Name", Standard="hidden"),
        item(api, "Email", Standard="hidden"),
        item(api, "Phone", Standard="hidden", Marketing="secret"),
        item(api, "Mobile", Standard="hidden") | {"length": 5},
    )
    codes = [each["code"] for each in answer.json["fields"]]
    assert (answer.status, codes) == (207, ["INVALID_OPERATION", "SUCCESS", "INVALID_DATA", "NOT_ALLOWED"])
    assert [name for name in fields(api) if permissions(api, name)["Standard"] == "hidden"] == ["Email"]


@pytest.mark.parametrize("permission", ["hidden", "read_only"])
def test_only_the_layout_shows_that_a_field_is_mandatory(serve, permission):
    api = serve(mandatory_field_code="NOT_ALLOWED")
    before = fields(api)
    api.sim.edit_field("Contacts", "Email", layout_required=True)
    assert fields(api) == before
    (section,) = api.get("/settings/layouts?module=Contacts").item["sections"]
    assert [field["api_name"] for field in section["fields"] if field["required"]] == ["Last_Name", "Email"]
    answer = patch(api, item(api, "Email", Standard=permission))
    assert answer.outcome == (400, "NOT_ALLOWED") and "mandatory field" in answer.item["message"]
    assert patch(api, item(api, "Email", Standard="read_write")).status == 200


def test_the_limits_of_one_call(api):
    change = item(api, "Email", Standard="hidden")
    assert patch(api, *[change] * 6).json["details"]["maximum_length"] == 5
    assert patch(api, change | {"profiles": change["profiles"] * 11}).item["details"]["maximum_length"] == 10
    assert patch(api, change, {"id": change["id"]}).outcome == (400, "INVALID_DATA")
    assert api.sim.field_permission("Contacts", "Email", "Standard") == "read_write"
    assert patch(api, *[change | {"profiles": change["profiles"] * 10}] * 5).status == 200


@pytest.mark.parametrize(
    ("switch", "profile"), [("built_in_fields", "Standard"), ("administrator_fields", "Administrator")]
)
@pytest.mark.parametrize(
    ("mode", "status", "after"),
    [("accept", 200, "hidden"), ("refuse", 400, "read_write"), ("ignore", 200, "read_write")],
)
def test_what_zoho_may_not_change(serve, switch, profile, mode, status, after):
    api = serve(**{switch: mode})
    assert patch(api, item(api, "Email", **{profile: "hidden"})).status == status
    assert permissions(api, "Email")[profile] == after
    api.sim.add_field("Contacts", "Salary")
    patch(api, item(api, "Salary", Standard="hidden"))
    assert permissions(api, "Salary")["Standard"] == "hidden"


def test_read_only_describes_the_caller(serve, api):
    assert fields(api)["Phone"]["read_only"] is False
    other = serve(omit_hidden_fields=True)
    for each in (api, other):
        each.act_as("farah")
    assert (fields(api)["Phone"]["read_only"], "Phone" in fields(other)) == (True, False)


def test_an_unused_field_is_listed_on_request(api):
    api.sim.add_field("Contacts", "Old", type="unused")
    assert ["Old" in fields(api, f"module=Contacts{query}") for query in ("", "&type=all")] == [False, True]


def test_not_every_module_has_fields(api):
    modules = {each["api_name"]: each for each in api.get("/settings/modules").json["modules"]}
    assert (modules["Events"]["plural_label"], modules["Emails"]["api_supported"]) == ("Meetings", False)
    for name in ("Emails", "Meetings"):
        assert api.get(f"/settings/fields?module={name}").json["code"] == "INVALID_MODULE"
    assert api.get("/settings/fields").outcome == (400, "REQUIRED_PARAM_MISSING")


def test_a_clone_has_the_field_permissions_of_its_source(api):
    source = api.named("profiles", "Support Agent")["id"]
    api.call("POST", f"/settings/profiles/{source}/actions/clone", {"profiles": [{"name": "Helpdesk"}]})
    api.sim.set_field_permission("Contacts", "Phone", "Support Agent", "read_only")
    found = permissions(api, "Phone")
    assert (found["Helpdesk"], found["Support Agent"]) == ("hidden", "read_only")


def test_a_late_read(serve):
    api = serve(read_delay=600)
    patch(api, item(api, "Email", Standard="hidden"))
    assert permissions(api, "Email")["Standard"] == "read_write"
    assert api.sim.field_permission("Contacts", "Email", "Standard") == "hidden"


def test_scopes_and_permissions(serve, api):
    reader = serve(scopes=["ZohoCRM.settings.fields.READ"])
    statuses = [reader.get(f"/settings/{each}?module=Deals").status for each in ("fields", "layouts", "modules")]
    assert (statuses, patch(reader, item(reader, "Email")).status) == ([200, 401, 401], 401)
    strict = serve(fields_permission="Customize_Zoho_CRM")
    for each in (api, strict):
        each.act_as("bo")
    assert [each.get("/settings/fields?module=Deals").status for each in (api, strict)] == [200, 403]
    assert patch(api, item(api, "Email")).status == 403


def test_the_permissions_of_deals_may_be_named_after_potentials(serve):
    api = serve(deals_as_potentials=True)
    rows = api.get(f"/settings/profiles/{api.named('profiles', 'Standard')['id']}").item["permissions_details"]
    assert next(row["name"] for row in rows if row["module"] == "Deals") == "Crm_Implied_View_Potentials"
