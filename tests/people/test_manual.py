"""docs/leavers.md and docs/staff-lists.md: their commands run, and print what they show."""

from tests.docs.test_manual import blocks, run_in_shell, text_of
from zoho_access.access_file.people import PEOPLE
from zoho_access.simulator import example_staff_list

PAGE, REFERENCE = "docs/leavers.md", "docs/staff-lists.md"


def test_from_the_export_to_the_deactivation(start_zoho, cli):
    zoho = start_zoho()
    cli("demo", "--save", "acme", expect=0)
    (commands,) = blocks(PAGE, "sh")
    assert len(commands.splitlines()) == 3
    printed = run_in_shell("cd acme\n" + commands.replace("zoho-access apply ", "zoho-access apply --yes "))
    assert [each for each in blocks(PAGE, "text") if each not in printed] == []
    assert zoho.user("lena@example.com")["status"] == "disabled"


def test_the_section_loads_and_every_key_is_explained(acme, company, cli, write):
    company(blocks(REFERENCE, "yaml")[0])
    write("staff.csv", example_staff_list())
    assert "lena@example.com" in cli("validate", "--people", "staff.csv", expect=2).out
    assert [key for key in PEOPLE.keys if f"| `{key}` |" not in text_of(REFERENCE)] == []


def test_the_example_list_is_the_packaged_one():
    assert text_of("examples/company/staff.csv") == example_staff_list()
