"""All of Get Users, through the Python API."""

from datetime import UTC, datetime

import pytest

from zoho_access import ZohoAccessError, get_users
from zoho_access.simulator import generate_company


def mailboxes(users):
    return sorted(user.email.partition("@")[0] for user in users)


@pytest.mark.parametrize(
    ("user_type", "expected"),
    [
        ("AllUsers", 13),
        ("ActiveUsers", 10),
        ("DeactiveUsers", ["cy", "hugo"]),
        ("ConfirmedUsers", 11),
        ("NotConfirmedUsers", ["omar"]),
        ("DeletedUsers", ["noor"]),
        ("ActiveConfirmedUsers", 9),
        ("AdminUsers", ["ada", "mallory", "omar"]),
        ("ActiveConfirmedAdmins", ["ada", "mallory"]),
        ("currentuser", ["ada"]),
    ],
)
def test_each_type(acme, user_type, expected):
    acme.edit_user("omar@example.com", confirm=False)
    users = get_users(user_type)
    assert (len(users) if isinstance(expected, int) else mailboxes(users)) == expected


def test_an_unknown_type_gets_the_nearest(acme):
    with pytest.raises(ZohoAccessError, match="Did you mean 'AdminUsers'"):
        get_users("AdminUser")


def test_no_match_is_an_empty_list(tidy):
    assert get_users("DeletedUsers") == []
    assert 204 in [call.status for call in tidy.calls]


def test_pages_are_joined_and_ids_go_by_the_hundred(start_zoho):
    zoho = start_zoho(generate_company(450))
    ids = [user.id for user in get_users()]
    assert len(set(ids)) == 450
    zoho.calls.clear()
    assert [user.id for user in get_users(ids=ids[:250] + ids[:5])] == ids[:250]
    assert [len(call.query["ids"].split(",")) for call in zoho.calls] == [100, 100, 50]
    assert get_users(ids=[]) == []


def test_one_user_by_id(acme):
    row = acme.user("bo@example.com")
    assert [user.fields for user in get_users(id=row["id"])] == [row]
    with pytest.raises(ZohoAccessError, match="no user with the id 42"):
        get_users(id="42")
    with pytest.raises(ZohoAccessError, match="not a user id"):
        get_users(id="../org")


def test_modified_since(acme):
    assert mailboxes(get_users(modified_since=datetime(2025, 11, 9))) == ["hugo", "mallory"]
    future = datetime(2999, 1, 1, tzinfo=UTC)
    assert get_users(modified_since=future) == []
    assert acme.calls[-1].status == 304


@pytest.mark.parametrize("version", ["v2", "v2.1", "v5", "v7"])
def test_older_versions(acme, monkeypatch, version):
    monkeypatch.setenv("ZOHO_API_VERSION", version)
    assert len(get_users()) == 13
    assert acme.calls[0].path.startswith(f"/crm/{version}/")
