"""`zoho-access diff`"""

from pathlib import Path

import click

from zoho_access.cli import console, options
from zoho_access.engine import diffing
from zoho_access.report import diff as report


@click.command()
@click.argument("old", type=options.PATH)
@click.argument("new", type=options.PATH)
@options.format_of(*report.FORMATS)
def diff(old: Path, new: Path, format: str) -> int:
    """Show who gained and lost access between the snapshots OLD and NEW.

    It needs no access file and no credentials. Exits with 0 when nobody's access differs, and with 2 when
    somebody's does or may.

    \b
    Examples:
      zoho-access diff january.json april.json
      zoho-access diff january.json april.json --format html > changes.html
    """
    found = diffing.diff(old, new)
    if format == "text":
        console.show(report.as_text(found, console.look()))
    else:
        console.emit(report.FORMATS[format](found))
    return found.exit_code
