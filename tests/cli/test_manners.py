"""Exit codes, help, colours, consoles and pipes."""

import os
import re
import subprocess
import sys
from importlib.metadata import version

import pytest

from tests.support.command import PROGRAM
from tests.support.terminal import on_a_terminal
from zoho_access.cli import group

COLOUR = re.compile(r"\x1b\[3\dm")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "Usage"),
        (["plna"], "Did you mean 'plan'?"),
        (["plan", "--nope"], "--nope"),
        (["plan", "--format", "pdf"], "'text', 'json'"),
        (["plan", "--as-of", "03/04/2027"], "could be 2027-03-04 or 2027-04-03"),
        (["plan", "--report", "html"], "NAME=PATH"),
        (["plan", "--report", "html=a", "--report", "csv=./a"], "Two reports"),
        (["plan"], "access.yaml: There is no such file"),
    ],
)
def test_a_usage_error_is_exit_1(cli, arguments, words):
    run = cli(*arguments, expect=1)
    assert words in run.err and run.out == ""


def test_help_loads_nothing_costly(cli):
    imported = cli("--help", env={"PYTHONPROFILEIMPORTTIME": "1"}, expect=0).err
    assert re.findall(r"\| +(requests|yaml|deepdiff|pulumi|rich|msgspec)$", imported, re.MULTILINE) == []
    assert cli("--version", expect=0).out == f"zoho-access {version('zoho-access')}\n"


def test_a_plan_loads_only_what_it_uses(acme, cli):
    imported = cli("plan", env={"PYTHONPROFILEIMPORTTIME": "1"}, expect=2).err
    assert re.findall(r"\| +(requests|pulumi|rich|jinja2|regopy)$", imported, re.MULTILINE) == ["requests"]


@pytest.mark.parametrize("name", group.list_commands(None))
def test_every_command_has_an_example(cli, name):
    assert f"zoho-access {name}" in cli(name, "-h", expect=0).out.partition("Example")[2]


@pytest.mark.parametrize(("words", "expected"), [("zoho-access pl", "plan"), ("zoho-access plan --format sa", "sarif")])
def test_completion(cli, words, expected):
    asking = {"_ZOHO_ACCESS_COMPLETE": "bash_complete", "COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
    assert cli(env=asking, expect=0).out == f"plain,{expected}\n"


def test_a_terminal_gets_colour_and_a_progress_bar(acme):
    code, screen = on_a_terminal("plan")
    assert code == 2 and COLOUR.search(screen) and "Reading users" in screen
    assert not COLOUR.search(on_a_terminal("plan", env={"NO_COLOR": "1"})[1])


def test_a_narrow_terminal_gets_wrapped_lines(acme):
    _, screen = on_a_terminal("plan", env={"COLUMNS": "50", "TERM": "dumb"})
    assert max(map(len, screen.splitlines())) <= 50
    assert "mallory@outside.example" in screen


def test_a_closed_pipe_keeps_the_exit_code(acme):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([PROGRAM, "plan"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (2, b"")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_is_an_error(tidy):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = subprocess.run([PROGRAM, "plan"], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"No space left" in done.stderr


def test_a_legacy_console_loses_nothing(acme, cli):
    acme.edit_user("bo@example.com", last_name="林")
    legacy = {"PYTHONIOENCODING": "cp437"}
    assert "\\u6797" in cli("plan", env=legacy, expect=2).out
    assert "林" in cli("export", env=legacy, expect=0).out


@pytest.mark.parametrize("command", ["plan", "apply --yes", "users", "who bo@example.com", "plan --format json"])
def test_a_name_is_never_a_command(acme, cli, command):
    acme.edit_user("bo@example.com", last_name="\x1b[2J\n::error::x ##[error]\x9b\u202e")
    run = cli(*command.split())
    assert "error" in run.out
    assert not re.search(r"[\x1b\x9b\u202e]|^\s*::|##\[", run.out + run.err, re.MULTILINE)
