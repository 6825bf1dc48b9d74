"""`zoho-access accept`"""

import shlex
from datetime import date
from difflib import unified_diff
from pathlib import Path

import click

from zoho_access.cli import console, options
from zoho_access.desired import accept as accepting
from zoho_access.desired.load import load_bytes, read_files
from zoho_access.engine.judging import Terms, judge
from zoho_access.engine.reading import read_live
from zoho_access.files import decode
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

    An unexpected admin is accepted only by name. Name other objects as role:NAME, profile:NAME, group:NAME or
    territory:NAME.

    \b
    Examples:
      zoho-access accept --dry-run
      zoho-access accept bo@example.com role:Sales
    """
    sources = read_files(files)
    desired = load_bytes(sources)
    with console.progress("Reading users") as progress:
        org = read_live(desired.wanted(), snapshot=snapshot, datacenter=desired.datacenter, progress=progress)
    acceptance = accepting.accept(sources, org, lambda edited: judge(edited, org, Terms(day=as_of)), subjects)
    if not dry_run:
        accepting.save(acceptance)
    console.show(_account(acceptance, dry_run))


def _account(acceptance: accepting.Acceptance, dry_run: bool) -> str:
    page = Page(Look(console.look().colour))
    for name in acceptance.changed_files:
        before, after = (decode(side[name], name).text.splitlines() for side in (acceptance.before, acceptance.after))
        for line in unified_diff(before, after, name, name, n=1, lineterm=""):
            page.add(line.expandtabs(2), fg={"+": "green", "-": "red"}.get(line[0]))
    page.gap()
    for held in acceptance.held_back:
        page.add(f"Held back: {held.subject}. Accepting it would {held.reason}.", fg="yellow")
        page.add(f"If that is meant: zoho-access accept {shlex.join(held.names)}", 2)
    entries = counted(len({(each.section, each.name) for each in acceptance.updates}), "entry", "entries")
    done = f"{'Would update' if dry_run else 'Updated'} {entries} in {listed(acceptance.changed_files)}."
    page.heading(done if acceptance.updates else "Nothing was changed.")
    page.add(f"{'Then' if dry_run and acceptance.updates else 'Now'}: {verdict_line(acceptance.plan)}")
    return str(page)
