from pathlib import Path

import pytest
import yaml

from zoho_access.model.errors import ZohoAccessError
from zoho_access.simulator import Simulator, example_access_file, example_company, generate_company


def bare_user(number, role, profile, **fields):
    refs = {"role": {"id": f"r-{role}", "name": role}, "profile": {"id": f"p-{profile}", "name": profile}}
    return {"id": str(number), "email": f"u{number}@example.com", **refs, **fields}


def test_a_bare_list_of_users_becomes_a_whole_org(serve):
    users = [
        bare_user(1, "Rep", "Standard", Reporting_To={"id": "2"}, Badge="B7"),
        bare_user(2, "Lead", "Standard", last_name="Two"),
        bare_user(3, "Boss", "Administrator"),
    ]
    api = serve({"users": users, "roles": None, "info": {"count": 3}})
    assert api.get("/users?type=CurrentUser").mailboxes == ["u3"]
    assert api.get("/org").item["primary_email"] == "u3@example.com"
    parents = {role["name"]: role["reporting_to"] for role in api.get("/settings/roles").json["roles"]}
    assert parents == {"Rep": api.ref("roles", "Lead"), "Lead": api.ref("roles", "Boss"), "Boss": None}
    assert (api.user("u1")["Badge"], api.user("u1")["Reporting_To"]["name"]) == ("B7", "Two")
    assert "Reporting_To" not in api.user("u2")
    assert "status" not in users[0]


def test_a_renamed_administrator_profile_still_holds_the_admins(serve):
    users = [bare_user(1, "Rep", "Standard"), bare_user(2, "Boss", "Verwalter")]
    api = serve({"users": users, "admin_profile_ids": ["p-Verwalter"]})
    assert api.get("/users?type=AdminUsers").mailboxes == ["u2"]


def test_an_org_without_users_answers_204(serve):
    assert serve({"users": []}).get("/users").status == 204


@pytest.mark.parametrize(
    ("seed", "cause"),
    [
        ([], "Expected `object`"),
        ({}, "`users`"),
        ({"users": [{"id": 1, "email": "a@example.com"}]}, r"users\[0\]\.id"),
        ({"users": [bare_user(1, "Rep", "Standard")] * 2}, "the id 1 appears 2 times"),
        ({"users": [], "roles": [{"id": "1"}]}, "`name`"),
    ],
)
def test_a_malformed_seed_names_the_cause(seed, cause):
    with pytest.raises(ZohoAccessError, match=cause):
        Simulator(seed)


def test_a_snapshot_seeds_the_same_org(api):
    api.invite()
    snapshot = api.sim.snapshot()
    assert Simulator(snapshot).snapshot() | {"taken_at": None} == snapshot | {"taken_at": None}


@pytest.mark.parametrize(
    "change",
    [
        lambda sim: sim.edit_user("nobody@example.com", city="Lyon"),
        lambda sim: sim.add_user("new@example.com", role="nobody", profile="Standard"),
        lambda sim: sim.set_permission("Standard", "nobody", True),
    ],
)
def test_a_change_names_what_the_org_lacks(change):
    with pytest.raises(ZohoAccessError, match="nobody"):
        change(Simulator())


def test_the_example_file_is_the_packaged_one():
    example = Path(__file__).parents[2] / "examples/company/access.yaml"
    assert example.read_text(encoding="utf-8") == example_access_file()


def test_the_example_users_drift_in_three_ways():
    file = yaml.safe_load(example_access_file())
    live = [user for user in example_company()["users"] if user["status"] != "deleted"]
    emails = {user["id"]: user["email"] for user in live}
    drift = set()
    for user in live:
        entry = file["users"].get(user["email"], {"status": "undeclared"})
        wanted = {"status": "active", **file["defaults"], **file["templates"].get(entry.get("template"), {}), **entry}
        actual = {
            **user,
            "status": user["status"].replace("disabled", "inactive"),
            "role": user["role"]["name"],
            "profile": user["profile"]["name"],
            "reports_to": user["Reporting_To"] and emails[user["Reporting_To"]["id"]],
        }
        keys = wanted.keys() - {"template"} if wanted["status"] == "active" else {"status"}
        drift |= {(user["email"], key) for key in keys if wanted[key] != actual[key]}
    assert file["users"].keys() <= set(emails.values())
    assert drift == {("mallory@outside.example", "status"), ("bo@example.com", "role"), ("hugo@example.com", "status")}


def test_a_generated_company_is_repeatable_and_its_managers_are_in_place(serve):
    company = generate_company(60, seed=1)
    assert company == generate_company(60, seed=1) != generate_company(60, seed=2)
    api = serve(company)
    assert api.get("/users?type=CurrentUser").item["id"] == company["users"][0]["id"]
    assert len(api.get("/users?type=AdminUsers").mailboxes) == 3
    for user in company["users"]:
        assert api.update(user["email"].partition("@")[0], Reporting_To=user["Reporting_To"]).status == 200
