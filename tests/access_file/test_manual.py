"""docs/access-file.md and docs/accept.md: their examples load, their commands run, and their tables are whole."""

import re
import shlex

import pytest

from tests.support.shared import ROOT
from zoho_access.access_file import keys
from zoho_access.kinds.user.keys import USER

MANUAL = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("access-file.md", "accept.md"))


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)


@pytest.mark.parametrize("example", blocks("yaml"))
def test_each_example_loads(read, example):
    sections = re.findall(r"^\w+", example, re.MULTILINE)
    desired = read(example, "" if "users" in sections else "users: [ada@example.com]")
    assert set(desired.locations) == {*sections, "users"}


def test_each_command_runs(acme, cli):
    commands = [shlex.split(line) for block in blocks("sh") for line in block.splitlines()]
    assert {command[1] for command in commands} == {"validate", "schema", "export", "plan", "accept"}
    for _, *arguments in commands:
        cli(*arguments, expect=0)


@pytest.mark.parametrize(("heading", "record"), [("Sections", keys.FILE), ("Users", USER)])
def test_every_key_is_listed(heading, record):
    section = MANUAL.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    assert re.findall(r"^\| `(\w+)`", section, re.MULTILINE) == list(record.keys)
