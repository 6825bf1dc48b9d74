"""Zoho's count of users vouches for a list only where it can."""

import itertools
import threading

import pytest

from zoho_access import Connection, ZohoAccessError, check
from zoho_access.simulator import generate_company
from zoho_access.zoho.transport import Transport
from zoho_access.zoho.users import UserReader


def read_all():
    with Transport(Connection.from_env()) as transport:
        return {user.email for user in UserReader(transport, frozenset).of_type()}


def serve_in_order(zoho, order, changes):
    """Answers the first count and pages in this order where the client lets it, and makes changes[n] before call n.

    A call waits a moment for those that should go first, then goes: the client may not have asked for them yet.
    """
    turn, arrived = threading.Condition(), []

    def answered():
        return len(zoho.calls) == len(arrived)

    def hold(call):
        name = call.query.get("page", "count")
        with turn:
            earlier = set(order[: order.index(name)]) if name in order and name not in arrived else set()
            turn.wait_for(lambda: earlier <= set(arrived), 0.05)
            while not answered():
                turn.wait(0.001)
            changes.get(len(arrived), lambda: None)()
            arrived.append(name)
            turn.notify_all()

    zoho.before_call(hold)


@pytest.mark.parametrize("order", [*itertools.permutations(["count", "1", "2"])], ids="-".join)
@pytest.mark.parametrize(
    ("leaves", "joins"), [*((at, None) for at in range(4)), *itertools.product((1, 2, 3), repeat=2)]
)
def test_nobody_who_stays_is_skipped_whenever_the_list_changes(start_zoho, order, leaves, joins):
    zoho = start_zoho(generate_company(203), list_deleted=False)
    everybody = [user["email"] for user in zoho.snapshot()["users"] if user["status"] != "deleted"]

    def change(at):
        if at == leaves:
            zoho.edit_user(everybody[100], status="deleted")
        if at == joins:
            zoho.add_user("new@example.com", role="CEO", profile="Standard")

    serve_in_order(zoho, order, {at: lambda at=at: change(at) for at in range(4)})
    assert set(everybody) - read_all() <= {everybody[100]}
    assert len(everybody) > 201


@pytest.mark.parametrize("order", [("1", "count"), ("count", "1")], ids="-".join)
@pytest.mark.parametrize("fault", ["short_page", "last_page"])
def test_a_leaver_cannot_make_up_for_a_row_that_is_withheld(start_zoho, order, fault):
    zoho = start_zoho(generate_company(201 if fault == "last_page" else 20), list_deleted=False)
    everybody = [user["email"] for user in zoho.snapshot()["users"] if user["status"] != "deleted"]
    zoho.inject(fault, path="&page=1")
    serve_in_order(zoho, order, {1: lambda: zoho.edit_user(everybody[10], status="deleted")})
    assert set(everybody) - read_all() <= {everybody[10]}


def count_as(zoho, count, path="/count?type=AllUsers"):
    zoho.clear_faults()
    zoho.inject_reply(200, {"count": count}, path=path, times=None)


def test_a_steady_gap_is_named_with_its_setting(tidy):
    count_as(tidy, 8)
    with pytest.raises(ZohoAccessError, match=r"counts 8 users and lists 7.*ZOHO_ACCESS_COUNT_GAP=1") as caught:
        check()
    assert "changing right now" not in str(caught.value)


def test_a_moving_gap_is_not_offered_the_setting(tidy):
    for count in range(8, 20):
        tidy.inject_reply(200, {"count": count}, path="/count?type=AllUsers")
    with pytest.raises(ZohoAccessError, match="changing right now") as caught:
        check()
    assert "COUNT_GAP" not in str(caught.value)


def test_a_known_gap_is_not_checked_in_a_plan_a_snapshot_and_who(tidy, cli, monkeypatch):
    count_as(tidy, 8)
    monkeypatch.setenv("ZOHO_ACCESS_COUNT_GAP", "1")
    cli("snapshot", "--out", "org.json", expect=0)
    assert "users that Zoho does not list" in cli("who", "Export_Leads", expect=0).out
    for plan in (check(), check(snapshot="org.json")):
        assert (plan.findings, [gap.what for gap in plan.not_checked]) == ((), ["users that Zoho does not list"])


def test_the_setting_excuses_that_gap_alone(tidy, monkeypatch):
    monkeypatch.setenv("ZOHO_ACCESS_COUNT_GAP", "2")
    assert check().not_checked == ()
    for count in (8, 10):
        count_as(tidy, count)
        with pytest.raises(ZohoAccessError, match=f"COUNT_GAP={count - 7}"):
            check()


def test_the_setting_does_not_excuse_a_row_that_is_dropped_once(tidy, monkeypatch):
    monkeypatch.setenv("ZOHO_ACCESS_COUNT_GAP", "1")
    tidy.inject("short_page", path="type=AllUsers&")
    plan = check()
    assert (plan.summary.users, plan.not_checked) == (7, ())


def test_deleted_users_do_not_hide_a_gap(tidy):
    tidy.inject_reply(200, {"count": 1}, path="/count?type=DeletedUsers", times=None)
    tidy.inject_reply(200, {"count": 8}, path="/count?type=AllUsers", times=None)
    with pytest.raises(ZohoAccessError, match="COUNT_GAP=1"):
        check()
    for number in range(3):
        tidy.add_user(f"gone{number}@example.com", role="CEO", profile="Standard", status="deleted")
    with pytest.raises(ZohoAccessError, match="COUNT_GAP=1"):
        check()


@pytest.mark.parametrize("list_deleted", [True, False])
@pytest.mark.parametrize("size", [20, 203])
def test_a_known_gap_holds_over_pages_and_deleted_users(start_zoho, monkeypatch, size, list_deleted):
    zoho = start_zoho(generate_company(size), count_gap=1, list_deleted=list_deleted)
    zoho.add_user("gone@example.com", role="CEO", profile="Standard", status="deleted")
    with pytest.raises(ZohoAccessError, match="COUNT_GAP=1"):
        read_all()
    monkeypatch.setenv("ZOHO_ACCESS_COUNT_GAP", "1")
    assert read_all() >= {user["email"] for user in zoho.snapshot()["users"] if user["status"] != "deleted"}


def test_a_deleted_row_does_not_stand_in_for_the_known_gap(tidy, monkeypatch):
    tidy.add_user("gone@example.com", role="CEO", profile="Standard", status="deleted")
    count_as(tidy, 8)
    monkeypatch.setenv("ZOHO_ACCESS_COUNT_GAP", "1")
    assert [gap.what for gap in check().not_checked] == ["users that Zoho does not list"]


def test_deleted_users_who_are_counted_and_not_listed_are_no_gap(start_zoho):
    zoho = start_zoho(generate_company(20), list_deleted=False)
    zoho.add_user("gone@example.com", role="CEO", profile="Standard", status="deleted")
    count_as(zoho, len(zoho.snapshot()["users"]))
    assert len(read_all()) == sum(user["status"] != "deleted" for user in zoho.snapshot()["users"])
