import shutil
import subprocess

import pytest

from tests.pulumi.observing import append, held
from tests.pulumi.test_plugin import INLINE
from tests.support.programs import require
from tests.support.pulumi_engine import is_full_install
from tests.support.shared import ROOT

ROSTER = "Roster('crm', file='access.yaml', mode='enforce')"
ADMIN = "User('{0}', email='{0}@example.com', profile='Administrator', meta={{'owner': 'ada'}})\n"


@pytest.fixture
def policies(folder):
    """A copy of the pack alone, as a user would take it."""
    shutil.copytree(ROOT / "policies" / "crossguard", folder / "policies" / "crossguard")
    return folder / "policies"


@pytest.fixture
def pack(project, policies):
    """The options that run the shipped pack."""
    return {"policy_packs": [project.policy_pack(policies / "crossguard")]}


@pytest.fixture
def file(tidy, folder):
    """The company's file, mended to keep to the shipped rules."""
    path = folder / "access.yaml"
    path.write_text(path.read_text().replace("{profile: Standard}", "{profile: Standard, meta: {owner: ada}}"))
    return path


def make_admin(file, last_name, more=""):
    file.write_text(file.read_text().replace(f"{last_name},", f"{last_name}, profile: Administrator, {more}"))


def test_one_rule_rejects_one_change_in_review_plan_and_preview(tidy, project, pack, file, cli):
    for command in ("init -q", "add access.yaml", "-c user.name=Ada -c user.email=ada@example.com commit -qm Start"):
        subprocess.run(["git", *command.split()], check=True)
    commands = [("review", "--base", "HEAD"), ("plan",)]
    project.write(ROSTER)
    for command in commands:
        cli(*command, "--policy", "policies/crossguard/_rules.py", expect=0)
    project.up(**pack)

    make_admin(file, "Novak", "meta: {owner: null},")
    verdicts = []
    for command in commands:
        found = cli(*command, "--policy", "policies/crossguard/_rules.py", "--format", "json", expect=2).json[
            "findings"
        ]
        verdicts += [(each["rule"], each["subject"], each["message"]) for each in found if each["source"] == "file"]
    rule, subject, message = verdicts[0]
    assert (rule, subject) == ("admins-have-an-owner", "dara@example.com") and verdicts == [verdicts[0]] * 2
    assert f"HIGH {rule} {subject}: {message}" in project.preview(**pack, ok=False).text
    assert rule in project.up(**pack, ok=False).text and not tidy.writes
    if is_full_install(require("pulumi")):
        done = project.command("preview", "--policy-pack", "policies/crossguard")
        assert done.returncode and rule in done.stdout, done.stdout

    append(file, f"waivers: [{{rule: {rule}, subject: {subject}, reason: Agreed, until: 2999-01-01}}]\n")
    project.up(**pack)
    assert held(tidy, subject)[2] == "Administrator"


def test_the_packs_own_limits_bind_a_roster_but_never_block_a_cure(tidy, project, pack, file):
    original = file.read_text()
    project.write(ROSTER)
    for last_name in ("Novak", "Brandt"):
        make_admin(file, last_name)
    append(file, "policies: {max-admins: 10}\n")
    assert "HIGH max-admins org: 4 admins, with at most 3 allowed" in project.up(**pack, ok=False).text
    assert not tidy.writes

    file.write_text(original)
    for name in ("dara", "emil"):
        tidy.edit_user(f"{name}@example.com", profile="Administrator")
    project.up(**pack)
    assert len(tidy.writes) == 2


def test_users_are_judged_before_they_are_written(tidy, project, pack):
    project.write("User('eve', email='eve@notexample.com', role='Sales', profile='Standard')")
    refused = project.up(**pack, ok=False).text
    assert "allowed-domains eve@notexample.com" in refused and "outsiders-have-a-last-day" in refused

    project.write("User('bo', email='bo@example.com', until=pulumi.Output.secret('hunter2'))")
    refused = project.preview(**pack, ok=False).text
    assert "'[secret]' is not a date" in refused and "hunter2" not in refused

    project.write("".join(map(ADMIN.format, ("ada", "omar", "dara"))))
    project.preview(**pack)
    project.write("".join(map(ADMIN.format, ("ada", "omar", "dara", "emil"))))
    assert "4 admins, with at most 3 allowed" in project.preview(**pack, ok=False).text
    assert not tidy.writes

    project.write("""
bo = User('bo', email='bo@example.com')
User('eve', email=bo.id.apply(lambda _: 'eve@notexample.com'), role='Sales', profile='Standard')
""")
    assert "can't be known during preview" in project.preview(**pack).text
    assert "allowed-domains eve@notexample.com" in project.up(**pack, ok=False).text
    assert not tidy.writes


def test_admins_are_counted_across_rosters_users_and_days_to_come(tidy, project, pack, file):
    new = "User('{0}', email='{0}@example.com', role='CEO', profile='Administrator', meta={{'owner': 'ada'}}{1})\n"
    project.write(f"Roster('crm')\n{new.format('a', '')}")
    project.preview(**pack)
    project.write("Roster('crm')\n" + new.format("a", "") + new.format("b", ", from_='2999-01-01'"))
    assert "From 2999-01-01: 4 admins, with at most 3 allowed" in project.preview(**pack, ok=False).text


def test_the_pack_says_what_it_could_not_judge(tidy, project, pack, policies):
    pytest.importorskip("regopy")
    rules = 'deny contains "No." if input.resource_changes[_].type == "user"\nwarn contains "Mind this." if true'
    (policies / "more.rego").write_text(f"package main\n{rules}")
    main = policies / "crossguard" / "__main__.py"
    main.write_text(main.read_text().replace('HERE / "_rules.py"', 'HERE.parent / "more.rego"'))
    project.write("User('bo', email='bo@example.com')")
    text = project.preview(**pack).text
    assert "Rego rules that read input.resource_changes: Not checked" in text
    assert "max-admins for 1 user: Not checked" in text and "Mind this." in text


def test_a_broken_pack_is_never_a_pass(tidy, project, pack, policies, file):
    project.write(ROSTER)
    rules = policies / "crossguard" / "_rules.py"
    original = rules.read_text()
    rules.write_text("from zoho_access import rule\n\n@rule\ndef divides(org):\n    yield str(1 / 0)\n")
    assert "ZeroDivisionError" in project.preview(**pack, ok=False).text
    rules.write_text(original)
    (policies / "crossguard" / "controls.yaml").write_text("policies: {max-admin: 3}\n")
    assert "Did you mean 'max-admins'?" in project.preview(**pack, ok=False).text


def test_a_strict_pack_refuses_what_it_could_not_judge(tidy, project, pack, policies):
    main = policies / "crossguard" / "__main__.py"
    main.write_text(main.read_text().replace("policy_pack(", "policy_pack(strict=True, "))
    project.write("User('bo', email='bo@example.com')")
    assert "HIGH not-checked max-admins for 1 user" in project.preview(**pack, ok=False).text
    waiver = "waivers: [{rule: not-checked, subject: 'max-admins*', reason: Known, until: 2999-01-01}]\n"
    append(policies / "crossguard" / "controls.yaml", waiver)
    project.preview(**pack)


def test_the_pack_judges_the_plugins_roster(tidy, project, pack, file):
    project.write(INLINE + "Plugin('later', files=[Plugin(mode='enforce').id.apply(lambda _: 'access.yaml')])")
    assert "can't be known during preview" in project.preview(**pack).text
    make_admin(file, "Novak", "meta: {owner: null},")
    assert "HIGH admins-have-an-owner dara@example.com" in project.up(**pack, ok=False).text
    assert not tidy.writes


def test_the_packs_rules_are_the_tested_examples():
    packed = (ROOT / "policies" / "crossguard" / "_rules.py").read_text()
    for name in ("admins.py", "outsiders.py"):
        assert (ROOT / "policies" / "python" / name).read_text().partition("import OrgView, rule\n")[2] in packed
