"""`zoho-access accept`"""

import shlex
from datetime import date
from pathlib import Path

import click

from zoho_access.access_file.accept import run as accepting
from zoho_access.access_file.accept.changed_lines import changed_lines
from zoho_access.access_file.load import load_bytes, read_files
from zoho_access.cli import console, options
from zoho_access.engine.judging import Terms, judge
from zoho_access.engine.reading import read_live
from zoho_access.files import decode
from zoho_access.kinds import wanted_by
from zoho_access.model.org import Org
from zoho_access.model.text import counted, listed
from zoho_access.report.terminal import Look, Page
from zoho_access.report.words import verdict_line


@click.command()
@click.argument("subjects", metavar="[EMAIL]...", nargs=-1)
@options.files
@options.snapshot
@options.as_of
@click.option("--dry-run", is_flag=True, help="Show the edit, and change no file.")
def accept(
    subjects: tuple[str, ...], files: tuple[Path, ...], snapshot: Path | None, as_of: date, dry_run: bool
) -> None:
    """Write Zoho's values into the access file, for everybody or for those named. Comments and other lines stay.

    An unexpected admin, or somebody who would regain access, is accepted only by name. Name other objects as
    role:NAME, profile:NAME, group:NAME or territory:NAME. Exits with 0 even if drift remains: `plan` is the check.

    \b
    Examples:
      zoho-access accept --dry-run
      zoho-access accept bo@example.com role:Sales
    """
    sources = read_files(files)
    org = _read_org(sources, snapshot)
    acceptance = accepting.accept(sources, org, lambda edited: judge(edited, org, Terms(day=as_of)), subjects)
    if not dry_run:
        accepting.save(acceptance)
    page = Page(Look(console.look().colour))
    _show_edits(page, acceptance)
    given = {"files": [f"--file={path}" for path in files], "snapshot": [f"--snapshot={snapshot}"]}
    given["as_of"] = [f"--as-of={as_of}"]
    _show_outcome(
        page, acceptance, [flag for name in given if options.was_given(name) for flag in given[name]], dry_run
    )
    console.show(str(page))


def _read_org(sources: dict[str, bytes], snapshot: Path | None) -> Org:
    desired = load_bytes(sources)
    with console.progress("Reading users") as progress:
        return read_live(wanted_by(desired), snapshot=snapshot, datacenter=desired.datacenter, progress=progress)


def _show_edits(page: Page, acceptance: accepting.Acceptance) -> None:
    for name in acceptance.changed_files:
        before, after = (decode(side[name], name).text.expandtabs(2) for side in (acceptance.before, acceptance.after))
        for hunk in changed_lines(before, after):
            page.heading(f"{name}:{hunk.line}")
            for mark, lines, colour in (
                (" ", hunk.parents, None),
                ("-", hunk.removed, "red"),
                ("+", hunk.added, "green"),
            ):
                for line in lines:
                    page.add(f"{mark} {line}", fg=colour)
    page.gap()


def _show_outcome(page: Page, acceptance: accepting.Acceptance, flags: list[str], dry_run: bool) -> None:
    """`flags` make a suggested command read the same files and the same org."""
    for held in acceptance.held_back:
        dashes = ["--"] if held.subject.startswith("-") else []
        page.add(f"Held back: {held.subject}. Accepting it would {held.reason}.", fg="yellow")
        page.add(f"If that is meant: {shlex.join(['zoho-access', 'accept', *flags, *dashes, *held.names])}", 2)
    entries = counted(len({(each.section, each.name) for each in acceptance.updates}), "entry", "entries")
    done = f"{'Would update' if dry_run else 'Updated'} {entries} in {listed(acceptance.changed_files)}."
    plan = acceptance.plan
    page.not_checked(plan.not_checked)
    page.heading(done if acceptance.updates else "Nothing was changed.")
    page.add(f'A plan {"would then say" if dry_run and acceptance.updates else "now says"} "{verdict_line(plan)}"')
