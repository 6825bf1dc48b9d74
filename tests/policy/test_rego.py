"""The same rules under OPA and under regopy."""

import json
import re
import shutil
import subprocess

import pytest

from tests.support.programs import require
from tests.support.shared import ROOT
from zoho_access import ZohoAccessError, apply_plan, check, render
from zoho_access.policy.loading import load_rules

pytestmark = pytest.mark.usefixtures("engine")

EXAMPLES = ROOT / "policies" / "rego"
CONFTEST_PATH = shutil.which("conftest")  # hiding opa may hide it too


def ours(plan):
    return [each for each in plan.findings if each.rule.startswith(("deny", "violation", "warn"))]


def by_conftest(plan, policy, folder):
    (folder / "plan.json").write_text(render(plan, "json"), encoding="utf-8")
    command = [CONFTEST_PATH or require("conftest"), "test", "--policy", policy, "--output", "json", "plan.json"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.stdout, done.stderr
    (result,) = json.loads(done.stdout)
    return {(kind, each["msg"]) for kind in ("failures", "warnings") for each in result.get(kind, ())}


def as_conftest_says(plan):
    return {("warnings" if each.severity == "info" else "failures", each.message) for each in ours(plan)}


def test_the_examples_pass_their_own_tests():
    done = subprocess.run(
        [CONFTEST_PATH or require("conftest"), "verify", "--policy", EXAMPLES], capture_output=True, text=True
    )
    assert (done.returncode, "3 passed" in done.stdout) == (0, True), done.stdout + done.stderr


def test_the_examples_find_what_conftest_finds(acme, company, folder):
    acme.edit_user("dara@example.com", confirm=False)
    company("", ("  cy@", "  info@example.com: {role: CEO, profile: Administrator}\n  cy@"))
    plan = check(policy=EXAMPLES)
    assert {(each.rule, each.subject, each.source) for each in ours(plan)} >= {
        ("deny-shared-mailbox", "info@example.com", "file"),
        ("violation-invited-admin", "info@example.com", "file"),
        ("warn-open-invitation", "dara@example.com", "zoho"),
    }
    assert as_conftest_says(plan) == by_conftest(plan, EXAMPLES, folder)


def test_text_and_every_way_to_read_the_plan_agree_with_conftest(company, write, folder):
    name = "'Zoë \"Z\" \\ 😀 ##[x]'"
    company("", ("last_name: Novak", f'last_name: {name}, meta: {{note: "a\\nb", é: [1]}}'))
    write("p/lib.rego", "package lib.people\n\nnamed(person, part) if contains(person.name, part)")
    write(
        "p/main.rego",
        r"""
        package main

        import data.lib.people
        import future.keywords.if

        default limit := 1

        label(person) := "admin" if person.admin
        else := "user"

        deny contains sprintf("spelt %s", [p.name]) if { some p in input.desired.users; people.named(p, "Zoë") }
        deny contains "escaped" if { some p in input.desired.users; contains(p.name, "Zo\u00eb \"Z\" \\ \ud83d\ude00") }
        deny contains "raw" if { name := input.desired.users[_].name; contains(name, `"Z" \ 😀 ##[`) }
        deny contains p.meta.note if {
            some p in input.desired.users
            p.meta["é"] == ["1"]
        }
        violation contains {"msg": msg, "details": {}} if {
            admins := [p |
                some p in input.live.users
                p.admin
            ]
            count(admins) > limit
            [first, _] := split(admins[0].email, "@")
            msg := sprintf("%d %s %s %d", [count(admins), first, label(admins[0]), count(admins[0])])
        }
        warn contains msg if {
            every finding in input.findings { finding.rule != "" }
            some key, value in input.summary
            key == "users"
            change := input.resource_changes[i]
            i == 0
            count([input.live.users[j].email | input.live.users[j].admin]) > 1
            msg = sprintf("%v %s", [value, change.address])
        }
        """,
    )
    plan = check(policy="p")
    assert len(ours(plan)) == 6
    assert as_conftest_says(plan) == by_conftest(plan, "p", folder)


def test_loops_and_messages_in_the_usual_styles_agree_with_conftest(acme, write, folder):
    write(
        "p/main.rego",
        """
        package main

        grave := ["critical", "high"]

        touches(changes, types) if startswith(changes[_].type, types[_])

        first(files) := "z" if startswith(files[_], "z")
        else := "a" if startswith(files[_], "a")

        deny contains sprintf("1 %v", [concat(", ", grave)]) if touches(input.resource_changes, ["us", "ro"])
        deny contains sprintf("2 %s %s", [first(input.files), lower("E")]) if true
        deny contains "3" if input.resource_changes[_].change.actions[_] in {"update"}
        deny contains "4" if input.findings[_].severity == grave[_]
        deny contains "5" if sprintf("%s@example.com", [lower("BO")]) == input.findings[_].subject
        deny contains "6" if {
            every change in input.resource_changes { startswith(change.change.actions[_], "up") }
        }
        deny contains msg if {
            some i, j
            input.findings[i].subject ==
                input.resource_changes[j].name
            input.findings[i].severity == grave[_]
            msg := sprintf(
                "7 %s %d %s",
                [input.findings[i].rule, j, input.files[_]],
            )
        }
        deny contains sprintf("8 %v", [rules]) if rules := [rule | rule := upper(input.resource_changes[_].type)]
        deny contains "never" if startswith(input.files[_], "z")
        deny contains "never" if touches(input.resource_changes, ["group"])
        """,
    )
    plan = check(policy="p")
    assert sorted(each.message[0] for each in ours(plan)) == list("12345678")
    assert as_conftest_says(plan) == by_conftest(plan, "p", folder)


@pytest.mark.parametrize(
    ("source", "error"),
    [
        ('deny contains "x" if {\n1 ==== 2 }', "p.rego:3: Is not Rego"),
        ('deny contains "x" if {', "p.rego:2: Is not Rego"),
        ('deny contains "x" if { false; nosuch(1) }', "p.rego:2: There is no function nosuch"),
        ('deny contains "x" if upper(input.summary.users)', "upper: operand 1"),
        ('deny contains "x" if 1 / 0', "divide by zero"),
        ('a := 1\na := 2\ndeny contains "x" if a == 3', "multiple outputs"),
        ('f(x) := f(x)\ndeny contains "x" if f(1)', "ecursi"),
        ('deny contains "x" if count()', "p.rego"),
        ("deny contains msg if input.verdict", "Nothing gives msg a value"),
        ('deny contains "x" if { some p in input.live.users; pp.admin }', "Nothing gives pp a value"),
        ('deny contains "x" if input.desired.user[_].admin', "Did you mean 'users'?"),
        ('deny contains "x" if { some p in input.live.users; p.emial }', "never has the key 'emial'"),
        ('deny contains "x" if input.findings.rule', "input.findings is a list"),
        ('deny contains "x" if { f := input.findings[_]; f.severty == "high" }', "Did you mean 'severity'?"),
        ('deny contains "x" if data.limits.admins', "data.limits.admins is in no Rego file"),
        ('deny contains "x" if false\n\0deny contains "x" if true', "p.rego:3: Holds a NUL"),
        ("deny if false", "must collect messages"),
        ("deny contains 3 if true", "gave 3"),
        ('deny contains {"message": "x"} if true', "msg"),
        ('deny contains {"msg": "x", "severity": "grave"} if true', "grave"),
        ('deny contains "x" if false\nviolations contains "x" if true', "Nothing runs or uses the rule violations"),
        ('deny contains "x" if false\nallow if true', "Nothing runs or uses the rule allow"),
        ('deny contains "x" if true\nexception contains [""] if true', "Write a waiver"),
        ("limit := 3", "Holds no rule"),
    ],
)
def test_a_rule_that_could_not_fire_is_an_error(acme, write, source, error):
    write("p.rego", f"package main\n{source}")
    with pytest.raises(ZohoAccessError, match=re.escape(error)):
        check(policy="p.rego")


def test_a_rule_in_another_package_is_not_passed_over(write):
    write("p/a.rego", 'package main\ndeny contains "x" if false')
    write("p/b.rego", 'package zoho\ndeny contains "x" if true')
    with pytest.raises(ZohoAccessError, match=r"b\.rego:2: deny is in the package zoho"):
        load_rules(["p"])


LIVE_ROLE = 'some p in input.live.users; p.email == "dara@example.com"; p.role == "Marketing"'


@pytest.mark.parametrize(
    ("body", "source", "fixed"),
    [
        (LIVE_ROLE, "zoho", True),
        ('some f in input.findings; f.subject == "dara@example.com"', "zoho", True),
        ('input.live.users[_].email == "eve@other.test"', "zoho", False),
        ('input.desired.users[_].email == "dara@example.com"', "file", False),
        ('input.resource_changes[_].name == "dara@example.com"', "file", False),
        (f"{LIVE_ROLE}; input.resource_changes[_].name == p.email", "file", False),
        ("input.summary.admins > 1", "file", False),
    ],
)
def test_the_side_at_fault_is_worked_out(acme, write, body, source, fixed):
    acme.edit_user("dara@example.com", role="Marketing")
    acme.add_user("eve@other.test", role="Sales", profile="Standard")
    write("p.rego", f'package main\ndeny contains "No." if {{ {body} }}')
    assert [(each.source, each.fixed_by_apply) for each in ours(check(policy="p.rego"))] == [(source, fixed)]


def test_a_rule_may_name_its_subject_severity_and_side(acme, write):
    result = '{"msg": "No.", "subject": "role:CEO", "severity": "low", "source": "zoho"}'
    write("p.rego", f"package main\ndeny contains {result} if true")
    plan = check(policy="p.rego")
    assert [(each.subject, each.severity, each.source) for each in ours(plan)] == [("role:CEO", "low", "zoho")]
    apply_plan(plan)
    assert acme.writes


def test_what_rego_cannot_tell_is_not_checked_and_its_prints_stay_out(cli, write, engine):
    write("access.yaml", "users: {ada@example.com: {last_name: Émile}}")
    rules = (
        'deny contains "a" if input.live.users[_].admin\ndeny contains "b" if lower(input.desired.users[0].name) == "x"'
    )
    write("p.rego", f'package main\n{rules}\nwarn contains "c" if print("hello")')
    run = cli("validate", "--policy", "p.rego", "--format", "json", expect=0)
    gaps = [each["what"] for each in run.json["not_checked"]]
    doubts = ["Rego rules under OPA", "Rego's lower on text beyond ASCII"] if engine == "regopy" else []
    assert gaps == ["Rego rules that read input.live", *doubts]
    assert run.err == "hello\n"


@pytest.mark.parametrize("rule", ["input.findings[_].rule", 'input["findings"][_].rule', "plan.findings[_].rule"])
def test_a_rule_over_drift_is_not_checked_offline(cli, write, rule):
    write("access.yaml", "users: [ada@example.com]")
    alias = "import input as plan" if rule.startswith("plan") else ""
    write("p.rego", f'package main\n{alias}\ndeny contains "No." if {rule} == "unexpected-admin"')
    run = cli("validate", "--policy", "p.rego", "--format", "json", expect=0)
    assert run.json["not_checked"][0]["what"] == "Rego rules that read input.findings"


@pytest.mark.parametrize(
    "files",
    [
        ['deny[msg] { msg := "a" }', 'deny_new contains "b" if true'],
        ['deny[msg] { msg := "a" }', 'import rego.v1\nwarn contains "b" if true'],
        ['import future.keywords.in\ndeny[msg] { some msg in ["a", "b"] }'],
        ['deny[msg] { some msg in ["a", "b"] }'],
        ['import rego.v1\ndeny[msg] { msg := "a" }\nwarn contains "b" if true'],
        ['deny[msg] if { msg := ["a", "b"][_] }'],
        ['deny[msg] { msg := "a" }', 'deny[msg] if { msg := "b" }'],
        ['deny["a"] { true }\ndeny["b"] if true'],
        [
            'default on = false\non { input.kind }\nf(x) = x { on }\ndeny[m] { m := f("a") }',
            'warn contains f("b") if on',
        ],
    ],
)
def test_the_syntax_from_before_opa_1_runs_beside_the_new(acme, write, files):
    for number, text in enumerate(files):
        write(f"p/{number}.rego", f"# A rule.\npackage main\n{text}")
    assert sorted(each.message for each in ours(check(policy="p"))) == ["a", "b"]


@pytest.mark.parametrize(
    "body",
    [
        "input.live != null",
        "not input.live == null",
        "input.findings != []",
        "some p in input.desired.users; p.email != null; p.role != null; p.elevated == null",
        'some p in input.desired.users; not p.meta.owner; not p.fields["City"]',
        "some change in input.resource_changes; not change.change.after.anything",
        'some side in ["desired", "live"]; input[side].users[_].admin',
    ],
)
def test_a_careful_rule_is_not_taken_for_a_mistake(acme, write, body):
    write("p.rego", f'package main\ndeny contains "It fired." if {{ {body} }}')
    assert [each.message for each in ours(check(policy="p.rego"))] == ["It fired."]
