"""What the pages on policies, and the folder policies/, show."""

import re
import runpy
import shlex
import shutil

from tests.support.shared import ROOT
from zoho_access import check
from zoho_access.model.rules import POLICY_RULES
from zoho_access.policy.loading import load_rules

PAGES = ("policies.md", "own-rules.md", "waivers.md")
PAGE = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in PAGES)


def block(language):
    return dict(re.findall(r"^```(\w*)\n(.*?)^```", PAGE, re.M | re.S))[language]


def test_the_commands_run(acme, commit, cli, folder, opa):
    shutil.copytree(ROOT / "policies", folder / "policies")
    commit()
    for line in block("").splitlines():
        assert "admins have an owner" in cli(*shlex.split(line)[1:], expect=2).out


def test_the_python_rule_passes_its_test(write):
    runpy.run_path(write("rule.py", block("python")))["test_an_admin_needs_an_owner"]()


def test_the_rego_rule_and_the_waiver_work(company, write, engine):
    company(
        f"policies: {{max-admins: 0}}\n{block('yaml').replace('2027', '2999')}", ("lena@example.com", "l@gmail.com")
    )
    plan = check(policy=write("p.rego", block("rego")))
    assert [(each.rule, each.subject) for each in plan.blocking] == [("deny-free-mail", "l@gmail.com")]


def test_the_example_company_keeps_every_built_in_rule(acme):
    plan = check(["access.yaml", ROOT / "policies" / "builtin.yaml"])
    assert (plan.blocking, POLICY_RULES.keys() - set(plan.checked_rules)) == ([], set())
    assert all(f"`{rule}`" in PAGE for rule in POLICY_RULES)


def test_the_whole_folder_can_be_given(engine):
    rules = load_rules([ROOT / "policies"])
    assert (len(rules.python), len(rules.rego.entries)) == (3, 3)
