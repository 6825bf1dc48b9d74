"""Changing the simulated org from a shell."""

import pytest
import requests

from zoho_access import check


def post(zoho, path, **form):
    return requests.post(f"{zoho.url}/setup/{path}", data=form, timeout=30)


def test_each_edit_is_drift_and_no_api_call(acme):
    before = {(each.rule, each.subject) for each in check().findings}
    acme.calls.clear()
    reply = post(acme, "users/dara@example.com", role="Sales Manager", profile="Support Agent")
    assert reply.text == (
        "Changed dara@example.com in the simulator: role is now Sales Manager, profile is now Support Agent.\n"
    )
    assert post(acme, "users/emil@example.com", status="inactive").ok
    assert post(acme, "profiles/Support Agent", Export_Leads="on").ok
    assert acme.calls == []
    assert {(each.rule, each.subject) for each in check().findings} - before == {
        ("wrong-role", "dara@example.com"),
        ("wrong-profile", "dara@example.com"),
        ("deactivated-user", "emil@example.com"),
        ("wrong-permission", "profile:Support Agent"),
    }


@pytest.mark.parametrize(
    ("path", "form", "message"),
    [
        ("users/nobody@example.com", {"role": "Sales"}, "has no user 'nobody@example.com'"),
        ("users/dara@example.com", {"role": "CEO", "profile": "Admin"}, "has no profile 'Admin'"),
        ("users/dara@example.com", {"rol": "CEO"}, "Post role=NAME"),
        ("users/dara@example.com", {"status": "gone"}, "Post role=NAME"),
        ("users/dara@example.com", {}, "Post role=NAME"),
        ("profiles/Standard", {"Export_Leeds": "on"}, "has no 'Export_Leeds'"),
        ("profiles/Standard", {"Export_Leads": "yes"}, "on|off"),
        ("profiles/Standard", {"Manage_Users": "on", "Manage_Roles": "on"}, "one PERMISSION"),
        ("roles/Sales", {"name": "Field"}, "/setup/users/EMAIL"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(acme, path, form, message):
    before = acme.snapshot()
    reply = post(acme, path, **form)
    assert (reply.status_code, message in reply.text) == (400, True)
    assert acme.snapshot() == before
