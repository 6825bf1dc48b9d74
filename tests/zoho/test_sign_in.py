"""Three ways in, and one token for all."""

import os
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from zoho_access import Connection, ZohoAccessError, check, get_users


@pytest.fixture
def cache():
    return Path(os.environ["ZOHO_ACCESS_CACHE_DIR"])


def test_client_credentials(acme, monkeypatch):
    monkeypatch.setenv("ZOHO_REFRESH_TOKEN", "")
    monkeypatch.setenv("ZOHO_ORG_ID", "20071234567")
    assert check().not_checked == ()


def test_client_credentials_ask_for_write_scopes_only_to_write(acme, monkeypatch, cli):
    monkeypatch.delenv("ZOHO_REFRESH_TOKEN")
    monkeypatch.setenv("ZOHO_ORG_ID", "20071234567")
    assert "3 done" in cli("apply", "--yes", expect=2).out
    assert acme.tokens_issued == 2


def test_a_ready_token_is_neither_renewed_nor_stored(acme, cache):
    connection = Connection(access_token=acme.issue_token(), api_url=acme.url)
    assert len(get_users(connection=connection)) == 13
    acme.expire_tokens()
    with pytest.raises(ZohoAccessError, match="ZOHO_ACCESS_TOKEN has expired"):
        get_users(connection=connection)
    assert (acme.tokens_issued, list(cache.iterdir())) == (0, [])


def test_sixteen_runs_at_once_share_one_token(acme, cli, cache):
    with ThreadPoolExecutor(16) as pool:
        runs = list(pool.map(lambda _: cli("users", "--type", "CurrentUser"), range(16)))
    assert [run.code for run in runs] == [0] * 16
    assert acme.tokens_issued == 1
    (token,) = cache.glob("*.json")
    assert stat.S_IMODE(token.stat().st_mode) == 0o600
    assert acme.env["ZOHO_REFRESH_TOKEN"] not in token.read_text()


def test_an_evicted_token_is_renewed_once(acme):
    check()
    acme.expire_tokens()
    check()
    assert acme.tokens_issued == 2


@pytest.mark.parametrize("damage", [b"", b"{", b"[]", b"\xff\xfe", b'{"value": "a\\nb", "good_until": 1e99}'])
def test_a_damaged_cache_is_no_error(acme, cache, damage):
    get_users()
    next(cache.glob("*.json")).write_bytes(damage)
    assert len(get_users()) == 13


def test_a_cache_that_cannot_be_written_is_no_error(acme, folder, monkeypatch):
    monkeypatch.setenv("ZOHO_ACCESS_CACHE_DIR", str(folder / "access.yaml" / "below-a-file"))
    assert check().verdict == "drift"
    assert acme.tokens_issued == 1


def test_other_credentials_never_get_a_cached_token(acme, monkeypatch):
    get_users()
    monkeypatch.setenv("ZOHO_CLIENT_SECRET", "wrong")
    with pytest.raises(ZohoAccessError, match="ZOHO_CLIENT_SECRET is wrong"):
        get_users()


@pytest.mark.parametrize(
    ("settings", "api", "accounts"),
    [
        ({}, "www.zohoapis.com", "accounts.zoho.com"),
        ({"ZOHO_DATACENTER": " EU "}, "www.zohoapis.eu", "accounts.zoho.eu"),
        ({"ZOHO_DATACENTER": "ca", "ZOHO_ENVIRONMENT": "sandbox"}, "sandbox.zohoapis.ca", "accounts.zohocloud.ca"),
        (
            {"ZOHO_DATACENTER": "au", "ZOHO_ENVIRONMENT": "developer"},
            "developer.zohoapis.com.au",
            "accounts.zoho.com.au",
        ),
    ],
)
def test_hosts_come_from_a_fixed_table(settings, api, accounts):
    connection = Connection.from_env(settings)
    assert (connection.api_base, connection.token_url) == (
        f"https://{api}/crm/v8",
        f"https://{accounts}/oauth/v2/token",
    )


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("ZOHO_DATACENTER", "example.com"),
        ("ZOHO_ENVIRONMENT", "test"),
        ("ZOHO_API_VERSION", "v9"),
        ("ZOHO_API_URL", "http://crm.example"),
        ("ZOHO_API_URL", "http://127.0.0.1@crm.example"),
        ("ZOHO_ACCOUNTS_URL", "http://localhost.example"),
        ("ZOHO_ACCESS_TIMEOUT", "soon"),
        ("ZOHO_ACCESS_TOKEN", "two\nlines"),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(ZohoAccessError, match=name):
        Connection.from_env({name: value})
