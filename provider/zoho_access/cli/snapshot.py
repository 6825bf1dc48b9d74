"""`zoho-access snapshot`"""

from pathlib import Path

import click

from zoho_access.access_file.load import load
from zoho_access.cli import console, options
from zoho_access.cli.reports import refuse_to_overwrite
from zoho_access.engine.reading import everything, open_transport
from zoho_access.kinds import wanted_by
from zoho_access.model.org import Wanted
from zoho_access.model.text import counted
from zoho_access.zoho import scopes
from zoho_access.zoho.reader import read_parts, whole_org
from zoho_access.zoho.snapshot import dump


@click.command()
@options.out
@options.files
@options.fields
@options.field_permissions
def snapshot(out: Path | None, files: tuple[Path, ...], fields: tuple[str, ...], field_permissions: Wanted) -> None:
    """Save a copy of Zoho's access settings as JSON, to use with --snapshot or `diff`.

    Of each user it keeps only what a plan needs, and the fields that the access file declares, if there is one.
    It keeps field permissions for the modules that the file or --field-permissions names.

    \b
    Examples:
      zoho-access snapshot --out org.json
      zoho-access plan --snapshot org.json
    """
    desired = load(files) if options.was_given("files") or files[0].exists() else None
    refuse_to_overwrite(desired.files if desired else (), [out] if out else [])
    declared = wanted_by(desired) if desired else Wanted()
    wanted = everything({*fields, *declared.fields}) | Wanted(parts=declared.parts) | field_permissions
    with (
        open_transport(None, desired.datacenter if desired else None, scopes.for_reading(wanted)) as transport,
        console.progress("Reading users") as progress,
    ):
        reading, sections, users = read_parts(transport, lambda: wanted, progress)
    org = whole_org(reading, sections, users)
    console.emit(dump(reading, sections, users, wanted.fields), out)
    for gap in org.not_checked:
        console.tell(f"Left out: {gap.what}. {gap.reason}")
    if out:
        console.tell(f"Saved {counted(sum(user.status != 'deleted' for user in users), 'user')} to {out}.")
