"""The check that tests/conftest.py makes of every test's requests."""

import re
from urllib.parse import parse_qsl

import pytest

from tests.support.openapi import Specification
from tests.support.openapi_defects import KNOWN_DEFECTS, unexplained
from tests.support.request_checks import faults_of
from tests.support.shared import shared


@pytest.fixture(scope="module")
def departures():
    specification = Specification(shared("zoho-oas"))

    def of(call, body=None):
        method, target = call.split()
        path, _, query = target.partition("?")
        return specification.departures(method, f"/crm/v8{path}", dict(parse_qsl(query)), body)

    return of


@pytest.mark.parametrize(
    ("call", "body", "fault"),
    [
        ("GET /user", None, "unknown path"),
        ("GET /users/count", None, "unknown path"),
        ("PATCH /users/1", None, "unknown method"),
        ("GET /users?perpage=200", None, "?perpage: unknown"),
        ("GET /users?page=two", None, "?page: type"),
        ("GET /users?type=InactiveUsers", None, "?type=InactiveUsers: enum"),
        ("PUT /settings/data_sharing/rules/1/actions/activate", None, "?module: missing"),
        ("PUT /users/1", None, "body: missing"),
        ("GET /org", {}, "body: unknown"),
        ("PUT /users/1", {"users": [{"reporting_to": None}]}, "users[].reporting_to: unknown"),
        ("PUT /users/1", {"users": [{"role": {"id": "1"}}]}, "users[].role.name: missing"),
        ("PUT /users/1", {"users": [{"profile": None}]}, "users[].profile: null"),
        ("POST /settings/roles", {"roles": [{"name": "A", "share_with_peers": "yes"}]}, "share_with_peers: type"),
        ("PUT /settings/user_groups/1", {"user_groups": [{"sources": []}]}, "user_groups[].name: missing"),
        ("PUT /settings/profiles/1", {"profiles": [{"permissions_details": [{"id": "1"}]}]}, "enabled: missing"),
        ("PUT /settings/data_sharing", {"data_sharing": [{"module": {"id": "1"}, "share_type": "all"}]}, "type: enum"),
    ],
)
def test_a_wrong_request_is_found(departures, call, body, fault):
    (found,) = unexplained(departures(call, body))
    assert found.endswith(fault)


def test_each_known_defect_is_in_the_files(departures):
    user = {"email": "a@example.com", "time_zone": "IST", "Quota": 1, "Reporting_To": None, "first_name": None}
    group = {"name": "A", "sources": [{"type": "groups", "source": {"id": "1"}, "_delete": True}]}
    found = [
        *departures("GET /users?type=AllUsers&include_lite_users=true"),
        *departures("GET /settings/profiles?page=1"),
        *departures("GET /settings/data_sharing/rules?module=Deals"),
        *departures("PUT /users/1", {"users": [user]}),
        *departures("PUT /settings/user_groups/1", {"user_groups": [group]}),
    ]
    assert unexplained(found) == []
    assert [each for each in KNOWN_DEFECTS if not any(re.fullmatch(each, line) for line in found)] == []


def test_the_calls_that_change_sharing_fields_and_territories_can_pass(departures):
    default = {"module": {"api_name": "Deals", "id": "1"}, "share_type": "private"}
    field = {"id": "1", "profiles": [{"id": "2", "permission_type": "hidden"}]}
    found = [
        *departures("PUT /settings/data_sharing", {"data_sharing": [default]}),
        *departures("DELETE /settings/data_sharing/rules/1/actions/activate?module=Deals"),
        *departures("GET /settings/data_sharing/rules/actions/summary?module=Projects"),
        *departures("PATCH /settings/fields?module=Deals", {"fields": [field]}),
        *departures("PATCH /settings/fields/1?module=Deals", {"fields": [field]}),
        *departures("PUT /settings/territories/1", {"territories": [{"name": "A", "reporting_to": {"id": "2"}}]}),
        *departures("PUT /settings/profiles/1", {"profiles": [{"name": "A"}]}),
        *departures("PUT /settings/user_groups/1", {"user_groups": [{"name": "A"}]}),
    ]
    assert unexplained(found) == []


def test_the_requests_of_a_test_are_seen(api, requests_seen):
    shared("zoho-oas")
    api.get("/users?perpage=1")
    assert faults_of(requests_seen) == ["GET /users ?perpage: unknown"]
    assert faults_of(requests_seen, probing=True) == []


@pytest.mark.parametrize("path", ["/users/1", "/settings/roles/1", "/settings/data_sharing/rules/1"])
def test_a_deletion_fails_any_test(api, requests_seen, path):
    api.call("DELETE", f"{path}?module=Deals")
    assert faults_of(requests_seen, probing=True) == [f"DELETE /crm/v8{path}: nothing may ever be deleted"]
    requests_seen.clear()


@pytest.mark.parametrize(("ci", "outcome"), [("true", pytest.fail.Exception), ("", pytest.skip.Exception)])
def test_missing_reference_data_fails_only_in_ci(monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception)) as raised:
        shared("no-such-folder")
    assert raised.type is outcome
