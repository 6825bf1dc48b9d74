"""The hook, installed and run by the real pre-commit from the manual's own configuration."""

import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.pipelines.world import ROOT, Repository, access_file, machine_environment
from tests.support.programs import require

(CONFIGURATION,) = re.findall(r"```yaml\n(repos:.*?)```", (ROOT / "docs/ci.md").read_text(), re.S)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Holds a team's copy of this repository, and the libraries that pip would fetch: no extras, and no zoho-access."""
    home = tmp_path_factory.mktemp("pre-commit")
    copy = Repository(home / "copy")
    shutil.copytree(ROOT / "provider", copy.path / "provider", ignore=shutil.ignore_patterns("__pycache__"))
    copy.commit({name: (ROOT / name).read_text() for name in ("pyproject.toml", "README.md", ".pre-commit-hooks.yaml")})
    copy.git("tag", "YOUR-COMMIT")
    (home / "lent").mkdir()
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if not re.search("zoho_access|regopy", path.name):
            (home / "lent" / path.name).symlink_to(path)
    return home


@pytest.fixture
def pre_commit(home, repository):
    def run(*arguments, **variables):
        configuration = re.sub(r"https://\S+", str(home / "copy"), CONFIGURATION)
        configuration = configuration.replace("access.yaml]", ", ".join(("access.yaml", *arguments)) + "]")
        (home / "configuration.yaml").write_text(configuration)
        repository.git("add", "--all")
        command = [sys.executable, "-m", "pre_commit", "run", "--config", home / "configuration.yaml"]
        environment = machine_environment(home) | {"PYTHONPATH": str(home / "lent")} | variables
        done = subprocess.run(command, cwd=repository.path, env=environment, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    return run


def test_a_good_file_passes_and_a_faulty_or_deleted_one_does_not(pre_commit, repository):
    file = repository.path / "access.yaml"
    file.write_text(access_file("cy@example.com: {}"))
    code, said = pre_commit()
    assert (code, "Passed" in said) == (0, True), said
    file.write_text(access_file("cy@example.com: {rol: CEO}"))
    code, said = pre_commit()
    assert (code, "access.yaml:4" in said) == (1, True), said
    file.unlink()
    code, said = pre_commit()
    assert (code, "access.yaml" in said) == (1, True), said


def test_a_rule_in_rego_needs_only_opa(pre_commit, repository):
    (repository.path / "p.rego").write_text('package main\ndeny contains "It fired." if true')
    code, said = pre_commit("--policy", "p.rego", ZOHO_ACCESS_OPA=str(require("opa")))
    assert (code, "It fired." in said) == (1, True), said
