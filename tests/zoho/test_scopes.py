"""A token is asked for no more than its job needs."""

import pytest

from tests.support.orgs import declare, tidy_company
from zoho_access import apply_plan, check
from zoho_access.access_file.export import export
from zoho_access.apply.run import scopes_for
from zoho_access.engine.reading import everything, read_live


def test_login_asks_for_all_only_for_territories(cli):
    lists = [line for line in cli("login", expect=1).err.splitlines() if line.startswith("ZohoCRM.")]
    wide = [{scope for scope in line.split(",") if scope.endswith((".ALL", ".DELETE"))} for line in lists]
    assert wide == [set(), set(), set(), {"ZohoCRM.settings.territories.ALL", "ZohoCRM.users.ALL"}]


@pytest.mark.parametrize(
    ("section", "entry", "collection"),
    [
        ("roles", "East: {reports_to: CEO}", "roles"),
        ("profiles", "Agent: {Export_Leads: false}", "profiles"),
        ("groups", "East: {users: [bo@example.com]}", "user_groups"),
    ],
)
def test_a_change_needs_the_scopes_of_its_own_kind(start_zoho, folder, section, entry, collection):
    start_zoho(tidy_company())
    text = export(read_live(everything()))
    (folder / "access.yaml").write_text(text.replace(f"\n{section}:\n", f"\n{section}:\n  {entry}\n"))
    asked = scopes_for(check())
    writing = [scope for scope in asked if not scope.endswith(".READ")]
    assert writing == [f"ZohoCRM.settings.{collection}.{verb}" for verb in ("CREATE", "UPDATE")]
    start_zoho(tidy_company(), scopes=asked)
    assert [each.status for each in apply_plan(check()).outcomes] == ["done"]


@pytest.mark.parametrize("name", ["uk", "ae", "sg"])
def test_the_file_and_login_take_the_newer_data_centres(folder, cli, name):
    declare(folder, f"org: {{datacenter: {name}}}")
    cli("validate", expect=0)
    assert f"https://api-console.zoho.{name} " in cli("login", env={"ZOHO_DATACENTER": name}, expect=1).err
