"""`zoho-access demo`"""

import json
import os
import shlex
import sys
from contextlib import chdir
from pathlib import Path
from shutil import which
from tempfile import TemporaryDirectory

import click

from zoho_access.api import check, diff
from zoho_access.cli import console, options
from zoho_access.model.diff import Diff
from zoho_access.model.errors import InputError
from zoho_access.report import diff as diff_report
from zoho_access.report import text
from zoho_access.report.terminal import aligned
from zoho_access.simulator import Simulator, example_access_file, example_company, example_staff_list
from zoho_access.zoho.connection import Connection

_LATER = (
    "Later, somebody gives Dara another role, ticks one box on the profile Support Agent, and makes Deals public.\n"
    "From a snapshot before and one after, `zoho-access diff` says what that means:"
)


@click.command()
@click.option("--save", type=options.PATH, metavar="FOLDER", help="Only save the example's files there, to try.")
def demo(save: Path | None) -> None:
    """Check a fictional company for drift, on a simulated Zoho. You need no account.

    \b
    Examples:
      zoho-access demo
      zoho-access demo --save acme
    """
    if save:
        _save(save)
        return
    with Simulator() as simulator, TemporaryDirectory() as folder, chdir(folder):
        console.show("A simulated Zoho is running on this machine. Comparing it with the company's access.yaml:\n\n")
        Path("access.yaml").write_text(example_access_file(), encoding="utf-8")
        os.environ["no_proxy"] = "127.0.0.1"  # the first try must not depend on a proxy's settings
        plan = check(connection=Connection.from_env({**simulator.env, "ZOHO_ACCESS_CACHE_DIR": folder}))
        changes = _a_quarter_later(simulator)
        later = check(snapshot="after.json")
    console.show(text.render(plan, console.look()))
    console.show(f"\n{_LATER}\n\n{diff_report.as_text(changes, console.look())}")
    console.show("\nThe next plan reports each of them. For Deals, it says:\n\n")
    console.show(
        text.findings_alone([each for each in later.findings if each.rule == "wrong-sharing"], later, console.look())
    )
    _suggest(
        ("demo --save acme", "keep these files, and try more on them"),
        ("login", "connect your own org, to read only"),
        ("--help", "see every command"),
    )


def _a_quarter_later(zoho: Simulator) -> Diff:
    Path("before.json").write_text(json.dumps(zoho.snapshot()), encoding="utf-8")
    zoho.edit_user("dara@example.com", role="Sales Manager")
    zoho.set_permission("Support Agent", "Export_Leads", True)
    zoho.set_sharing("Deals", "public")
    Path("after.json").write_text(json.dumps(zoho.snapshot()), encoding="utf-8")
    return diff("before.json", "after.json")


def _save(folder: Path) -> None:
    contents = {"access.yaml": example_access_file(), "org.json": json.dumps(example_company(), indent=1)}
    contents["staff.csv"] = example_staff_list()
    if taken := [folder / name for name in contents if (folder / name).exists()]:
        raise InputError.at(taken[0], "Exists already, and was left as it is. Choose another folder.")
    for name, content in contents.items():
        console.emit(content, folder / name)
    file, snapshot, staff = (shlex.quote((folder / name).as_posix()) for name in contents)
    console.show(f"Saved {file}, a snapshot of the company's Zoho as {snapshot}, and its staff list as {staff}.\n")
    _suggest(
        (f"plan -f {file} --snapshot {snapshot}", "edit the file, and plan again"),
        (f"validate -f {file} --people {staff}", "find somebody who has left"),
        (f"who can export leads --snapshot {snapshot}", "ask a question"),
        ("simulate", "run this Zoho, and paste its lines into a second shell"),
        (f"apply -f {file}", "there, fix the drift"),
    )


def _suggest(*steps: tuple[str, str]) -> None:
    on_path = which("zoho-access")
    launched = Path(sys.argv[0])
    program = launched.as_posix() if not on_path and launched.stem == "zoho-access" else "zoho-access"
    lines = aligned((f"{shlex.quote(program)} {command}", f"# {purpose}") for command, purpose in steps)
    console.show("\nTry next:\n" + "".join(f"  {line}\n" for line in lines))
