"""The server itself, its limits and its log."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from zoho_access.model.errors import ZohoAccessError
from zoho_access.simulator import Call, Simulator, example_company


@pytest.mark.parametrize(
    ("licence", "limit"), [({"paid_type": "free"}, 5), ({"paid_type": "free", "trial_type": "professional"}, 15)]
)
def test_a_call_past_the_editions_concurrency_is_refused(serve, licence, limit):
    seed = example_company()
    seed["org"]["license_details"] = licence
    api, all_arrived = serve(seed), threading.Barrier(limit + 1, timeout=30)
    api.sim.before_call(lambda call: all_arrived.wait())
    with ThreadPoolExecutor(limit + 1) as pool:
        refused = [answer for answer in pool.map(api.get, ["/org"] * (limit + 1)) if answer.status == 429]
    assert ["concurrent" in answer.json["message"] for answer in refused] == [True]
    assert api.sim.peak_concurrency == limit + 1


def test_a_client_within_the_limit_is_never_refused(serve):
    api = serve(concurrency=3)
    with ThreadPoolExecutor(3) as pool:
        assert {answer.status for answer in pool.map(api.get, ["/org"] * 150)} == {200}


def test_credits_show_once_half_are_gone_and_then_run_out(serve):
    api = serve(credits=4)
    answers = [api.get("/org") for _ in range(5)]
    assert [answer.headers["X-API-CREDITS-REMAINING"] for answer in answers] == [None, "2", "1", "0", "0"]
    assert [answer.status for answer in answers] == [200] * 4 + [429]
    assert "concurrent" not in answers[-1].json["message"]


def test_calls_are_logged_and_a_callback_can_change_the_org_first(api):
    api.sim.before_call(lambda call: api.sim.edit_user("ada@example.com", city=call.query["type"]))
    assert api.get("/users?type=CurrentUser").item["city"] == "CurrentUser"
    assert api.sim.calls == [Call("GET", "/crm/v8/users", {"type": "CurrentUser"}, None, 200)]


def test_a_connection_is_kept_until_the_simulator_stops(api):
    with closing(api.connect()) as connection:
        for path, status in (("/users/1", 204), ("/org", 200)):
            connection.request("GET", f"/crm/v8{path}", headers=api.headers)
            response = connection.getresponse()
            response.read()
            assert (response.status, response.will_close) == (status, False)
        api.sim.stop()
        assert connection.sock.recv(1) == b""


def test_it_listens_on_loopback_and_names_a_port_in_use(api):
    host, _, port = api.sim.url.rpartition(":")
    assert host == "http://127.0.0.1"
    with pytest.raises(ZohoAccessError, match=f"port {port}"):
        Simulator(port=int(port)).start()
