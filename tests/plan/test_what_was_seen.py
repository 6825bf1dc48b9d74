"""A plan says how far its verdict reaches, and a waiver excuses no more than it names."""

import pytest

from tests.support.orgs import declare, found, tidy_company
from zoho_access import apply_plan, check, render

BO = "bo@example.com"
UNTIL = "reason: Agreed, until: 2999-01-01"


def waiver(rule, subject=BO, more=""):
    return f"waivers: [{{rule: {rule}, subject: '{subject}', {more}{UNTIL}}}]"


def failing(plan):
    return [each.rule for each in plan.failing]


@pytest.mark.parametrize("entry", ["status: inactive", "until: 2020-01-01", "from: 2999-01-01"])
def test_a_waived_admin_who_should_have_no_access_is_not_deactivated(tidy, folder, entry):
    tidy.edit_user(BO, profile="Administrator")
    declare(folder, waiver("unexpected-admin"), bo=entry)
    assert failing(check()) == ["not-deactivated"]
    apply_plan(check())
    assert tidy.user(BO)["status"] == "disabled"


def test_a_waived_admin_who_is_undeclared_is_excused(tidy, folder):
    tidy.edit_user(BO, profile="Administrator")
    declare(folder, waiver("unexpected-admin"), bo=None)
    assert failing(check()) == []


@pytest.mark.parametrize(("role", "rules"), [("Sales Manager", []), ("CEO", ["wrong-role"])])
def test_a_waiver_with_actual_excuses_that_value_alone(tidy, folder, role, rules):
    tidy.edit_user(BO, role=role)
    declare(folder, waiver("wrong-role", more="actual: sales manager, "))
    assert failing(check()) == rules


def test_strict_fails_on_what_was_not_checked_unless_it_is_waived(tidy, folder, cli):
    declare(folder, bo="fields: {Shoe_Size: 9}")
    (gap,) = cli("plan", "--format", "json", expect=0).json["not_checked"]
    (finding,) = cli("plan", "--strict", "--format", "json", expect=2).json["findings"]
    assert (finding["rule"], finding["severity"], finding["subject"]) == ("not-checked", "high", gap["what"])
    cli("apply", "--strict", "--yes", expect=2)
    assert check(strict=True).verdict == "drift"
    declare(folder, waiver("not-checked", gap["what"]), bo="fields: {Shoe_Size: 9}")
    cli("plan", "--strict", expect=0)


@pytest.mark.parametrize("format", ["text", "markdown", "github", "html"])
def test_a_clean_plan_says_what_the_file_leaves_open(tidy, folder, format):
    (folder / "access.yaml").write_text(
        "users:\n  ada@example.com: {profile: Administrator}\n  omar@example.com: {profile: Administrator}\n"
        + "".join(f"  {name}@example.com:\n" for name in ("ines", "bo", "dara", "emil", "lena"))
    )
    plan = check(strict=True)
    assert (plan.verdict, found(plan)) == ("clean", [])
    assert "The file does not manage the roles of 7 users, the profiles of 5 users" in render(plan, format)


@pytest.mark.parametrize("environment", ["sandbox", "production"])
def test_the_header_tells_a_sandbox_from_production(start_zoho, folder, cli, environment):
    company = tidy_company()
    company["org"]["type"] = environment
    start_zoho(company)
    declare(folder)
    assert ("sandbox" in cli("plan", expect=0).out.splitlines()[0]) == (environment == "sandbox")


def test_offline_policies_count_the_admins_of_an_export_in_french(tidy, folder, cli):
    with tidy.editing() as state:
        next(each for each in state["profiles"] if each["name"] == "Administrator")["name"] = "Administrateur"
    (folder / "access.yaml").write_text(cli("export", expect=0).out + "policies: {max-admins: 1}\n")
    assert "max-admins" in [each["rule"] for each in cli("validate", "--format", "json", expect=2).json["findings"]]
