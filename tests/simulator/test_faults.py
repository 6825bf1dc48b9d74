import threading
from contextlib import closing
from http.client import IncompleteRead, RemoteDisconnected

import pytest

from zoho_access.model.errors import ZohoAccessError


@pytest.mark.parametrize(
    ("kind", "outcome", "city"),
    [
        ("server_error", (500, "INTERNAL_ERROR"), None),
        ("server_error_after", (500, "INTERNAL_ERROR"), "Lyon"),
        ("busy", (429, "TOO_MANY_REQUESTS"), None),
        ("no_credits", (429, "TOO_MANY_REQUESTS"), None),
        ("invalid_token", (401, "INVALID_TOKEN"), None),
        ("hidden_error", (200, "INTERNAL_ERROR"), None),
        ("ignored", (200, "SUCCESS"), None),
    ],
)
def test_what_a_reply_says_and_what_was_done_can_differ(api, kind, outcome, city):
    api.sim.inject(kind)
    assert api.update("bo", city="Lyon").outcome == outcome
    assert api.user("bo")["city"] == city


@pytest.mark.parametrize(
    ("kind", "error", "city"),
    [("drop", RemoteDisconnected, None), ("drop_after", RemoteDisconnected, "Lyon"), ("cut", IncompleteRead, "Lyon")],
)
def test_a_connection_can_break_before_or_after_the_write(api, kind, error, city):
    api.sim.inject(kind)
    with pytest.raises(error):
        api.update("bo", city="Lyon")
    assert api.user("bo")["city"] == city
    assert len(api.sim.writes) == 1


@pytest.mark.parametrize(("kind", "city"), [("hang", None), ("hang_after", "Lyon")])
def test_a_hanging_call_ends_unanswered_when_the_simulator_stops(api, kind, city):
    api.sim.inject(kind)
    with closing(api.connect()) as connection:
        connection.request("PUT", f"/crm/v8/users/{api.user('bo')['id']}", '{"users":[{"city":"Lyon"}]}', api.headers)
        while not api.sim.calls:
            threading.Event().wait(0.01)
        api.sim.stop()
        with pytest.raises(ConnectionError):
            connection.getresponse()
    assert api.user("bo")["city"] == city


@pytest.mark.parametrize(("kind", "size"), [("drip", 2), ("huge", 5_000_000)])
def test_slow_and_endless_bodies_are_left_in_silence(api, capsys, kind, size):
    api.sim.inject(kind)
    with closing(api.connect()) as connection:
        connection.request("GET", "/crm/v8/users", headers=api.headers)
        with connection.getresponse() as response:
            assert len(response.read(size)) == size
    assert api.get("/users").status == 200
    assert capsys.readouterr().err == ""


def test_replies_without_users(api):
    for kind in ("html", "empty", "empty_list"):
        api.sim.inject(kind)
    assert api.get("/users").headers["Content-Type"] == "text/html"
    assert api.get("/users").status == 204
    assert api.get("/settings/roles").json["roles"] == []


def test_pages_that_lie(api):
    for kind in ("short_page", "last_page"):
        api.sim.inject(kind)
    short, last, true = (api.get("/users?per_page=5").json for _ in range(3))
    assert (short["users"], short["info"]["count"]) == (true["users"][:4], 4)
    assert (last["info"]["more_records"], true["info"]["more_records"]) == (False, True)


def test_endless_pages_never_repeat_an_id(api):
    api.sim.inject("endless", times=None)
    pages = [api.get(f"/users?page={page}").json for page in (1, 900)]
    assert len({row["id"] for page in pages for row in page["users"]}) == 400
    assert pages[1]["info"] == {"per_page": 200, "count": 200, "page": 900, "more_records": True}


def test_a_fault_hits_only_the_calls_it_names(api):
    api.sim.inject("server_error", method="GET", path="/users?type=Admin", skip=1, times=2)
    assert api.get("/users").status == 200
    assert [api.get("/users?type=AdminUsers").status for _ in range(4)] == [200, 500, 500, 200]
    assert api.sim.faults_fired == 2


def test_the_token_endpoint_fails_only_when_named(api):
    api.sim.inject("server_error", times=None)
    assert api.grant().status == 200
    api.sim.inject("server_error", path="oauth", times=None)
    assert api.grant().status == 500
    api.sim.clear_faults()
    assert api.grant().status == api.get("/users").status == 200


def test_a_canned_reply(api):
    api.sim.inject_reply(302, {"moved": True}, {"Location": "/elsewhere"})
    answer = api.get("/users")
    assert (answer.status, answer.json, answer.headers["Location"]) == (302, {"moved": True}, "/elsewhere")


def test_an_unknown_fault_lists_the_known_ones(api):
    with pytest.raises(ZohoAccessError, match="short_page"):
        api.sim.inject("gremlins")
