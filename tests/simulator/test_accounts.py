import pytest


def test_a_refresh_token_gives_a_working_token(api):
    grant = api.grant().json
    api.token = grant["access_token"]
    assert (grant["expires_in"], grant["api_domain"]) == (3600, api.sim.url)
    assert api.get("/users").status == 200
    assert api.sim.tokens_issued == len(api.sim.calls) == 1


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"client_secret": "wrong"}, "invalid_client"),
        ({"refresh_token": "wrong"}, "invalid_code"),
        ({"grant_type": "password"}, "unsupported_grant_type"),
        ({"grant_type": "client_credentials", "scope": "ZohoCRM.users.READ"}, "missing_org_info"),
        ({"grant_type": "client_credentials", "scope": "users", "soid": "ZohoCRM.20071234567"}, "invalid_scope"),
    ],
)
def test_token_errors_come_with_http_200(api, fields, error):
    answer = api.grant(**fields)
    assert (answer.status, answer.json) == (200, {"error": error})


def test_client_credentials_give_the_scopes_asked_for(api):
    grant = api.grant("client_credentials", scope="ZohoCRM.org.READ", soid="ZohoCRM.20071234567").json
    api.token = grant["access_token"]
    assert "refresh_token" not in grant
    assert api.get("/org").status == 200
    assert api.get("/users").outcome == (401, "OAUTH_SCOPE_MISMATCH")


def test_a_grant_code_works_once_and_its_refresh_token_keeps_its_scopes(api):
    code = api.sim.grant_code(["ZohoCRM.users.READ"])
    refresh_token = api.grant("authorization_code", code=code).json["refresh_token"]
    assert api.grant("authorization_code", code=code).json == {"error": "invalid_code"}
    api.token = api.grant(refresh_token=refresh_token).json["access_token"]
    assert (api.get("/users").status, api.get("/org").status) == (200, 401)


def test_the_eleventh_token_is_throttled(api):
    assert [api.grant().json.get("error") for _ in range(11)] == [None] * 10 + ["Access Denied"]


def test_the_sixteenth_token_kills_the_oldest(api):
    for _ in range(14):
        api.sim.issue_token()
    assert api.get("/org").status == 200
    api.sim.issue_token()
    assert api.get("/org").outcome == (401, "INVALID_TOKEN")


def test_expired_foreign_and_bearer_tokens_are_refused(serve):
    api, other = serve(), serve()
    assert api.get("/org", headers=other.headers).outcome == (401, "INVALID_TOKEN")
    assert api.get("/org", headers={"Authorization": f"Bearer {api.token}"}).outcome == (401, "AUTHENTICATION_FAILURE")
    api.sim.expire_tokens()
    assert api.get("/org").outcome == (401, "INVALID_TOKEN")


@pytest.mark.parametrize(("scope", "status"), [("READ", 401), ("CREATE", 401), ("UPDATE", 200), ("ALL", 200)])
def test_a_write_needs_its_own_scope_or_all(serve, scope, status):
    assert serve(scopes=[f"ZohoCRM.users.{scope}"]).update("bo", city="Lyon").status == status


def test_the_callers_profile_limits_what_scopes_allow(api):
    api.act_as("dara")
    assert api.get("/users").status == 200
    for answer in (api.get("/settings/profiles"), api.get("/settings/user_groups"), api.update("bo", city="Lyon")):
        assert answer.outcome == (403, "NO_PERMISSION")
    api.sim.set_permission("Standard", "Api_Access", False)
    assert api.get("/users").item["details"] == {"permissions": ["Crm_Implied_Api_Access"]}
