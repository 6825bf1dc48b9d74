"""Finds the programs from outside Python that some tests drive."""

import os
import shutil
from pathlib import Path

import pytest

from tools.programs import cached, node_modules

_OTHER_NAMES = {"chromium": ("chromium-browser", "google-chrome")}


def require(name):
    """The program's path. Without it the test skips, or fails in CI."""
    found = next(filter(None, map(shutil.which, (name, *_OTHER_NAMES.get(name, ())))), None) or cached(name)
    if found:
        return Path(found)
    return _missing(name)


def require_node_modules():
    """The TypeScript example's packages."""
    return node_modules() if node_modules().exists() else _missing("node_modules")


def _missing(name):
    reason = f"{name} is not installed: `make tools` says how to get it"
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
