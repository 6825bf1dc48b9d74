"""Whatever goes wrong, the result is the right plan or an error."""

import itertools
import re
from contextlib import suppress

import msgspec
import pytest

from tests.support.orgs import declare, tidy_company
from zoho_access import ZohoAccessError, check
from zoho_access.access_file.export import export
from zoho_access.engine.reading import everything, read_live
from zoho_access.simulator import FAULT_KINDS, generate_company

SLOW_FAULTS = ("hang", "hang_after", "drip", "endless", "huge")
LAST = "user000249@example.com"


def essence(plan):
    """All of a plan but the time and the cost of reading it."""
    return msgspec.structs.replace(plan, read_at=None, summary=msgspec.structs.replace(plan.summary, api_calls=0))


@pytest.fixture
def two_pages(start_zoho, folder, impatient):
    """Starts an org whose only drift is an undeclared user in the last row."""

    def start(**options):
        zoho = start_zoho(generate_company(249), **options)
        (folder / "access.yaml").write_text(export(read_live(everything())))
        zoho.add_user(LAST, role="CEO", profile="Standard", created_time="2025-01-01T00:00:00+00:00")
        return zoho

    return start


@pytest.mark.parametrize("kind", FAULT_KINDS)
def test_every_fault_at_every_call(acme, monkeypatch, kind):
    right = check()
    calls = sorted({(call.path, call.query.get("type", "")) for call in acme.calls})
    monkeypatch.setenv("ZOHO_ACCESS_TIMEOUT", "0.3" if kind in SLOW_FAULTS[:3] else "2")
    for path, user_type in calls:
        acme.inject(kind, path=f"{path}?type={user_type}" if user_type else path)
        with suppress(ZohoAccessError):
            assert essence(check()) == essence(right), path
        acme.clear_faults()
    assert len(calls) > 15


@pytest.mark.parametrize("counted", [True, False])
@pytest.mark.parametrize("kind", sorted(set(FAULT_KINDS) - set(SLOW_FAULTS)))
def test_a_fault_on_any_page_never_hides_the_last_user(two_pages, kind, counted):
    zoho = two_pages(count_endpoint=counted)
    for page, times in itertools.product((1, 2), (1, None)):
        if (kind, counted, page, times) == ("short_page", False, 2, None):
            continue  # a Zoho that has no count and never lists its last user cannot be found out
        zoho.inject(kind, path=f"&page={page}", times=times)
        with suppress(ZohoAccessError):
            assert [(each.rule, each.subject) for each in check().findings] == [("unexpected-user", LAST)]
        zoho.clear_faults()
    assert zoho.faults_fired >= 3


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("server_error", "Zoho failed on GET /users"),
        ("drop", "connection .* was dropped"),
        ("cut", "cut off"),
        ("html", "is not JSON"),
        ("empty", "could not be read whole|keeps disagreeing|No users"),
        ("empty_list", "could not be read whole|keeps disagreeing|No users"),
        ("busy", "Too many calls"),
        ("no_credits", "credits are spent"),
        ("hang", "time limit of 0.5 s"),
        ("drip", "time limit of 0.5 s"),
        ("huge", "size limit of 16 MB"),
        ("endless", "limit"),
    ],
)
def test_a_lasting_fault_is_exit_1_with_its_cause_and_no_plan(acme, cli, kind, words):
    acme.inject(kind, path="/users?", times=None)
    run = cli("plan", "--out", "plan.json", env={"ZOHO_ACCESS_TIMEOUT": "0.5" if "0.5" in words else "3"}, expect=1)
    assert run.out == "" and not (cli.folder / "plan.json").exists()
    assert re.search(words, run.err), run.err


@pytest.mark.parametrize("counted", [True, False])
def test_a_list_that_shifts_is_read_again(two_pages, counted):
    zoho = two_pages(count_endpoint=counted, list_deleted=False, concurrency=1)
    shifts = iter(["user000100@example.com"])

    def delete_between_pages(call):
        if call.query.get("page") == "2" and (email := next(shifts, None)):
            zoho.edit_user(email, status="deleted")

    zoho.before_call(delete_between_pages)
    assert [each.subject for each in check().findings] == [LAST, "user000100@example.com"]


def test_a_list_that_never_rests_is_an_error(two_pages):
    zoho, numbers = two_pages(), itertools.count()
    zoho.before_call(lambda call: zoho.add_user(f"n{next(numbers)}@example.com", role="CEO", profile="Standard"))
    with pytest.raises(ZohoAccessError, match="try again when it is quiet"):
        check()


def test_a_user_with_no_profile_is_an_error(tidy):
    with tidy.editing() as state:
        state["users"][3]["profile"] = None
    with pytest.raises(ZohoAccessError, match=r"bo@example\.com is listed with no profile"):
        check()


def test_an_org_whose_admins_cannot_be_told_is_an_error(start_zoho, folder):
    zoho = start_zoho(tidy_company(), scopes=["ZohoCRM.users.READ"])
    with zoho.editing() as state:
        state["profiles"][0].update(name="Verwalter", api_name="Verwalter")
    declare(folder, "admin_profiles: [Standard]")
    zoho.inject("empty", path="type=AdminUsers", times=None)
    with pytest.raises(ZohoAccessError, match="admins are not known"):
        check()


def test_api_access_that_is_off_is_named(tidy):
    tidy.set_permission("Administrator", "Api_Access", False)
    with pytest.raises(ZohoAccessError, match="API access is off for the profile"):
        check()


def test_calls_are_few_and_within_the_orgs_concurrency(start_zoho, folder):
    zoho = start_zoho(generate_company(2000), latency=0.05)
    (folder / "access.yaml").write_text("users: {user000000@example.com: {}}")
    plan = check()
    assert plan.summary.api_calls == len(zoho.calls) <= 2000 / 200 + len(plan.live.profiles) + 8
    assert 1 < zoho.peak_concurrency <= 20
    assert {call.status for call in zoho.calls} == {200}


def test_it_falls_back_when_the_org_allows_less_than_its_edition(start_zoho, folder, impatient):
    zoho = start_zoho(generate_company(2000), latency=0.02, concurrency=2)
    (folder / "access.yaml").write_text("users: {user000000@example.com: {}}")
    assert check().summary.users == 2000
    assert 429 in {call.status for call in zoho.calls}


@pytest.mark.parametrize("path", ["/users/actions/count", "/__features"])
@pytest.mark.parametrize(("status", "body"), [(500, b""), (405, b""), (200, b"<html>"), (200, {"count": "many"})])
def test_a_plan_does_without_the_count_and_the_licences(acme, impatient, path, status, body):
    right = check()
    acme.inject_reply(status, body, path=path, times=None)
    assert essence(check()) == essence(right)


def test_deleted_rows_cannot_make_up_for_a_page_that_is_withheld(two_pages):
    zoho = two_pages()
    with zoho.editing() as state:
        for user in state["users"][100:160]:
            user["status"] = "deleted"
    zoho.inject_reply(200, {"count": 190}, path="/count", times=None)
    zoho.inject("last_page", path="type=AllUsers&include_lite_users=true&page=1", times=None)
    with pytest.raises(ZohoAccessError, match="page 1 was called the last, and was not"):
        check()


def test_a_full_small_page_that_does_not_say_whether_more_follow_is_not_the_last(start_zoho, folder):
    zoho = start_zoho(tidy_company(), count_endpoint=False)
    declare(folder, lena=None)
    rows = [zoho.user(user["email"]) for user in zoho.snapshot()["users"]]
    for number, page in enumerate((rows[:6], rows[6:]), 1):
        path = f"type=AllUsers&include_lite_users=true&page={number}"
        zoho.inject_reply(200, {"users": page, "info": {"per_page": 6}}, path=path, times=None)
    assert [each.subject for each in check().findings] == ["lena@example.com"]


def test_permissions_that_the_file_requires_must_be_readable(tidy, folder):
    tidy.inject_reply(403, {"code": "NO_PERMISSION"}, path="/settings/profiles/", times=None)
    assert "permissions of the profile Standard" in [gap.what for gap in check().not_checked]
    declare(folder, "profiles: {Standard: {}}")
    with pytest.raises(ZohoAccessError, match="cannot be read, and this run depends on it"):
        check()


def test_a_raw_reply_with_no_administrator_in_it_says_so(tidy, folder):
    (folder / "reply.json").write_bytes(msgspec.json.encode({"users": [tidy.user("bo@example.com")]}))
    declare(folder, "admin_profiles: [Standard]")
    assert "a renamed Administrator profile" in [gap.what for gap in check(snapshot="reply.json").not_checked]
