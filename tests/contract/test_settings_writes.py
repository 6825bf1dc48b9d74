"""Guesses about profiles and groups. Each test makes objects of its own, and leaves them, since nothing is deleted."""

import pytest

from tests.contract.org_under_test import new_name, some


def permissions(zoho, profile_id):
    return zoho.get(f"/settings/profiles/{profile_id}").rows[0]["permissions_details"]


def switch(zoho, profile_id, permission, enabled):
    details = [{"id": permission["id"], "enabled": enabled}]
    return zoho.write("PUT", f"/settings/profiles/{profile_id}", {"profiles": [{"permissions_details": details}]})


def clone(zoho, source):
    path = f"/settings/profiles/{zoho.built_in_profile(source)['id']}/actions/clone"
    return zoho.write("POST", path, {"profiles": [{"name": new_name()}]}).new_id


def test_standard_can_be_updated(writable):
    standard = writable.built_in_profile("Standard")["id"]
    permission = some([each for each in permissions(writable, standard) if each["customizable"]], "open permission")[0]
    assert switch(writable, standard, permission, permission["enabled"]).outcome == "200 SUCCESS"


def test_a_clone_of_administrator_can_lose_an_export(writable):
    profile = clone(writable, "Administrator")
    export = next(each for each in permissions(writable, profile) if each["name"] == "Crm_Implied_Export_Leads")
    assert switch(writable, profile, export, False).outcome == "200 SUCCESS"
    assert {each["enabled"] for each in permissions(writable, profile) if each["id"] == export["id"]} == {False}


def test_a_permission_cannot_go_off_while_its_child_is_on(writable):
    profile = clone(writable, "Standard")
    view = next(each for each in permissions(writable, profile) if each["name"] == "Crm_Implied_View_Leads")
    assert switch(writable, profile, view, False).outcome == "400 INVALID_DATA"


class Group:
    def __init__(self, zoho, *sources):
        self._zoho, self._name = zoho, new_name()
        self.id = zoho.write("POST", "/settings/user_groups", self._body(sources)).new_id

    def put(self, *sources):
        assert self._zoho.write("PUT", f"/settings/user_groups/{self.id}", self._body(sources)).outcome == "200 SUCCESS"

    @property
    def sources(self):
        return {each["source"]["id"]: each for each in self._zoho.rows(f"/settings/user_groups/{self.id}/sources")}

    def _body(self, sources):
        return {"user_groups": [{"name": self._name, "sources": list(sources)}]}


def source(kind, member_id, **flags):
    return {"type": kind, "source": {"id": member_id}, **flags}


@pytest.fixture
def members(writable):
    """A user and a role, as sources."""
    caller = writable.users("CurrentUser")[0]
    return source("users", caller["id"]), source("roles", caller["role"]["id"], subordinates=False)


def test_a_group_update_merges(writable, members):
    user, role = members
    group = Group(writable, user)
    group.put(role)
    assert sorted(each["type"] for each in group.sources.values()) == ["roles", "users"]


def test_a_source_sent_with_delete_leaves(writable, members):
    user, role = members
    group = Group(writable, user, role)
    group.put(user | {"_delete": True}, role)
    assert [each["type"] for each in group.sources.values()] == ["roles"]


def test_a_group_can_be_written_into_a_group(writable, members):
    user, role = members
    inner, outer = Group(writable, user), Group(writable, role)
    outer.put(role, source("groups", inner.id))
    assert sorted(each["type"] for each in outer.sources.values()) == ["groups", "roles"]


def test_child_territories_go_by_subordinates(writable):
    territory = some(writable.get("/settings/territories").rows, "territory")[0]["id"]
    group = Group(writable, source("territories", territory, subordinates=True))
    assert group.sources[territory].get("subordinates") is True
