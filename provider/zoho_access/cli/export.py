"""`zoho-access export`"""

from pathlib import Path

import click

from zoho_access.access_file.export import export as as_access_file
from zoho_access.access_file.load import MOST_MEGABYTES
from zoho_access.cli import console, options
from zoho_access.engine.reading import everything, read_live
from zoho_access.files import read_bytes
from zoho_access.kinds.field import FIELD
from zoho_access.model.errors import InputError
from zoho_access.model.org import Wanted
from zoho_access.model.text import counted, listed


@click.command()
@options.out
@options.snapshot
@options.fields
@options.field_permissions
@click.option("--no-ids", is_flag=True, help="Leave Zoho's ids out, so that the file fits a sandbox too.")
def export(
    out: Path | None, snapshot: Path | None, fields: tuple[str, ...], field_permissions: Wanted, no_ids: bool
) -> None:
    """Write today's access in Zoho as an access file.

    Read it before you keep it: whatever is wrong in Zoho today will count as correct from now on.

    \b
    Examples:
      zoho-access export --out access.yaml
      zoho-access export --field city --snapshot org.json
      zoho-access export --field-permissions Contacts,Leads
    """
    kept = read_bytes(out, most_megabytes=MOST_MEGABYTES) if out and str(out) != "-" and out.is_file() else b""
    with console.progress("Reading users") as progress:
        org = read_live(everything(fields) | field_permissions, snapshot=snapshot, progress=progress)
    text = as_access_file(org, ids=not no_ids)
    if kept and kept != text.encode():
        cure = "`zoho-access accept` updates a file and keeps its comments; or delete it first."
        raise InputError.at(out, f"Exists already, and was left as it is. {cure}")
    console.emit(text, out)
    for gap in org.not_checked:
        console.tell(f"Left out: {gap.what}. {gap.reason}")
    if modules := field_permissions.parts_of(FIELD.plural):
        console.tell(f"Field permissions are written for {listed(modules, 20)}, and for no other module.")
    else:
        console.tell("Field permissions are left out. To include them, name the modules: --field-permissions Contacts")
    if out:
        users = counted(sum(user.status != "deleted" for user in org.users), "user")
        console.tell(f"Wrote {users} to {out}. Read it, admins first: from now on it counts as correct.")
