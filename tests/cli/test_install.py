"""A wheel, and an install from git, each give a working command outside the checkout."""

import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.support.programs import require
from tests.support.shared import ROOT


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def checkout(tmp_path):
    """What a commit of the working tree would hold."""
    git, copy = require("git"), tmp_path / "checkout"
    shutil.copytree(ROOT / "provider", copy / "provider")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    run(git, "init", cwd=copy)
    run(git, "add", ".", cwd=copy)
    run(git, "-c", "user.name=t", "-c", "user.email=t@example.com", "commit", "-m", "t", "--no-gpg-sign", cwd=copy)
    return copy


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_installed_demo(checkout, tmp_path, way):
    source = f"git+{checkout.as_uri()}"
    if way == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", checkout)
        (source,) = (tmp_path / "dist").glob("*.whl")
    target = tmp_path / "target"
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", target, source)
    shutil.rmtree(checkout / "provider")

    # -S leaves out the editable install, and the path lends only its dependencies.
    command = [sys.executable, "-S", target / "bin" / "zoho-access"]
    options = {"cwd": tmp_path, "env": {"PYTHONPATH": f"{target}:{sysconfig.get_path('purelib')}"}}
    assert "unexpected admin" in run(*command, "demo", **options)
    run(*command, "demo", "--save", ".", **options)
    assert "</html>" in run(*command, "validate", "--format", "html", **options)
    assert (target / "zoho_access" / "py.typed").exists()
