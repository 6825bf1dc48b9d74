"""`zoho-access plan`"""

from pathlib import Path

import click

from zoho_access.cli import console, options
from zoho_access.cli.reports import Reports, chosen
from zoho_access.engine.judging import Terms, judge
from zoho_access.engine.reading import read_both


@click.command()
@options.files
@options.snapshot
@options.terms
@chosen
def plan(files: tuple[Path, ...], snapshot: Path | None, terms: Terms, reports: Reports) -> int:
    """Compare Zoho with the access file, and report the drift. Writes nothing to Zoho.

    Exits with 0 when clean, 2 on drift, and 1 when it could not see everything.

    \b
    Examples:
      zoho-access plan
      zoho-access plan -f access/ --fail-on high
      zoho-access plan --out plan.json --report html=review.html
    """
    with console.progress("Reading users") as progress:
        desired, org = read_both(files, snapshot=snapshot, progress=progress)
    return reports.write(judge(desired, org, terms))
