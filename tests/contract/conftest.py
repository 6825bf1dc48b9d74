"""Each test here states one guess that the simulator makes about Zoho. docs/first-org.md says how to ask a real org."""

import os
from contextlib import closing

import pytest

from tests.contract.org_under_test import OrgUnderTest, ids, reference, some
from tests.contract.seed import developer_org
from zoho_access.zoho.connection import Connection

# Read on import, before the fixture `isolated` hides them.
_VARIABLES = dict(os.environ)
_LIVE = _VARIABLES.get("ZOHO_CONTRACT") == "1"


def pytest_itemcollected(item):
    if _LIVE:
        item.add_marker(pytest.mark.enable_socket)


@pytest.fixture
def probing():
    return True


@pytest.fixture
def zoho(isolated, start_zoho, monkeypatch):
    if _LIVE:
        for name, value in _VARIABLES.items():
            if name.upper().endswith("_PROXY"):
                monkeypatch.setenv(name, value)
        # The owner's own token cache is used, since Zoho gives only ten tokens in ten minutes.
        org = OrgUnderTest(Connection.from_env(_VARIABLES), may_write=_VARIABLES.get("ZOHO_CONTRACT_WRITES") == "1")
    else:
        start_zoho(developer_org())
        org = OrgUnderTest(Connection.from_env(), may_write=True)
    with closing(org):
        yield org


@pytest.fixture
def writable(zoho):
    zoho.check_writes_are_allowed()
    return zoho


@pytest.fixture
def person(writable):
    """An active user who is no admin and nobody's manager. What a test changes of them is put back."""
    zoho = writable
    users = zoho.users("ActiveUsers")
    spared = ids(zoho.users("AdminUsers") + zoho.users("CurrentUser"))
    spared |= ids(filter(None, (user.get("Reporting_To") for user in users)))
    regular = [user for user in users if user.get("type__s", "Regular User") == "Regular User" and user["confirm"]]
    before = some([user for user in regular if user["id"] not in spared], "active user who is no admin or manager")[0]
    yield before
    after = zoho.user(before["id"])
    if after["status"] != "active":
        assert zoho.update_user(before["id"], status="active").outcome == "200 SUCCESS"
    changed = {key: before[key] for key in ("first_name", "city") if after[key] != before[key]}
    changed |= {key: reference(before[key]) for key in ("role", "profile") if after[key]["id"] != before[key]["id"]}
    if changed:
        assert zoho.update_user(before["id"], **changed).outcome == "200 SUCCESS"
