"""`doctor --out`: it says what Zoho answered, and nothing of the org."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.shared import shared
from zoho_access.model.errors import ZohoError
from zoho_access.simulator import Simulator, example_company
from zoho_access.zoho.assumptions import ASSUMPTIONS, RawOrg
from zoho_access.zoho.connection import Connection
from zoho_access.zoho.doctor import Doctor
from zoho_access.zoho.doctor_report import DoctorReport
from zoho_access.zoho.http import Response
from zoho_access.zoho.recording import Recording
from zoho_access.zoho.transport import Transport


def connect(zoho):
    return Transport(Connection.from_env({**zoho.env, "ZOHO_ACCESS_TOKEN": zoho.issue_token()}))


def report_of(zoho):
    with connect(zoho) as transport:
        report, checkup = DoctorReport(transport), Doctor(transport)
        checkup.run()
        return report.of(checkup.probes)


def results(zoho):
    with connect(zoho) as transport:
        org = RawOrg(transport)
        return {each.name: result for each in ASSUMPTIONS if (result := each.result(org)) != "held"}


def test_the_report_gives_each_path_status_key_and_type(acme, cli):
    acme.edit_user("bo@example.com", first_name=None, Bonus_for_Bo=5)
    run = cli("doctor", "--out", "doctor.json", expect=0)
    assert run.out == cli("doctor").out and "10 of 10 assumptions" in run.err
    report = json.loads((cli.folder / "doctor.json").read_text())
    calls = {(call["path"], call["status"]) for call in report["calls"]}
    assert {("/org", 200), ("/users", 204), ("/settings/user_groups/<other>/sources", 200)} <= calls
    keys = next(call["keys"] for call in report["calls"] if call["path"] == "/users" and "AllUsers" in call["query"])
    assert keys["$.users[].first_name"] == "null, string"
    assert keys["$.users[].theme"] == "object, absent"
    assert keys["$.users[].<other>"] == "integer"
    assert all(report["readable"].values()) and acme.writes == []


def test_a_pipe_gets_the_report_alone(acme, cli):
    run = cli("doctor", "--out", "-", expect=0)
    assert run.json["kind"] == "doctor" and "ada@example.com" in run.err


def test_the_report_is_written_when_doctor_fails(start_zoho, cli):
    start_zoho(scopes=["ZohoCRM.org.READ"])
    report = cli("doctor", "--out", "-", expect=1).json
    refused = {(call["status"], *call["error_codes"]) for call in report["calls"] if call["path"] == "/users"}
    assert refused == {(401, "OAUTH_SCOPE_MISMATCH")}
    report = cli("doctor", "--out", "-", env={"ZOHO_CLIENT_SECRET": "wrong"}, expect=1).json
    assert (report["sign_in_error"], report["calls"]) == ("INVALID_CLIENT", [])


def test_a_call_without_a_usable_answer_is_recorded(acme):
    acme.inject("drop")
    acme.inject("html")
    with connect(acme) as transport:
        transport.recording = Recording()
        with pytest.raises(ZohoError):
            transport.call("GET", "/org", {})
        transport.call("GET", "/org", {})
    assert [(call["status"], call["keys"]) for call in transport.recording.calls()] == [
        (None, {}),
        (200, {"$": "not JSON"}),
    ]


def reply(path, **document):
    return lambda zoho: zoho.inject_reply(200, document, path=path, times=None)


def edit_org(**fields):
    def edit(zoho):
        with zoho.editing() as state:
            state["org"].update(fields)

    return edit


@pytest.mark.parametrize(
    ("name", "switches", "change"),
    [
        ("all-users", {}, reply("type=ActiveUsers", users=[{"id": "7", "status": "active"}])),
        ("count", {"count_gap": 3}, None),
        ("admins", {}, lambda zoho: zoho.inject("empty", path="AdminUsers", times=None)),
        ("statuses", {}, lambda zoho: zoho.edit_user("bo@example.com", status="rejected")),
        ("emails", {}, lambda zoho: zoho.edit_user("bo@example.com", email="Kim@example.com")),
        ("super-admin", {}, edit_org(primary_zuid="1")),
        ("edition", {}, edit_org(license_details={"paid_type": "platinum"})),
        ("roles", {}, reply("/roles", roles=[{"id": "7", "name": "CEO"}])),
        ("profiles", {"include_types": "refused"}, "team"),
        ("permissions", {"permission_limit": 5}, None),
        ("permissions", {"bare_permissions": {"Export_Leads": ["enabled"]}}, None),
        ("permissions", {"empty_profiles": ["Marketing"]}, None),
    ],
)
def test_each_assumption_can_break(start_zoho, name, switches, change):
    zoho = start_zoho(**switches)
    if change == "team":
        with zoho.editing() as state:
            state["profiles"][-1]["type"] = "lite_profile"
    elif change:
        change(zoho)
    assert results(zoho) == {name: "broken"}


def test_what_cannot_be_read_is_not_said_to_hold(start_zoho):
    found = results(start_zoho(scopes=["ZohoCRM.features.READ"]))
    assert found == {each.name: "not tried" for each in ASSUMPTIONS}


def test_the_published_replies_keep_the_keys_that_we_read():
    recording = Recording()
    for name in ("users-v5-sample", "profile-permissions", "org"):
        recording.add("GET", "/users", {}, Response(200, {}, shared(f"replies/{name}.json").read_bytes()))
    (call,) = recording.calls()
    wanted = {"$.users[].role.id", "$.profiles[].permissions_details[].enabled", "$.org[].license_details.paid_type"}
    assert wanted <= call["keys"].keys()


# Each private text holds something that no word of Zoho's API, and no text of ours, does.
PRIVATE = st.one_of(
    st.builds(
        "{}{}{}".format,
        st.sampled_from(["", "id", "name_", "INVALID_", "$"]),
        st.sampled_from(["Qz", "qz", "QZ"]),
        st.sampled_from(["", "s", "__s", "_id", "_NOT_FOUND", "@example.com"]),
    ),
    st.integers(10**8, 10**19).map(str),
    st.text(max_size=6).map("Ж{}".format),
)
SECRET_SHAPED = re.compile(r"qz|\d{4}|@|\\u", re.IGNORECASE)
KEYS = PRIVATE | st.sampled_from(["users", "id", "name", "code", "message", "details", "status", "info"])
DOCUMENTS = st.recursive(
    PRIVATE | st.integers(10**8, 10**18) | st.floats(10**8, 10**9) | st.booleans() | st.none(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=4),
    max_leaves=12,
)


@settings(max_examples=60)
@given(st.lists(KEYS, max_size=4), st.dictionaries(KEYS, PRIVATE, max_size=3), DOCUMENTS, PRIVATE, st.booleans())
def test_no_call_or_reply_leaves_private_text_in_a_recording(parts, params, document, code, cut):
    recording = Recording()
    for body in (document, {"code": code, "details": document}, {"users": [{"code": code, code: document}]}):
        content = json.dumps(body).encode()
        recording.add("GET", "/" + "/".join(parts), params, Response(400, {code: code}, content[: -1 if cut else None]))
    assert not SECRET_SHAPED.search(json.dumps(recording.calls()))


def company_of(words, id_prefix, extra):
    """The example company, in which every name, email, id and custom field is another."""
    seed = json.loads(json.dumps(example_company()).replace("5310042", id_prefix))
    private = (f"{words[number % len(words)]}{number}" for number in range(1000))
    seed["org"].update(company_name=next(private), zgid=id_prefix, **{next(private): extra})
    for user in seed["users"]:
        user.update(first_name=next(private), last_name=next(private), email=f"{next(private)}@qz.example")
        user[next(private)] = extra
    for collection in ("roles", "profiles", "user_groups", "territories"):
        for record in seed[collection]:
            record.update(name=next(private), description=next(private), **{next(private): extra})
    return seed


@settings(max_examples=5)
@given(st.lists(PRIVATE, min_size=1, max_size=5), st.integers(10**6, 9 * 10**6), DOCUMENTS)
def test_two_orgs_of_one_form_give_the_same_report(words, id_prefix, extra):
    reports = []
    for seed in (company_of(words, str(id_prefix), extra), company_of(["qz"], "5310042", extra)):
        with Simulator(seed) as zoho:
            secrets = " ".join(zoho.env.values())
            zoho.inject_reply(400, {"code": secrets, "message": secrets, secrets: words}, path="features", times=None)
            reports.append(json.dumps(report_of(zoho)))
    assert reports[0] == reports[1]
    assert not SECRET_SHAPED.search(reports[0]) and "simulator" not in reports[0].lower()
    assert '"$.users[].email": "string"' in reports[0]
