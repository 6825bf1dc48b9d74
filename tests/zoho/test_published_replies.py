"""Replies that Zoho and others published, with the readings given in ../shared/replies/README.md."""

import json

import pytest

from tests.support.shared import shared
from zoho_access import ZohoAccessError, check, get_users
from zoho_access.engine.reading import open_transport
from zoho_access.kinds import ROLE, group
from zoho_access.kinds.profile import wire as profiles
from zoho_access.model.org import Wanted
from zoho_access.zoho.org_details import read_org_row
from zoho_access.zoho.reader import OrgReader
from zoho_access.zoho.reading import Reading, to_org
from zoho_access.zoho.threads import Workers


def reply(name):
    return shared(f"replies/{name}.json")


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize(
    ("name", "users", "active", "admins"),
    [
        ("users-v5-sample", 4, 2, 1),
        ("users-v2-recorded", 1, 1, 1),
        ("users-v2-single-no-info", 1, 1, 1),
        ("users-v7-deleted", 6, 5, 1),
    ],
)
def test_user_lists(start_zoho, folder, live, name, users, active, admins):
    (folder / "access.yaml").write_text("users: {nobody@example.com: {status: inactive}}")
    if live:
        document = json.loads(reply(name).read_bytes())
        zoho = start_zoho(document, scopes=["ZohoCRM.users.READ"], count_endpoint=False)
        zoho.inject_reply(200, reply(name).read_bytes(), path="/users?type=AllUsers", times=None)
    plan = check(snapshot=None if live else reply(name))
    assert (plan.summary.users, plan.summary.active, plan.summary.admins) == (users, active, admins)
    rules = [finding.rule for finding in plan.findings]
    assert (rules.count("unexpected-admin"), rules.count("unexpected-user")) == (admins, active - admins)
    assert name != "users-v5-sample" or rules.count("dormant-admin") == 2


def test_settings(acme):
    files = {
        "/org": "org",
        "/settings/roles": "roles",
        "/settings/user_groups": "user-groups",
        "/settings/profiles?": "profiles",
        "/settings/profiles/": "profile-permissions",
    }
    documents = {name: json.loads(reply(name).read_bytes()) for name in files.values()}
    for path, name in files.items():
        acme.inject_reply(200, documents[name], path=path, times=None)
    (detailed,) = documents["profile-permissions"]["profiles"]
    with open_transport(None) as transport, Workers(1) as workers:
        zoho = OrgReader(transport, workers, Wanted)
        sections = {
            "role": ROLE.read(zoho),
            "profile": profiles.Stored([*profiles.list_profiles(zoho), profiles.read_profile(zoho, detailed["id"])]),
            "group": group.Stored(zoho.rows("/settings/user_groups", group.GroupPage)),
        }
        reading = Reading(org=read_org_row(transport))
    org = to_org(reading, sections, get_users("CurrentUser"))
    assert (org.info.edition, org.info.trial_edition) == ("free", "enterprise")
    assert {role["name"] for role in documents["roles"]["roles"]} <= {role.name for role in org.roles}
    assert [each.name for each in org.groups] == [each["name"] for each in documents["user-groups"]["user_groups"]]
    assert {each.name for each in org.profiles if each.builtin_admin} == {"Administrator"}
    standard = next(each for each in org.profiles if each.id == detailed["id"])
    enabled = {each["name"] for each in detailed["permissions_details"] if each["enabled"]}
    assert {f"Crm_Implied_{each.name}" for each in standard.permissions if each.enabled} == enabled
    assert standard.admin_permissions == ()


@pytest.mark.parametrize(
    ("name", "status", "path", "words", "tokens"),
    [
        ("error-invalid-token", 401, "/crm", "another data centre", 3),
        ("error-scope-mismatch", 401, "/crm", "lacks the scope ZohoCRM.users.READ", 1),
        ("oauth-invalid-client", 200, "oauth", "another data centre", 0),
        ("oauth-throttled", 200, "oauth", "Wait ten minutes", 0),
        ("oauth-throttled", 400, "oauth", "Wait ten minutes", 0),
    ],
)
def test_errors(acme, name, status, path, words, tokens):
    acme.inject_reply(status, reply(name).read_bytes(), path=path, times=None)
    with pytest.raises(ZohoAccessError, match=words):
        check()
    assert acme.tokens_issued == tokens
