"""No path or setting ends in "A bug", and a file that the system can open is read whatever its name.

The commands run in this process, since there are hundreds of runs.
"""

import gc
import json
import socket
import subprocess
import sys
from dataclasses import fields
from itertools import count
from pathlib import Path

import click
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from zoho_access import ZohoAccessError, check, load_plan
from zoho_access.cli import group, main
from zoho_access.report import FORMATS
from zoho_access.zoho.connection import Connection, variable

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse some of these names")

PIECES = ["a", " ", "\n", "\r", "\t", "é", "\udce9", "😀", "\u202e", "\x1b", "-", "~nobody-here", *"*?[{%:\\\"'=#"]
names = st.lists(st.sampled_from(PIECES), min_size=1, max_size=4).map("".join).filter(lambda name: name != "-")
# What `traps` lays out, and names that the system refuses.
TRAPS = [
    "loop",
    "loop/x",
    "dangling",
    "dangling/x",
    "file/x",
    "folder",
    "loops",
    "x" * 256,
    "y/" * 2100,
    "~nobody-here/x",
]
RULE = "from zoho_access import rule\n@rule\ndef mine(org):\n    yield 'Found.'\n"
REGO = 'package main\ndeny contains "Found." if { count(input.files) > 0 }\n'
NEEDED = {"review": ["--base=HEAD"], "who": ["ada@example.com"]}


@pytest.fixture
def run(tidy, folder, capsys, monkeypatch):
    """Runs a command in a git checkout, where no host but the simulator's can be reached."""
    look_up, thresholds, interval = socket.getaddrinfo, gc.get_threshold(), sys.getswitchinterval()

    def only_the_simulator(host, port, *others, **more):
        assert f"http://{host}:{port}" == tidy.url
        return look_up(host, port, *others, **more)

    def run(*arguments, expect=(0, 1, 2)):
        code = main(arguments)
        out, err = capsys.readouterr()
        assert "A bug" not in err and code in expect and (code != 1 or "Error: " in err), (arguments, err)
        return out

    monkeypatch.setattr(socket, "getaddrinfo", only_the_simulator)
    monkeypatch.setenv("HOME", str(folder))
    git("init")
    commit()
    yield run
    gc.set_threshold(*thresholds)
    sys.setswitchinterval(interval)


@pytest.fixture
def traps(folder):
    for name in ("folder", "loops"):
        (folder / name).mkdir()
    for name, target in {"loop": "loop", "dangling": "loop/gone", "loops/a.yaml": "a.yaml"}.items():
        (folder / name).symlink_to(target)
    (folder / "file").touch()


def git(*arguments):
    identity = ["-c", "user.name=Ada", "-c", "user.email=ada@example.com", "-c", "commit.gpgsign=false"]
    subprocess.run(["git", *identity, *arguments], check=True, capture_output=True)


def commit():
    git("add", "--all")
    git("commit", "--allow-empty", "--message=A change")


def options(kind):
    """Each way to give a command a value of this kind, with {} for the value."""
    context = click.Context(group)
    for name in group.list_commands(context):
        for each in group.get_command(context, name).params:
            start = [name] if each.required else [name, *NEEDED.get(name, [])]
            if each.name == "report" and kind is click.Path:
                yield [*start, "--report=sarif={}"]
            elif isinstance(each.type, kind):
                yield [*start, "--", "{}"] if isinstance(each, click.Argument) else [*start, f"{each.opts[-1]}={{}}"]


@pytest.mark.parametrize("command", list(options(click.Path)), ids=" ".join)
def test_no_path_is_a_bug(run, traps, command):
    def attempt(path):
        run(*(each.replace("{}", path) for each in command))

    for trap in TRAPS:
        attempt(trap)
    settings(max_examples=3)(given(names)(lambda name: attempt(name)))()


# `simulate` would run until it is stopped.
@pytest.mark.parametrize(
    "command", [each for each in options(type(click.STRING)) if each[0] != "simulate"], ids=" ".join
)
def test_no_text_is_a_bug(run, command):
    @settings(max_examples=3)
    @given(names)
    @example("\udce9")
    @example("")
    @example("role")
    @example("9" * 5000)
    @example('a"\\')
    def attempt(text):
        run(*(each.replace("{}", text) for each in command))

    attempt()


def test_any_name_is_read_and_written(run, folder):
    text, numbers = (folder / "access.yaml").read_text(), count()

    @settings(max_examples=5)
    @given(names)
    @example("caf\udce9")
    @example("two\nlines\r")
    @example("x" * 249)
    def attempt(name):
        place = Path(f"{next(numbers)}{name}")
        place.mkdir()
        file, snapshot, saved, rule = (place / f"{name}{end}" for end in (".yaml", ".json", ".yml", ".py"))
        file.write_text(text)
        commit()
        file.write_text(text + "\n  new@example.com: {profile: Administrator, role: CEO}\n")
        rule.write_text(RULE)
        for path in (place, file):
            review = json.loads(run("review", "--base=HEAD", f"--file={path}", "--format=json", expect=[0]))
            assert [each["subject"] for each in review["access_changes"]] == ["new@example.com"]
        run("snapshot", f"--out={snapshot}", expect=[0])
        reports = [f"--report={format}={place / format}" for format in FORMATS]
        given = [f"--file={file}", f"--snapshot={snapshot}"]
        assert "Found." in run("plan", *given, f"--policy={rule}", *reports, expect=[2])
        run("accept", *given, expect=[0])
        assert "profile: Administrator, role: CEO}" not in file.read_text()
        run("plan", f"--file={file}", f"--out={saved}", expect=[0])
        run("apply", str(saved), "--yes", expect=[0])

    attempt()


def test_rego_is_given_a_plan_whose_file_name_is_not_unicode(run, folder):
    pytest.importorskip("regopy")
    (folder / "access.yaml").rename("caf\udce9.yaml")
    (folder / "r\udce9gle.rego").write_text(REGO)
    assert "Found." in run("validate", "--file=caf\udce9.yaml", "--policy=r\udce9gle.rego", "--out=out", expect=[2])


SETTINGS = [variable(each.name) for each in fields(Connection)]
OTHERS = ["HOME", "XDG_CACHE_HOME", "GITHUB_OUTPUT", "GITHUB_STEP_SUMMARY", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"]
OTHERS += ["HTTP_PROXY", "NO_PROXY", "COLUMNS", "TERM", "FORCE_COLOR", "NO_COLOR"]


@pytest.mark.parametrize("probing", [True], ids=["probing"])  # an odd address makes odd requests
@pytest.mark.parametrize("name", SETTINGS + OTHERS)
def test_no_setting_is_a_bug(run, traps, tidy, monkeypatch, name):
    monkeypatch.setenv("ZOHO_ACCESS_TIMEOUT", "1")
    if name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.delenv("ZOHO_ACCESS_CACHE_DIR")
        monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    is_address = name.endswith("_URL") or name == "HTTP_PROXY"
    is_path = name in OTHERS[:6] or name.endswith("_DIR")

    def attempt(value):
        monkeypatch.setenv(name, value)
        run("plan", "--format=github")

    for value in TRAPS if is_path else ["http://[", "http://", "://"] if is_address else ["nan", "-1", "1e-320", "²"]:
        attempt(value)
    values = names.map(lambda name: f"{tidy.url}/{name}") if is_address else names
    attempt(f"{tidy.url}/\udce9")
    settings(max_examples=3)(given(values)(lambda value: attempt(value)))()


@pytest.mark.parametrize("path", ["a\0b", "\ud800", *TRAPS], ids=lambda path: ascii(path[:12]))
def test_python_gets_our_own_error_for_a_bad_path(tidy, traps, path):
    for call in (check, load_plan, lambda path: check(snapshot=path), lambda path: check(policy=path)):
        with pytest.raises(ZohoAccessError):
            call(path)


def test_a_loop_of_links_is_not_replaced_by_a_report(run, traps):
    run("validate", "--out=loop", expect=[1])
    assert Path("loop").is_symlink()


@pytest.mark.parametrize(
    "command", ["validate", "review --base=HEAD", "plan --out=x", "export --out=x", "snapshot --out=x"]
)
def test_a_deleted_working_folder_is_no_bug(run, folder, monkeypatch, command):
    (folder / "gone").mkdir()
    monkeypatch.chdir("gone")
    (folder / "gone").rmdir()
    run(*command.split(), expect=[1])
