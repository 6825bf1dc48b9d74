"""`who can see`, and the grid of modules against roles."""

import pytest

from tests.docs.test_manual import blocks, run_in_shell
from zoho_access import check, render


def asked(cli, what):
    answer = cli("who", "can", "see", what, "--format", "json", expect=0).json
    assert "records that were shared one by one" in answer["cannot_know"]
    return {each["email"].partition("@")[0]: each["through"] for each in answer["users"]}


def test_each_person_has_their_reasons(acme, cli):
    acme.edit_sharing_rule("Deals", "Won deals", status="inactive")
    seeing = asked(cli, "deals")
    assert seeing["dara"] == ["the territory France"]
    assert seeing["farah"] == ["the rule Sales to support", "the role tree, for the records of Support"]
    assert seeing.keys().isdisjoint({"kim", "hugo", "cy"})
    acme.set_sharing("Deals", "public_read_only")
    assert asked(cli, "Deals")["kim"] == ["the default sharing (public_read_only)"]


@pytest.mark.parametrize("old_name", [False, True])
def test_somebody_whose_profile_cannot_view_the_module_is_not_listed(start_zoho, cli, old_name):
    zoho = start_zoho(deals_as_potentials=old_name)
    with zoho.editing() as state:
        profile = next(each for each in state["profiles"] if each["name"] == "Support Agent")
        for permission in (each for each in profile["permissions_details"] if each["name"].endswith("_Deals")):
            permission["enabled"] = False
    assert {"farah", "kim"} & asked(cli, "Deals").keys() == {"kim"}


def test_a_field(acme, cli):
    assert {"farah", "kim"} & asked(cli, "Contacts.Phone").keys() == {"kim"}
    acme.set_sharing("Contacts", "private")
    said = cli("who", "can", "see", "Contacts.Phone", expect=0).out
    assert "kim@example.com: read_write through the profile Marketing\n  only on their own records" in said


@pytest.mark.parametrize(
    ("what", "hint"), [("Dealz", "'Deals'"), ("Contacts.Fone", "'Contacts.Phone'"), ("Nope.Phone", "API name")]
)
def test_an_unknown_name(acme, cli, what, hint):
    assert hint in cli("who", "can", "see", what, expect=1).err


def test_the_page_has_a_grid_of_modules_against_roles(acme):
    acme.set_sharing("Leads", "public")
    acme.add_sharing_rule("Cases", "<b>", shared_from="all_users", shared_to={"roles": "Marketing"})
    page = render(check(), "html")
    rows = page.partition('<table id="modules"')[2].partition("</table>")[0].split("<tr>")
    cells = {row.split(">")[1].removesuffix("<br"): row.split("<td")[1:] for row in rows[2:]}
    marketing = rows[1].split('<th scope="col">')[2:].index("Marketing")
    assert "read, edit and delete all" in cells["Leads"][marketing]
    assert "own<br>rule &lt;b&gt;" in cells["Cases"][marketing]
    assert "Support Agent: hidden" in page


def test_the_manual(acme, cli, write):
    for block in blocks("docs/sharing.md", "sh"):
        run_in_shell(block)
    for block in blocks("docs/sharing.md", "yaml"):
        write("more.yaml", f"users: {{ada@example.com: {{}}}}\n{block}")
        cli("validate", "-f", "more.yaml", expect=0)
