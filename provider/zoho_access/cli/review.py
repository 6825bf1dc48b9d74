"""`zoho-access review`"""

from pathlib import Path

import click

from zoho_access.cli import console, options
from zoho_access.cli.reports import Reports, chosen
from zoho_access.engine import reviewing
from zoho_access.engine.judging import Terms
from zoho_access.model.text import listed
from zoho_access.review.revision import Revision


@click.command()
@click.option("--base", metavar="REF", required=True, help="The branch, tag or commit that the change starts from.")
@options.files
@options.terms
@chosen
def review(base: str, files: tuple[Path, ...], terms: Terms, reports: Reports) -> int:
    """Say who gains and loses what since a git revision, and run the policies. Needs no credentials.

    Exits with 2 if the file breaks a policy or the change loosens a control.

    \b
    Examples:
      zoho-access review --base origin/main
      zoho-access review --base HEAD --policy policies/ --format markdown
    """
    revision = Revision(base, files)
    plan = reviewing.review(files, revision, terms)
    tell_of_renames(revision)
    return reports.write(plan)


def tell_of_renames(revision: Revision) -> None:
    if revision.former_names:
        console.tell(f"Compared with {listed(revision.former_names)} at {revision.ref}, which this change replaces.")
    if revision.doubtful_names:
        console.tell(
            f"Not known to have been in force at {revision.ref}: {listed(revision.doubtful_names)}. What moved from "
            "there is listed as new. To compare with a file that was in force, give `review` its old path too, with -f."
        )
