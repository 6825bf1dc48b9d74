import os
import shutil

import pytest

from tests.support.programs import require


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
