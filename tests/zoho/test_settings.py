"""Whatever a setting holds, a run works or says what is wrong with it."""

import os
from dataclasses import fields
from unittest.mock import patch

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from zoho_access import Connection, ZohoAccessError, check
from zoho_access.model.org import DATACENTERS
from zoho_access.zoho.connection import cache_file, variable
from zoho_access.zoho.org_details import read_org_row
from zoho_access.zoho.transport import Transport

PIECES = ["~", "~nobody-here", "/", "\0", "\udcff", "\ud800", "é", "²", "[", "]", ":", "%", " ", "-", "1", "9" * 5000]
ODD = st.lists(st.sampled_from([*PIECES, "https://", "http://", "localhost", ".", "nan", "1e-9"]), max_size=4).map(
    "".join
)
SIGNED_IN = {"ZOHO_CLIENT_ID": "a", "ZOHO_CLIENT_SECRET": "b", "ZOHO_REFRESH_TOKEN": "c"}


def test_a_cache_in_the_home_of_nobody_is_named_and_no_token_is_left_about(tidy, cli):
    run = cli("plan", env={"ZOHO_ACCESS_CACHE_DIR": "~nobody-here/cache"}, expect=1)
    assert "ZOHO_ACCESS_CACHE_DIR starts with '~nobody-here'" in run.err
    assert [each.name for each in cli.folder.iterdir()] == ["access.yaml"]


@pytest.mark.parametrize("name", ["~nobody-here/cache", "access.yaml", "access.yaml/below", "x" * 5000, "\udcff"])
def test_a_cache_with_an_odd_name_costs_a_token_at_most(tidy, folder, monkeypatch, name):
    (folder / "~nobody-here").mkdir()
    monkeypatch.setenv("ZOHO_ACCESS_CACHE_DIR", name)
    assert check().findings == ()


@pytest.mark.parametrize("setting", [each.name for each in fields(Connection)])
@settings(max_examples=60)
@given(value=ODD)
@example(value="~\0")
@example(value="https://\ud800")
def test_any_value_of_a_setting_is_taken_or_named(setting, value):
    """Nothing is sent: an odd address is only prepared."""
    try:
        connection = Connection.from_env(SIGNED_IN | {variable(setting): value})
        path = cache_file(connection, "token", connection.token_url + connection.org_id)
        with Transport(connection):
            assert b"\0" not in os.fsencode(path)
    except ZohoAccessError as error:
        assert variable(setting) in str(error)


@pytest.mark.parametrize("name", ["HTTP_PROXY", "NO_PROXY", "ALL_PROXY"])
@settings(max_examples=40)
@given(value=ODD.filter(lambda text: "\0" not in text and "\ud800" not in text))
@example(value="http://[")
def test_any_proxy_setting_is_prepared_without_a_crash(name, value):
    connection = Connection(access_token="a", api_url="http://127.0.0.1:1")
    with patch.dict(os.environ, {name: value}), Transport(connection) as transport:
        assert transport.calls == 0


def test_an_odd_org_id_is_refused_in_words(tidy, monkeypatch):
    monkeypatch.delenv("ZOHO_REFRESH_TOKEN")
    monkeypatch.setenv("ZOHO_ORG_ID", "12\udcff")
    with pytest.raises(ZohoAccessError, match="ZOHO_ORG_ID"):
        check()


@pytest.mark.parametrize("gap", ["-1", "1.5", "one", "²"])
def test_a_count_gap_is_a_whole_number(gap):
    with pytest.raises(ZohoAccessError, match="ZOHO_ACCESS_COUNT_GAP must be a whole number"):
        Connection.from_env({"ZOHO_ACCESS_COUNT_GAP": gap})


def test_every_data_centre_that_a_file_may_name_has_hosts_of_its_own():
    places = {name: Connection(datacenter=name) for name in DATACENTERS}
    assert len({each.api_base for each in places.values()}) == len(places)
    for name in ("uk", "ae", "sg"):
        assert places[name].token_url == f"https://accounts.zoho.{name}/oauth/v2/token"
        assert places[name].api_base == f"https://www.zohoapis.{name}/crm/v8"


@pytest.mark.parametrize(
    ("paid", "trial", "limit"),
    [("zohooneenterprise", None, 20), ("free", "zohooneenterprise", 20), ("CRMPlusX", None, 25), ("free", None, 5)],
)
def test_concurrency_follows_the_edition_in_either_key(tidy, paid, trial, limit):
    tidy.inject_reply(200, {"org": [{"id": "1", "license_details": {"paid_type": paid, "trial_type": trial}}]})
    with Transport(Connection.from_env()) as transport:
        read_org_row(transport)
        with transport.gate.slot() as allowed:
            assert allowed == limit
