"""`zoho-access schema`"""

import json
from pathlib import Path

import click

from zoho_access.access_file.schema import access_file_schema
from zoho_access.cli import console, options
from zoho_access.report.json import schema as plan_schema


@click.command()
@click.argument("of", type=click.Choice(["access", "plan"]), default="access")
@options.out
def schema(of: str, out: Path | None) -> None:
    """Print the JSON Schema of the access file, or of the JSON plan.

    With the first, an editor can complete and check the access file as you type.

    \b
    Examples:
      zoho-access schema --out access.schema.json
      zoho-access schema plan
    """
    console.emit(json.dumps(access_file_schema() if of == "access" else plan_schema(), indent=2) + "\n", out)
