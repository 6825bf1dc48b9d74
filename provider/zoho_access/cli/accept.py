"""`zoho-access accept`"""

import shlex
from datetime import date
from pathlib import Path

import click

from zoho_access.access_file.accept import run as accepting
from zoho_access.access_file.accept.changed_lines import changed_lines
from zoho_access.access_file.accept.leavers import accept_leavers
from zoho_access.access_file.load import load_bytes, read_files
from zoho_access.cli import console, options
from zoho_access.engine.judging import Terms, judge
from zoho_access.engine.reading import read_live
from zoho_access.files import decode
from zoho_access.kinds import wanted_by
from zoho_access.model.org import Org
from zoho_access.model.text import counted, listed
from zoho_access.people.lists import StaffLists
from zoho_access.report.people import filtered_notice, people_lines
from zoho_access.report.terminal import Look, Page
from zoho_access.report.words import verdict_line


@click.command()
@click.argument("subjects", metavar="[EMAIL]...", nargs=-1)
@options.files
@options.snapshot
@options.people
@options.as_of
@click.option("--dry-run", is_flag=True, help="Show the edit, but do not save it.")
def accept(
    subjects: tuple[str, ...],
    files: tuple[Path, ...],
    snapshot: Path | None,
    people: StaffLists | None,
    as_of: date,
    dry_run: bool,
) -> None:
    """Keep a change that was made in Zoho, by writing it into the access file. Your comments stay.

    It takes all drift, or only that of those you name: people by email, and anything else as in role:Sales. A new
    admin, or a leaver who has access again, is accepted only if you name them. Exits with 0 even if drift remains.

    With --people it reads the staff list instead of Zoho. Leavers become inactive in the file, and people who are
    about to leave get their last day. Somebody who is missing from the list is changed only if you name them.

    \b
    Examples:
      zoho-access accept --dry-run
      zoho-access accept bo@example.com role:Sales
      zoho-access accept --people staff.csv
    """
    sources = read_files(files)
    if people:
        saved, terms = _read_org(sources, snapshot) if snapshot else None, Terms(day=as_of, people=people)
        acceptance = accept_leavers(sources, lambda edited: judge(edited, saved, terms), subjects)
    else:
        org = _read_org(sources, snapshot)
        acceptance = accepting.accept(sources, org, lambda edited: judge(edited, org, Terms(day=as_of)), subjects)
    if not dry_run:
        accepting.save(acceptance)
    page = Page(Look(console.look().colour))
    for line in filter(None, [filtered_notice(acceptance.plan), *people_lines(acceptance.plan)]):
        page.add(line, 0, 2)
    _show_edits(page, acceptance)
    given = {"files": [f"--file={path}" for path in files], "snapshot": [f"--snapshot={snapshot}"]}
    given["as_of"] = [f"--as-of={as_of}"]
    given["people"] = [f"--people={name}" for name in (people.names if people else ())]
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
        if held.names:
            page.add(f"If that is meant: {shlex.join(['zoho-access', 'accept', *flags, *dashes, *held.names])}", 2)
    entries = counted(len({(each.section, each.name) for each in acceptance.updates}), "entry", "entries")
    done = f"{'Would update' if dry_run else 'Updated'} {entries} in {listed(acceptance.changed_files)}."
    plan = acceptance.plan
    page.not_checked(plan.not_checked)
    page.heading(done if acceptance.updates else "Nothing was changed.")
    if plan.people:
        if acceptance.updates and not dry_run:
            page.add("Zoho is as it was. Review the edit, then run `zoho-access apply`.")
        return
    page.add(f'A plan {"would then say" if dry_run and acceptance.updates else "now says"} "{verdict_line(plan)}"')
