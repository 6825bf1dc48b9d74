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
    """Show who would gain and lose access through your edits to the access file, as in a pull request.

    It compares the file with an earlier version in git, and needs no credentials. Exits with 2 if the file breaks a
    policy, or if the edits weaken a policy, a guard or another check.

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
            f"It is not known whether {listed(revision.doubtful_names)} was in use at {revision.ref}, so what moved "
            "from there is listed as new. If it was in use, give `review` that old path too, with -f."
        )
