import codecs
import re
from datetime import date

import pytest

from zoho_access import ZohoAccessError
from zoho_access.access_file.load import load_bytes
from zoho_access.engine.judging import Terms, judge
from zoho_access.policy.loading import load_rules

FILE = "users:\n  ada@example.com: {profile: Administrator}\n  bo@example.com: {profile: Standard}\n"
HEAD = "from zoho_access import rule\n"
NO_ADMINS = HEAD + "@rule\ndef no_admins(org):\n    for person in org.admins:\n        yield person, 'Is an admin.'\n"


def judged(*paths, **options):
    terms = Terms(day=date(2027, 1, 10), rules=load_rules(paths))
    return judge(load_bytes({"access.yaml": FILE.encode()}), None, terms, **options)


def said(*paths):
    return [(each.rule, each.subject, each.message) for each in judged(*paths).findings]


def test_a_violation_is_a_finding_at_the_line_of_its_user(write):
    plan = judged(write("rules.py", NO_ADMINS))
    (found,) = plan.blocking
    assert (found.rule, found.severity, str(found.location)) == ("no-admins", "high", "access.yaml:2")
    assert plan.checked_rules == ("no-admins",)


def test_a_rule_names_a_person_an_email_an_object_or_nobody(write):
    body = "    return ['One.', (' BO@example.com', 'Two.'), ('role:CEO', 'Three.')]"
    write("rules.py", f"{HEAD}@rule(severity='low')\ndef mine(org):\n{body}")
    assert said("rules.py") == [
        ("mine", "bo@example.com", "Two."),
        ("mine", "org", "One."),
        ("mine", "role:CEO", "Three."),
    ]


@pytest.mark.parametrize(
    ("source", "error"),
    [
        ("@rule\ndef r(org):\n    yield 1 / 0", "rules.py:4: The rule r failed. ZeroDivisionError"),
        ("@rule\ndef r(org):\n    raise SystemExit(0)", "rules.py:4: The rule r failed. SystemExit"),
        ("import sys\nsys.exit(0)", "rules.py:3: Loading it failed. SystemExit"),
        ("import no_such_module", "rules.py:2: Loading it failed. ModuleNotFoundError"),
        ("def r(org:", "rules.py:2:6: Is not valid Python"),
        ("@rule\ndef r(org):\n    pass", "It returned None"),
        ("@rule\ndef r(org):\n    return True", "It returned True"),
        ("@rule\ndef r(org):\n    return ''", "It returned ''"),
        ("@rule\ndef r(org):\n    yield 3", "It yielded 3"),
        ("@rule\ndef r(org):\n    yield org.users[0]", "a person without a message"),
        ("@rule\ndef r(org):\n    yield 'Bad.', org.users[0]", "It yielded"),
        ("@rule\ndef r():\n    yield 'Bad.'", "TypeError"),
        ("@rule\nasync def r(org):\n    return []", "is async"),
        ("@rule\nasync def r(org):\n    yield 'Bad.'", "is async"),
        ("@rule\ndef max_admins(org):\n    return []", "the id of a built-in rule"),
        ("@rule('high')\ndef r(org):\n    return []", "takes its options by name"),
        ("@rule(severity='grave')\ndef r(org):\n    return []", "no severity 'grave'"),
        ("r = rule(lambda org: [])", "Define it with def"),
        ("@rule\ndef r(org):\n    yield 'Bad.'\n@rule\ndef r(org):\n    return []", "rules.py:5: There is a rule r at"),
        ("def r(org):\n    yield 'Bad.'", "Defines no rule"),
    ],
)
def test_a_faulty_rule_is_an_error(write, source, error):
    write("rules.py", HEAD + source)
    with pytest.raises(ZohoAccessError, match=re.escape(error)):
        judged("rules.py")


@pytest.mark.parametrize(
    ("path", "error"), [("nowhere", "no such file"), ("tests", "Holds no rule"), ("notes.txt", "Is neither")]
)
def test_every_path_must_give_a_rule(write, path, error):
    write("tests/test_rules.py", NO_ADMINS)
    write("notes.txt", "")
    with pytest.raises(ZohoAccessError, match=error):
        judged(write("rules.py", NO_ADMINS), path)


def test_tests_and_other_programs_in_a_folder_are_not_run(write):
    write("p/deep/rules.py", NO_ADMINS)
    write("p/deep/PulumiPolicy.yaml", "")  # a pack beside the rules does not switch them off
    write("p/env/pyvenv.cfg", "")
    for name in "test_a.py a_test.py conftest.py _a.py deep/__main__.py env/a.py .a/a.py a_test.rego README.md".split():  # noqa: SIM905
        write(f"p/{name}", "not valid (")
    assert len(said("p", "p/deep/rules.py")) == 1


def test_each_folder_imports_its_own_helper(write):
    for name in ("one", "two"):
        write(f"{name}/words.py", f"MESSAGE = '{name}'")
        write(f"{name}/email.py", f"{HEAD}import words\n@rule\ndef {name}(org):\n    yield words.MESSAGE")
    assert said("one", "two") == [("one", "org", "one"), ("two", "org", "two")]


def test_a_rule_that_another_file_imports_runs_once(write):
    write("p/first.py", NO_ADMINS)
    write("p/second.py", "from first import no_admins")
    assert len(said("p")) == 1


@pytest.mark.parametrize("saved", [lambda text: codecs.BOM_UTF8 + text.encode(), lambda text: text.encode("utf-16")])
def test_a_file_saved_on_windows_reads_the_same(folder, saved):
    (folder / "rules.py").write_bytes(saved(NO_ADMINS.replace("admin.", "admin, Zoë.").replace("\n", "\r\n")))
    assert said("rules.py") == [("no-admins", "ada@example.com", "Is an admin, Zoë.")]


def test_a_rule_of_the_whole_org_is_skipped_for_some_users(write):
    write("rules.py", HEAD + "@rule(whole_org=True)\ndef enough(org):\n    yield 'Too few.'")
    plan = judged("rules.py", declared_only=True)
    assert (plan.findings, [each.what for each in plan.not_checked]) == ((), ["enough"])
    assert judged("rules.py").verdict == "drift"


def test_what_a_rule_prints_stays_out_of_the_report(cli, write):
    write("access.yaml", FILE)
    noise = "    print('a'); sys.__stdout__.write('b'); os.write(1, b'c')\n    return []"
    write("rules.py", f"{HEAD}import os, sys\nprint('loading')\n@rule\ndef noisy(org):\n{noise}")
    run = cli("validate", "--policy", "rules.py", "--format", "json", expect=0)
    assert run.json["verdict"] == "clean"
    assert sorted(run.err.removeprefix("loading\n")) == ["\n", "a", "b", "c"]


def test_a_rule_that_exits_with_0_stops_apply_with_1(acme, cli, write):
    write("rules.py", HEAD + "@rule\ndef leave(org):\n    raise SystemExit(0)")
    assert cli("apply", "--yes", "--policy", "rules.py", expect=1).out == ""
    assert acme.writes == []
