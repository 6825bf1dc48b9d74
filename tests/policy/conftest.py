import os
import shutil
import subprocess
from textwrap import dedent

import pytest

from tests.support.programs import require
from zoho_access.simulator import example_access_file


@pytest.fixture
def write(folder):
    def write(name, text):
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text), encoding="utf-8")
        return path

    return write


@pytest.fixture
def company(acme, write):
    """Writes the example company's file, with text replaced in it and added to it."""

    def company(added="", *replacements):
        text = example_access_file()
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        write("access.yaml", text + dedent(added))

    return company


@pytest.fixture
def git(folder, monkeypatch):
    """Runs git in `folder`, which is a repository on the branch main."""
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")

    def git(*arguments):
        identity = ["-c", "user.name=Ada", "-c", "user.email=ada@example.com"]
        subprocess.run(["git", *identity, *map(str, arguments)], cwd=folder, check=True, capture_output=True)

    git("init", "--initial-branch=main")
    return git


@pytest.fixture
def commit(git):
    def commit():
        git("add", "--all")
        git("commit", "--allow-empty", "--message=A change")

    return commit


@pytest.fixture
def no_opa(monkeypatch):
    folders = [each for each in os.get_exec_path() if not shutil.which("opa", path=each)]
    monkeypatch.setenv("PATH", os.pathsep.join(folders))


@pytest.fixture
def regopy(no_opa):
    pytest.importorskip("regopy")


@pytest.fixture
def opa(monkeypatch):
    path = require("opa")
    monkeypatch.setenv("ZOHO_ACCESS_OPA", str(path))
    return path


@pytest.fixture(params=["opa", "regopy"])
def engine(request):
    """Runs the test under each engine for Rego."""
    request.getfixturevalue(request.param)
    return request.param
