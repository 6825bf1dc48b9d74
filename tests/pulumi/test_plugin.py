"""The provider plugin, on the real engine: YAML programs with the plain command, and inline ones in Python."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
import yaml

from tests.pulumi.observing import append, findings, held, zoho_resources
from tests.pulumi.test_trust import config_of
from zoho_access.pulumi.plugin import schema
from zoho_access.pulumi.settings import Settings
from zoho_access.simulator import Simulator, generate_company
from zoho_access.zoho.connection import Connection, variable

OUTPUTS = {name: f"${{crm.{name}}}" for name in ("verdict", "counts", "admins", "userIds")}
UP = "up --yes --skip-preview"
INLINE = """
def Plugin(name='crm', opts=None, **arguments):
    return pulumi.CustomResource('zoho-access:index:Roster', name, arguments, opts)
"""


def declare(folder, **properties):
    resources = {"crm": {"type": schema.ROSTER, "properties": properties}}
    program = {"name": "crm", "runtime": "yaml", "resources": resources, "outputs": OUTPUTS}
    (folder / "Pulumi.yaml").write_text(yaml.safe_dump(program))


@pytest.fixture
def stack(open_yaml_project, folder):
    declare(folder)
    return open_yaml_project(folder)


def outputs(stack):
    return json.loads(stack.plain("stack output --json"))


def reads(zoho):
    return sum(call.path.endswith("/users") and call.query.get("type") == "AllUsers" for call in zoho.calls)


def test_an_audit_agrees_with_plan_never_writes_and_keeps_its_outputs_fresh(acme, stack, folder, cli):
    with acme.editing() as org:
        org["org"]["type"] = "sandbox"
    plan = cli("plan", "--format", "json", expect=2).json
    text = stack.plain(UP)
    assert findings(text) == [(f["severity"].upper(), f["rule"], f["subject"]) for f in plan["findings"]]
    assert "Roster 'crm', Acme GmbH (eu, sandbox): 12 users" in text
    found = outputs(stack)
    assert found["counts"] == {"users": 12, "active": 10, "admins": 4, "findings": len(plan["findings"])}
    assert found["verdict"] == "drift" and found["userIds"]["bo@example.com"] == acme.user("bo@example.com")["id"]

    acme.calls.clear()
    assert findings(stack.plain("preview --expect-no-changes", ok=False)) == findings(text)
    assert reads(acme) == 1

    # Cured outside Pulumi: no change, and yet the outputs follow.
    (folder / "access.yaml").write_text(cli("export", expect=0).out)
    assert "No drift." in stack.plain(f"{UP} --expect-no-changes")
    assert (outputs(stack)["verdict"], outputs(stack)["counts"]["findings"]) == ("clean", 0)

    (folder / "few.yaml").write_text("users: [ada@example.com]\n")
    declare(folder, files=["few.yaml"], failOn="critical")
    assert "The file does not manage" in stack.plain(UP) and outputs(stack)["verdict"] == "drift"
    assert not acme.writes


def test_enforcing_makes_the_reviewed_changes_or_none(tidy, stack, folder, monkeypatch):
    declare(folder, mode="enforce")
    stack.plain(UP)
    append(folder / "access.yaml", "unmanaged: deactivate\nguards: {max_removals: 1}\n")
    for name in ("x", "y"):
        tidy.add_user(f"{name}@outside.example", role="Sales", profile="Standard")
    tidy.edit_user("bo@example.com", role="Sales Manager", status="disabled")
    assert "max_removals is 1. If that is meant, run it with ZOHO_ACCESS_ALLOW_REMOVALS=2" in stack.plain(UP, ok=False)

    monkeypatch.setenv("ZOHO_ACCESS_ALLOW_REMOVALS", "2")
    text = stack.plain("preview --diff --save-plan plan.json")
    assert "up: bo@example.com: reactivate, role: Sales Manager -> Sales, deactivates again if the rest fails" in text
    tidy.edit_user("dara@example.com", role="Sales Manager")
    assert "violates plan" in stack.plain(f"{UP} --plan plan.json", ok=False)

    # Zoho moves inside one update: after the check, and before the writes.
    tidy.edit_user("dara@example.com", role="Sales")
    tidy.calls.clear()
    seen = []

    def move_before_the_second_read(call):
        if call.path.endswith("/users") and call.query.get("type") == "AllUsers":
            seen.append(call)
            if len(seen) == 2:
                tidy.edit_user("emil@example.com", role="Sales Manager")

    tidy.before_call(move_before_the_second_read)
    assert "Zoho has changed since this update read it" in stack.plain(UP, ok=False)
    assert not tidy.writes

    tidy.edit_user("emil@example.com", role="Sales")
    assert "After the update: No drift." in stack.plain("up --yes --plan plan.json")
    assert held(tidy, "bo@example.com") == ("active", "Sales", "Standard") and outputs(stack)["verdict"] == "clean"
    tidy.calls.clear()
    stack.plain("preview --expect-no-changes")
    tidy.edit_user("bo@example.com", role="Sales Manager")
    stack.plain("refresh --yes --skip-preview --expect-no-changes")
    stack.plain("destroy --yes --skip-preview")
    assert not tidy.writes and not zoho_resources(stack.state())


def test_ctrl_c_begins_no_new_write_and_the_next_up_finishes(tidy, stack, folder, monkeypatch):
    declare(folder, mode="enforce")
    append(folder / "access.yaml", "unmanaged: deactivate\n")
    strangers = [f"{name}@outside.example" for name in "abcdefghij"]
    for email in strangers:
        tidy.add_user(email, role="Sales", profile="Standard")
    monkeypatch.setenv("ZOHO_ACCESS_ALLOW_REMOVALS", "10")
    interrupted = []

    def interrupt_the_first_write(call):
        if call.method != "GET" and process.poll() is None:
            if not interrupted:
                interrupted.append(call)
                process.send_signal(signal.SIGINT)
            time.sleep(1)  # nothing here can see when the engine has passed it on

    tidy.before_call(interrupt_the_first_write)
    with stack.start(UP) as process:
        text = process.communicate(timeout=300)[0]
    gone = [email for email in strangers if tidy.user(email)["status"] != "active"]
    assert process.returncode and 0 < len(gone) == len(tidy.writes) < len(strangers), text
    assert f"skipped: {strangers[-1]}: deactivate. The apply stopped early. It was interrupted." in text

    assert "After the update: No drift." in stack.plain(UP)
    assert len(tidy.writes) == len(strangers)


def test_credentials_stay_unreadable_and_can_be_rotated(tidy, stack, cli, monkeypatch):
    with Simulator(tidy.snapshot()) as unrelated:  # its variables must lose to the config
        stack.configure(config_of(tidy, "zoho-access") | {"zoho-access:accessToken": tidy.issue_token()})  # all plain
        for name, value in unrelated.env.items():
            monkeypatch.setenv(name, value)
        seen = stack.plain("preview --diff --save-plan plan.json") + stack.plain(f"{UP} --diff --debug")
        assert not unrelated.calls
    for name, value in tidy.env.items():
        monkeypatch.setenv(name, value)
    seen += stack.plain("stack export")
    config = yaml.safe_load(Path("Pulumi.test.yaml").read_text())["config"]
    secrets = [config[f"zoho-access:{key}"] for key, each in schema.CONFIG.items() if each.get("secret")]
    assert len(secrets) == 4 and not [each for each in secrets if each in seen]

    tidy.expire_tokens()
    stack.configure({"zoho-access:accessToken": tidy.issue_token()}, secret=True)
    assert "--run-program" in stack.plain("refresh --yes --skip-preview")
    assert "No drift." in stack.plain(f"{UP} --expect-no-changes")

    tidy.inject_reply(403, {"code": "NO_PERMISSION", "message": "denied"}, path="AllUsers", times=None)
    message = cli("plan", expect=1).err.strip().removeprefix("Error: ")
    assert message in stack.plain("preview", ok=False).partition("error:")[2]
    stack.plain("destroy --yes --skip-preview")


def test_the_ids_of_a_large_org_are_a_secret_and_no_change(start_zoho, stack, folder, cli):
    start_zoho(generate_company(1001))
    (folder / "access.yaml").write_text(cli("export", expect=0).out)
    stack.plain(UP)
    stack.plain("preview --expect-no-changes")
    assert outputs(stack)["userIds"] == "[secret]"
    assert len(json.loads(stack.plain("stack output userIds --json --show-secrets"))) == 1001


def test_mistakes_get_one_plain_line_that_quotes_no_secret(tidy, project, folder):
    (folder / "broken.yaml").write_text("users:\n  a@example.com: {rolle: Sales}\n")
    mistakes = {
        "Plugin(mode='enforced')": "There is no mode 'enforced'. Choose audit or enforce.",
        "Plugin(fail_on='high')": "There is no property 'fail_on'. Did you mean 'failOn'?",
        "Plugin(strict='no')": "strict takes true or false",
        "Plugin(files='access.yaml')": "files takes a list of texts",
        "Plugin(files=[])": "files is empty",
        "Plugin(files=['broken.yaml'])": "broken.yaml:2:19: ",
        "Plugin(failOn=pulumi.Output.secret('hunter2'))": "There is no severity '[secret]'",
        "Plugin(files=[pulumi.Output.secret('hunter2.yaml')])": "[secret]: ",
    }
    for program, message in mistakes.items():
        project.write(INLINE + program)
        text = project.preview(ok=False, diff=True).text
        assert message in text and "hunter2" not in text, text

    project.write("pulumi.CustomResource('zoho-access:index:User', 'bo', {'email': 'bo@example.com'})")
    assert "declare people in its access file" in project.up(ok=False).text
    project.write(INLINE + "Plugin()")
    project.configure({"zoho-access:enviroment": "sandbox"})
    assert "Did you mean 'environment'?" in project.up(ok=False).text
    assert not tidy.calls


def test_an_argument_that_a_preview_cannot_know_allows_no_write_under_its_plan(tidy, project, folder):
    tidy.edit_user("bo@example.com", role="Sales Manager")
    project.write(INLINE + "Plugin(mode='enforce', files=[Plugin('first').id.apply(lambda _: 'access.yaml')])")
    saved = str(folder / "plan.json")
    assert "Zoho was not checked: only `up` will know files." in project.preview(plan=saved).text
    assert "violates plan" in project.up(plan=saved, ok=False).text and not tidy.writes
    project.run("destroy")
    tidy.edit_user("bo@example.com", role="Sales")
    project.preview(plan=saved)
    project.up(plan=saved)


def test_get_users_and_a_second_org(tidy, project):
    with Simulator(tidy.snapshot()) as other:
        other.edit_user("bo@example.com", profile="Administrator")
        config = {key.partition(":")[2]: value for key, value in config_of(other, "").items()}
        project.write(f"""{INLINE}
other = pulumi.ProviderResource('zoho-access', 'other', {config})
Plugin(opts=pulumi.ResourceOptions(provider=other), mode='enforce')
pulumi.export('admins', pulumi.runtime.invoke('zoho-access:index:getUsers', {{'type': 'AdminUsers'}}).value['users'])
""")
        admins = project.up().outputs["admins"]
        assert held(other, "bo@example.com")[2] == "Standard" and not tidy.writes
    assert [each["email"] for each in admins] == ["ada@example.com", "omar@example.com"]
    assert (admins[0]["role"], admins[0]["fields"]["id"]) == ("CEO", tidy.user("ada@example.com")["id"])
    described = schema.document("0")["types"]["zoho-access:index:ZohoUser"]["properties"]
    assert admins[0].keys() == described.keys()


def test_a_stack_moves_to_the_plugin_as_the_page_says(tidy, project, open_yaml_project, folder):
    bot = "User('bot', email='bot@example.com', role='Sales', profile='Standard'{})"
    program = f"Roster('crm', file='access.yaml', users=[{bot}], mode='enforce')"
    project.write(program.format(""))
    project.up()
    tidy.calls.clear()

    project.write(program.format(", opts=pulumi.ResourceOptions(retain_on_delete=True)"))
    project.up()
    (folder / "bots.yaml").write_text("users:\n  bot@example.com: {role: Sales, profile: Standard}\n")
    project.write("")
    assert "delete[retain]" in project.preview().text
    project.up()
    declare(folder, files=["access.yaml", "bots.yaml"], mode="enforce")
    assert "No drift." in open_yaml_project(folder).plain(UP)
    assert not tidy.writes and held(tidy, "bot@example.com")[0] == "active"


def test_the_schema_documents_each_property_and_has_every_setting(project):
    served = json.loads(project.plain(f"package get-schema {project.plugin}"))
    roster, function = served["resources"][schema.ROSTER], served["functions"][schema.GET_USERS]
    assert (list(served["resources"]), sorted(roster["properties"])) == ([schema.ROSTER], sorted(OUTPUTS))
    objects = [roster, function["inputs"], function["outputs"], *served["types"].values()]
    for properties in (roster["inputProperties"], served["config"]["variables"], *(o["properties"] for o in objects)):
        assert all(each["description"] for each in properties.values())
    key = Settings("", {}.get).key
    settings = {key(variable(name).removeprefix("ZOHO_"))[1:] for name in Connection.__dataclass_fields__}
    assert served["config"]["variables"].keys() == settings

    env = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    by_hand = subprocess.run([project.plugin], env=env, capture_output=True, text=True)
    assert by_hand.returncode == 1 and "which `pulumi` starts by itself" in by_hand.stderr
    imported = {line.rpartition("|")[2].strip() for line in by_hand.stderr.splitlines()}
    assert "grpc" in imported and not imported & {"pulumi", "requests", "yaml", "deepdiff"}
