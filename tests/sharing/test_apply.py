"""Defaults, rules' switches and field permissions are written in a safe order, and nothing else is."""

import pytest

from tests.support.orgs import declare
from zoho_access import apply_plan, check, load_plan, render
from zoho_access.model.errors import RefusedError, ZohoAccessError
from zoho_access.zoho import scopes

OFF = ("to: all_users", "active: false\n        to: all_users")


def statuses(result):
    return {each.change.name: each.status for each in result.outcomes}


def written(zoho):
    return [(call.method, call.path.partition("/crm/v8/")[2].split("/")[-1]) for call in zoho.writes]


@pytest.mark.parametrize("blocks", ["module", "org"])
def test_it_narrows_then_changes_users_then_widens_and_waits_in_between(start, shared, folder, requests_seen, blocks):
    zoho = start(computation_calls=3, computation_blocks=blocks)
    shared(
        OFF,
        ("default: private", "default: public"),
        ("Leads: public", "Leads: private"),
        ("Agent: hidden, Standard: read_write", "Agent: read_write, Standard: hidden"),
    )
    path = folder / "access.yaml"
    path.write_text(path.read_text().replace("bo@example.com: {}", "bo@example.com: {role: Sales Manager}"))
    assert set(statuses(apply_plan(check())).values()) == {"done"}
    order = [str(call.body or call.method) for call in zoho.writes]
    places = [
        next(n for n, each in enumerate(order) if word in each)
        for word in ("hidden", "'private'", "DELETE", "role", "read_write", "'public'")
    ]
    assert (sorted(places[:3]), places[3], len(order)) == ([0, 1, 2], 3, 6)
    assert [status for _, status in requests_seen if status >= 400] == []
    assert (zoho.sharing_rule("Deals", "Won deals")["status"], check().findings) == ("inactive", ())


def test_a_refusal_during_somebody_elses_computation_is_sent_again(start, shared):
    zoho = start(computation_calls=4, computation_blocks="org")
    shared(OFF)
    plan = check()
    zoho.before_call(lambda call: call.method == "DELETE" and len(zoho.writes) <= 1 and zoho.start_computation("Cases"))
    assert statuses(apply_plan(plan)) == {"Deals/Won deals": "done"}
    assert len(zoho.writes) > 1


def test_a_computation_that_never_ends_fails_the_narrowing_and_holds_back_the_widening(start, shared, monkeypatch):
    zoho = start(computation_seconds=600)
    shared(OFF, ("default: private", "default: public"))
    plan = check()
    zoho.start_computation("Deals")
    monkeypatch.setenv("ZOHO_ACCESS_TIMEOUT", "1")
    result = apply_plan(plan)
    assert statuses(result) == {"Deals": "skipped", "Deals/Won deals": "failed"}
    assert "Run apply again when it has finished" in result.outcomes[1].reason
    assert zoho.sharing("Deals") == "private"


def test_a_rule_that_somebody_has_just_switched_off_is_done(zoho, shared):
    shared(OFF)
    zoho.before_call(
        lambda call: call.method == "DELETE" and zoho.edit_sharing_rule("Deals", "Won deals", status="inactive")
    )
    assert statuses(apply_plan(check())) == {"Deals/Won deals": "done"}


def test_a_rule_that_shares_more_than_the_file_says_is_not_switched_on(zoho):
    zoho.edit_sharing_rule("Deals", "Won deals", status="inactive", permission_type="read_write_delete")
    assert ({each.status for each in apply_plan(check()).outcomes}, zoho.writes) == ({"manual"}, [])


def test_nor_is_one_that_is_edited_after_the_plan_or_during_the_apply(zoho):
    zoho.edit_sharing_rule("Deals", "Won deals", status="inactive")
    zoho.set_sharing("Leads", "private")
    zoho.set_sharing("Deals", "public")
    plan = check()
    zoho.edit_sharing_rule("Deals", "Won deals", superiors_allowed=True)
    with pytest.raises(RefusedError, match="has been edited in Zoho"):
        apply_plan(plan)
    zoho.edit_sharing_rule("Deals", "Won deals", superiors_allowed=False)
    zoho.before_call(
        lambda call: call.method == "PUT" and zoho.edit_sharing_rule("Deals", "Won deals", superiors_allowed=True)
    )
    assert statuses(apply_plan(plan)) == {"Deals": "done", "Leads": "done", "Deals/Won deals": "skipped"}
    assert zoho.sharing_rule("Deals", "Won deals")["status"] == "inactive"


def test_a_saved_plan_is_refused_when_a_value_has_moved_or_the_plan_is_edited(zoho, folder):
    zoho.set_sharing("Deals", "public")
    zoho.set_field_permission("Contacts", "Phone", "Support Agent", "read_write")
    zoho.remove_sharing_rule("Deals", "Won deals")
    text = render(check(), "json")
    (folder / "plan.json").write_text(text)
    zoho.set_sharing("Deals", "public_read_only")
    zoho.set_field_permission("Contacts", "Phone", "Support Agent", "read_only")
    with pytest.raises(RefusedError, match=r"(?s)Deals: default is now 'public_read_only'.*Phone is now 'read_only'"):
        apply_plan(load_plan("plan.json"))
    (folder / "plan.json").write_text(text.replace('"manual": "In Zoho', '"manual": null, "x": "'))
    with pytest.raises(ZohoAccessError, match="damaged or was edited"):
        load_plan("plan.json")


@pytest.mark.parametrize("field", ["Leads: {Last_Name", "Leads: {Company"], ids=["by Zoho", "by a layout"])
def test_a_mandatory_field_is_manual(zoho, folder, field):
    declare(folder, f"field_permissions: {{{field}: {{Standard: hidden}}}}}}")
    (outcome,) = apply_plan(check()).outcomes
    assert (outcome.status, "is mandatory" in outcome.reason, zoho.writes) == ("manual", True, [])


def test_without_the_layouts_zohos_refusal_is_explained(start, folder):
    zoho = start(scopes=[each for each in scopes.FOR_ALL_CHANGES if "layouts" not in each])
    declare(folder, "field_permissions: {Leads: {Company: {Standard: hidden}, Phone: {Standard: hidden}}}")
    result = apply_plan(check())
    assert statuses(result) == {"Leads.Company": "failed", "Leads.Phone": "done"}
    assert "A layout requires this field" in result.outcomes[0].reason
    assert zoho.field_permission("Leads", "Company", "Standard") == "read_write"


def test_a_failure_inside_a_207_is_a_failure(zoho):
    zoho.set_sharing("Deals", "public")
    items = [{"code": "SUCCESS", "status": "success"}, {"code": "NOT_ALLOWED", "status": "error", "message": "no"}]
    zoho.inject_reply(207, {"data_sharing": items}, method="PUT")
    (outcome,) = apply_plan(check()).outcomes
    assert (outcome.status, "NOT_ALLOWED" in outcome.reason) == ("failed", True)


def test_a_field_that_only_seems_hidden_keeps_its_module_from_opening(start, folder):
    zoho = start(built_in_fields="ignore")
    declare(folder, "sharing: {Contacts: public}\nfield_permissions: {Contacts: {Email: {Standard: hidden}}}")
    assert statuses(apply_plan(check())) == {"Contacts.Email": "failed", "Contacts": "skipped"}
    assert zoho.sharing("Contacts") == "public_read_only"


def test_many_new_profiles_are_restricted_before_anybody_holds_one(zoho, folder):
    names = [f"Desk {number}" for number in range(12)]
    profiles = ", ".join(f"{name}: {{}}" for name in ("Administrator", "Standard", "Support Agent"))
    new = ", ".join(f"{name}: {{clone_of: Standard}}" for name in names)
    hidden = ", ".join(f"{name}: hidden" for name in names)
    more = f"profiles: {{{profiles}, Marketing: {{}}, {new}}}\nfield_permissions: {{Contacts: {{Email: {{{hidden}}}}}}}"
    declare(folder, more, bo="profile: Desk 3")
    plan = check()
    assert [each.loses for each in plan.effects] == [("field:Contacts.Email:read", "field:Contacts.Email:write")]
    assert apply_plan(plan).failures == []
    assert (zoho.writes[-1].path.split("/")[3], check().findings) == ("users", ())
    for name in names:
        zoho.set_field_permission("Contacts", "Email", name, "read_only")
    zoho.calls.clear()
    assert (apply_plan(check()).failures, written(zoho)) == ([], [("PATCH", "fields")] * 2)


def test_what_zoho_would_refuse_or_we_do_not_know_is_manual(zoho, shared):
    zoho.set_sharing("Deals", "public", public_in_portals=True)
    shared(("Leads: public", "Leads: zoho:partners"), ("Standard: read_write", "Standard: 'zoho:masked'"))
    assert (set(statuses(apply_plan(check())).values()), zoho.writes) == ({"manual"}, [])
