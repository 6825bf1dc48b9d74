import json
import os
from pathlib import Path

import pytest

from tests.pulumi.observing import held, invitations, zoho_resources
from tests.support.pulumi_engine import kill
from zoho_access.simulator import Simulator

BOT = "bot = User('bot', email='bot@example.com', role='Sales', profile='Standard')\n"
ROSTER = "Roster('crm', file='access.yaml', mode='enforce')\n"
JOINER = "users:\n  bot@example.com: {role: Sales, profile: Standard}\n"
IN_A_FILE = "Roster('crm', file=['access.yaml', 'joiner.yaml'], mode='enforce')\n"


def config_of(zoho, namespace):
    words = {name: name.removeprefix("ZOHO_").title().replace("_", "") for name in zoho.env}
    return {f"{namespace}:{word[0].lower()}{word[1:]}": zoho.env[name] for name, word in words.items()}


def test_a_read_that_is_not_whole_fails_the_preview_as_it_fails_plan(tidy, project, cli):
    tidy.inject_reply(403, {"code": "NO_PERMISSION", "message": "denied"}, path="AllUsers", times=None)
    message = cli("plan", expect=1).err.strip().removeprefix("Error: ")
    for program in (ROSTER, BOT, "get_users()"):
        project.write(program)
        assert message in project.preview(ok=False).text


@pytest.mark.parametrize("program", [BOT, IN_A_FILE], ids=["user", "roster"])
def test_the_next_up_finishes_one_that_failed_or_was_killed(tidy, project, folder, program):
    (folder / "joiner.yaml").write_text(JOINER)
    project.write(program)
    tidy.inject_reply(400, {"users": [{"code": "INVALID_DATA", "status": "error", "message": "no"}]}, method="POST")
    failed = project.up(ok=False).text
    assert "failed: bot@example.com: invite" in failed and "run it again" in failed

    tidy.calls.clear()
    killed = []

    def kill_at_the_read_back(call):
        if call.method == "GET" and tidy.writes and not killed:
            killed.append(call)
            kill(project, process)

    tidy.before_call(kill_at_the_read_back)
    with project.spawn("up") as process:
        process.communicate()
    assert killed and not zoho_resources(project.state())

    assert project.command("cancel", "--yes").returncode == 0  # frees the stack's lock
    project.up()
    assert held(tidy, "bot@example.com") == ("active", "Sales", "Standard") and invitations(tidy) == 1
    project.preview(expect_no_changes=True)


def test_credentials_stay_out_of_sight_and_changing_them_is_no_change(tidy, project, folder, monkeypatch):
    phone = "fields={'phone': pulumi.Output.secret('555-0199')})"
    project.write(BOT.replace(")\n", f", {phone}\n") + "Roster('crm', file='access.yaml', users=[bot], mode='enforce')")
    seen = project.preview(diff=True, plan=str(folder / "plan.json")).text + project.up(diff=True).text
    tidy.edit_user("bot@example.com", phone="1")
    seen += project.preview(diff=True).text + project.up().text + (folder / "plan.json").read_text()
    seen += project.command("stack", "export").stdout
    assert tidy.user("bot@example.com")["phone"] == "555-0199" and "555-0199" not in seen

    seen += project.up(diff=True, show_secrets=True, debug=True).text + json.dumps(project.state())
    tokens = [
        json.loads(path.read_text())["value"] for path in Path(os.environ["ZOHO_ACCESS_CACHE_DIR"]).glob("*.json")
    ]
    secrets = [*tokens, *(tidy.env[name] for name in ("ZOHO_CLIENT_ID", "ZOHO_CLIENT_SECRET", "ZOHO_REFRESH_TOKEN"))]
    assert tokens and not [each for each in secrets if each in seen]

    # The config comes first. Pulumi itself copies it into its own provider's state, encrypted as it is.
    project.configure(config_of(tidy, "zoho"), secret=True)
    monkeypatch.setenv("ZOHO_ACCESS_TOKEN", "stale")
    monkeypatch.setenv("ZOHO_CLIENT_SECRET", "wrong")
    seen = project.up(expect_no_changes=True, diff=True, show_secrets=True, debug=True).text
    seen += project.command("stack", "export").stdout + json.dumps(zoho_resources(project.state()))
    assert not [each for each in secrets if each in seen] and "plain text" not in seen

    project.configure({"zoho:accessToken": tidy.issue_token()})
    assert "zoho:accessToken is plain text in the config" in project.preview(expect_no_changes=True).text


def test_a_second_org_has_its_own_namespace_and_is_never_mistaken_for_the_first(tidy, project, folder):
    seed = tidy.snapshot()
    seed["org"] |= {"id": "77", "zgid": "78", "company_name": "Other Ltd"}
    with Simulator(seed) as other:
        project.configure(config_of(other, "other"))
        project.write(
            BOT.replace(")\n", ", connection='other')\n")
            + "pulumi.export('admins', sorted(each.email for each in get_users('AdminUsers', connection='other')))"
        )
        other.edit_user("bo@example.com", profile="Administrator")
        assert project.up().outputs["admins"] == ["ada@example.com", "bo@example.com", "omar@example.com"]
        assert invitations(other) == 1 and not tidy.calls

    project.configure(config_of(tidy, "other"))
    for operation in ("up", "refresh", "destroy"):
        assert "is in the org 77, and these credentials are for Acme GmbH" in project.run(operation, ok=False).text
    assert not tidy.writes


def test_what_could_not_be_checked_is_said(start_zoho, project, folder):
    start_zoho(scopes=["ZohoCRM.users.READ"])

    (folder / "access.yaml").write_text("users: [ada@example.com]\n")
    project.write("User('bo', email='bo@example.com', fields={'Cost_Center': 'A'})\nRoster('crm')")
    project.up()
    text = project.preview().text
    assert "Not checked: Cost_Center of 1 user" in text and "ZohoCRM.settings.profiles.READ" in text


def test_a_rotated_token_in_the_config_is_explained(tidy, project):
    project.configure({"zoho:accessToken": tidy.issue_token()}, secret=True)
    project.write(BOT)
    project.up()
    tidy.expire_tokens()
    assert "--run-program" not in project.preview(ok=False).text  # that is today's config
    project.configure({"zoho:accessToken": tidy.issue_token()}, secret=True)
    for operation in ("refresh", "destroy"):
        assert "the last `up` stored in the state" in (text := project.run(operation, ok=False).text)
        assert "`--run-program`" in text
    project.run("destroy", run_program=True)
    assert held(tidy, "bot@example.com")[0] == "disabled"


def test_no_error_quotes_a_secret_argument(tidy, project):
    start, seen = "secret = pulumi.Output.secret\n", ""
    for arguments in (
        "role=secret('Slaes'), profile='Standard'",
        "status=secret('hunter2\\n' * 30)",
        "elevated={'profile': 'Administrator', 'until': secret('3/4/2999')}, profile='Standard'",
        "reports_to=secret('Hunter2@example.com'), role='Sales', profile='Standard'",
    ):
        project.write(f"{start}User('new', email='new@example.com', {arguments})")
        seen += (text := project.preview(ok=False, diff=True).text)
        assert "[secret]" in text.partition("has a problem")[2], text
    project.write(start + "Roster('crm', users=[User('bo', email='bo@example.com', until=secret('hunter2'))])")
    seen += project.preview(ok=False).text

    tidy.edit_user("bo@example.com", phone="hunter1")
    tidy.inject_reply(400, {"users": [{"code": "INVALID_DATA", "status": "error", "message": "hunter2"}]}, method="PUT")
    project.write(start + "User('bo', email='bo@example.com', fields={'phone': secret('hunter2')})")
    seen += project.up(ok=False).text
    assert "failed: bo@example.com: phone: [secret]" in seen and "'[secret]' is not a date" in seen
    assert not [each for each in ("hunter", "2999", "slaes", "'sales'") if each in seen.lower()], seen
    project.up()
    assert "secret_keys" not in zoho_resources(project.state())["bo"]["inputs"]
