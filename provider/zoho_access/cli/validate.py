"""`zoho-access validate`"""

from pathlib import Path

import click

from zoho_access.access_file.load import load
from zoho_access.cli import options
from zoho_access.cli.reports import Reports, chosen
from zoho_access.engine.judging import Terms, judge


@click.command()
@options.files
@options.people
@options.terms
@chosen
def validate(files: tuple[Path, ...], terms: Terms, reports: Reports) -> int:
    """Check the access file for mistakes, and against your policies.

    It does not read Zoho, so it needs no credentials. Exits with 2 if the file breaks a policy, and with 1 if it has
    a mistake.

    \b
    Examples:
      zoho-access validate
      zoho-access validate -f access/ --as-of 2027-07-01
      zoho-access validate --people staff.csv
    """
    return reports.write(judge(load(files), None, terms))
