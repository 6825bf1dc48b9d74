"""What every registered kind must do. A new kind fails here until it has a line in DRIFTS."""

import json

import pytest

from tests.support.orgs import tidy_company
from zoho_access import ZohoAccessError, apply_plan, check, load_plan, render
from zoho_access.kinds import KINDS, OBJECT_KINDS
from zoho_access.zoho import scopes

pytestmark = pytest.mark.usefixtures("impatient")


def editing(collection, name, change):
    def edit(zoho):
        with zoho.editing() as state:
            change(
                next(each for each in state[collection] if each["name"] == name), zoho.user("lena@example.com")["id"]
            )

    return edit


# One change in Zoho for each kind, which apply can take back.
DRIFTS = {
    "user": lambda zoho: zoho.edit_user("bo@example.com", profile="Marketing"),
    "role": editing("roles", "Sales", lambda role, _: role.update(share_with_peers=not role["share_with_peers"])),
    "profile": lambda zoho: zoho.set_permission("Support Agent", "Manage_Roles", True),
    "group": editing(
        "user_groups", "Deal Desk", lambda group, id: group["sources"].append({"type": "users", "source": {"id": id}})
    ),
    "territory": editing("territories", "Europe", lambda territory, id: territory["user_ids"].append(id)),
    "module": lambda zoho: zoho.set_sharing("Deals", "public"),
    "sharing-rule": lambda zoho: zoho.edit_sharing_rule("Deals", "Won deals", status="inactive"),
    "field": lambda zoho: zoho.set_field_permission("Contacts", "Phone", "Support Agent", "read_write"),
}
every_kind = pytest.mark.parametrize("noun", KINDS)


@pytest.fixture
def exported(start_zoho, cli):
    zoho = start_zoho(tidy_company())
    cli("export", "--out", "access.yaml", "--field-permissions", "Contacts", expect=0)
    return zoho


def drift(zoho, noun):
    DRIFTS[noun](zoho)
    plan = check()
    assert {change.type for change in plan.writes} == {noun}
    assert {each.rule for each in plan.failing} & KINDS[noun].rules.keys()
    return plan


def test_export_then_plan_is_clean_and_has_run_the_rules_of_every_kind(exported):
    plan = check(strict=True)
    assert (plan.findings, plan.resource_changes) == ((), ())
    assert {rule for kind in KINDS.values() for rule in kind.rules} <= set(plan.checked_rules)


@every_kind
def test_drift_is_found_the_same_in_a_snapshot_and_is_cured_by_a_saved_plan(exported, folder, cli, noun):
    plan = drift(exported, noun)
    cli("snapshot", "--out", "org.json", expect=0)
    offline = check(snapshot="org.json")
    assert (offline.findings, offline.resource_changes, offline.live) == (
        plan.findings,
        plan.resource_changes,
        plan.live,
    )
    (folder / "plan.json").write_text(render(plan, "json"))
    saved = load_plan("plan.json")
    assert render(saved, "json") == render(plan, "json")
    assert {outcome.status for outcome in apply_plan(saved).outcomes} == {"done"}
    assert check().findings == ()


@every_kind
def test_drift_is_taken_by_accept(exported, cli, noun):
    subjects = {each.subject for each in drift(exported, noun).failing}
    cli("accept", *subjects, expect=0)
    assert (check().failing, exported.writes) == ([], [])


@every_kind
def test_a_declared_section_that_cannot_be_read_is_an_error_that_names_the_scope(exported, start_zoho, noun):
    lacking = KINDS[noun].scopes.read
    start_zoho(tidy_company(), scopes=[each for each in scopes.FOR_PLAN if each != lacking])
    with pytest.raises(ZohoAccessError, match=lacking):
        check()


@pytest.mark.parametrize("noun", OBJECT_KINDS)
def test_a_declared_section_that_a_snapshot_lacks_is_an_error(exported, folder, cli, noun):
    snapshot = cli("snapshot", expect=0).json
    kept = {key: value for key, value in snapshot.items() if key not in OBJECT_KINDS[noun].stored.__struct_fields__}
    (folder / "org.json").write_text(json.dumps(kept))
    with pytest.raises(ZohoAccessError, match="Lacks the"):
        check(snapshot="org.json")


def test_a_saved_change_of_an_unknown_kind_is_refused(exported, folder):
    (folder / "plan.json").write_text(
        render(drift(exported, "role"), "json").replace("role[", "tab[").replace('"type": "role"', '"type": "tab"')
    )
    with pytest.raises(ZohoAccessError, match="damaged or was edited"):
        load_plan("plan.json")
