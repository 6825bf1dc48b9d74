"""Zoho's own SDK signs in to the simulator and reads it: a check by code that we did not write."""

import pytest
from zohocrmsdk.src.com.zoho.api.authenticator import OAuthToken
from zohocrmsdk.src.com.zoho.crm.api import Initializer, ParameterMap
from zohocrmsdk.src.com.zoho.crm.api.dc import DataCenter
from zohocrmsdk.src.com.zoho.crm.api.users import GetUsersParam, UsersOperations


@pytest.fixture
def sdk(api, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # the SDK keeps its tokens and field lists in the working folder
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    url, env = api.sim.url, api.sim.env
    token = OAuthToken(env["ZOHO_CLIENT_ID"], env["ZOHO_CLIENT_SECRET"], refresh_token=env["ZOHO_REFRESH_TOKEN"])
    Initializer.initialize(DataCenter.Environment(url, f"{url}/oauth/v2/token", url), token)
    return UsersOperations()


def test_the_sdk_pages_through_the_users(api, sdk):
    listed, more = [], True
    while more:
        parameters = ParameterMap()
        parameters.add(GetUsersParam.page, len(listed) // 5 + 1)
        parameters.add(GetUsersParam.per_page, 5)
        page = sdk.get_users(parameters).get_object()
        listed += [(user.get_email(), user.get_role().get_name(), user.get_status()) for user in page.get_users()]
        more = page.get_info().get_more_records()
    assert listed == [(user["email"], user["role"]["name"], user["status"]) for user in api.sim.snapshot()["users"]]
    assert api.sim.tokens_issued == 1
