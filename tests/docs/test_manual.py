"""The README and the pages say what the product does. Pages with heavier needs are run beside their subject's tests."""

import os
import re
import subprocess
from pathlib import Path

import pytest

import zoho_access
from tests.support.command import PROGRAM, simulating
from tests.support.programs import require
from tests.support.shared import ROOT
from zoho_access.kinds import DRIFT_RULES, RULES
from zoho_access.zoho import scopes

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)


def run_in_shell(block, typed="", **variables):
    """Stops at the first error. Drift is none."""
    script = "trap 'code=$?; [ $code = 2 ] || exit $code' ERR\n" + block + "exit 0"
    env = os.environ | variables | {"PATH": f"{Path(PROGRAM).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-c", script], env=env, input=typed, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_readme_shows_the_demos_real_output(cli):
    (shown,) = blocks("README.md", "text")
    assert re.search(".*".join(map(re.escape, shown.split("...\n"))), cli("demo", expect=0).out, re.DOTALL)


def test_the_readmes_commands(acme, folder):
    _, first, later = blocks("README.md", "sh")
    (folder / "access.yaml").unlink()
    assert run_in_shell(first).endswith("No drift.\n")
    acme.edit_user("bo@example.com", role="Sales")
    acme.edit_user("dara@example.com", last_name="Other")
    run_in_shell(later.replace("zoho-access apply ", "zoho-access apply --yes "))
    assert (acme.user("bo@example.com")["role"]["name"], acme.user("dara@example.com")["last_name"]) == (
        "Sales",
        "Novak",
    )
    assert "No drift" in (folder / "access-review.html").read_text()


def test_the_readmes_file_and_completion(cli):
    (cli.folder / "access.yaml").write_text(blocks("README.md", "yaml")[0])
    cli("validate", expect=0)
    line = re.search(r"`(eval .*?)`", text_of("docs/commands.md"))[1]
    assert "zoho-access" in run_in_shell(f"{line}\ncomplete -p zoho-access\n")


def test_connecting(acme):
    signing_in, *others = blocks("docs/connecting.md", "sh")
    for name in ("CLIENT-ID", "CLIENT-SECRET"):
        signing_in = signing_in.replace(f"YOUR-{name}", acme.env[f"ZOHO_{name.replace('-', '_')}"])
    assert "everything can be read" in run_in_shell(signing_in, acme.grant_code(), ZOHO_REFRESH_TOKEN="")
    assert all("example.com" in run_in_shell(block) for block in others)
    assert all(
        f"`{scope.removeprefix('ZohoCRM.')}`" in text_of("docs/connecting.md") for scope in scopes.FOR_USER_CHANGES
    )


def test_findings(acme, capsys):
    assert all("mallory@outside.example" in run_in_shell(block) for block in blocks("docs/findings.md", "sh"))
    exec(blocks("docs/findings.md", "python")[0], {})
    assert capsys.readouterr().out.startswith("drift ['kim@example.com'")


def test_effects(acme):
    comparing, asking = blocks("docs/effects.md", "sh")
    assert "No difference in what is covered." in run_in_shell(comparing) and "mallory@outside.example" in run_in_shell(
        asking
    )


def test_applying(acme):
    saved_plan, copying, rehearsing = blocks("docs/apply.md", "sh")
    snapshot, simulate = copying.splitlines(keepends=True)
    run_in_shell(snapshot)
    with simulating(*simulate.split()[2:]) as variables:
        assert "3 done" in run_in_shell(rehearsing.replace("apply", "apply --yes"), **variables)
    assert acme.writes == []
    assert "3 done" in run_in_shell(saved_plan)


def test_editing_the_simulator(acme):
    require("curl")
    (editing,) = blocks("docs/simulator.md", "sh")
    assert run_in_shell(editing).count("Changed ") == 3


def test_policies_and_review(company, commit):
    company(*blocks("docs/policies.md", "yaml"))
    commit()
    assert "No violations." in run_in_shell(*blocks("docs/review.md", "sh"))


def test_every_rule_and_public_name_is_documented():
    table = text_of("docs/findings.md")
    assert [rule for rule, each in DRIFT_RULES.items() if f"| `{rule}` | {each.severity} |" not in table] == []
    manual = "".join(map(text_of, PAGES))
    assert [name for name in (*RULES, *zoho_access.__all__) if not re.search(rf"[`\s]{name}\b", manual)] == []
    assert all(getattr(zoho_access, name) for name in zoho_access.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
