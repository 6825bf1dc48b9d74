"""`zoho-access plan`"""

from pathlib import Path

import click

from zoho_access.cli import console, options
from zoho_access.cli.reports import Reports, chosen
from zoho_access.engine.judging import Terms, judge
from zoho_access.engine.loading import AccessFiles
from zoho_access.model.desired import Desired
from zoho_access.model.org import Org


@click.command()
@options.files
@options.snapshot
@options.people
@click.option("--base", metavar="REF", help="Say which findings come from edits since this git branch or commit.")
@options.terms
@chosen
def plan(files: tuple[Path, ...], snapshot: Path | None, base: str | None, terms: Terms, reports: Reports) -> int:
    """Compare Zoho with the access file, and show the drift and what apply would change.

    It changes nothing in Zoho. Exits with 0 when there is no drift, 2 when there is, and 1 on any error, such as a
    list of users that could not be read in full.

    \b
    Examples:
      zoho-access plan
      zoho-access plan -f access/ --fail-on high
      zoho-access plan --people staff.csv
      zoho-access plan --out plan.json --report html=review.html
      zoho-access plan --base origin/main --policy policies/
    """
    if base is None:
        return reports.write(judge(*_read(files, snapshot), terms))
    from zoho_access.cli.review import tell_of_renames
    from zoho_access.engine.reviewing import judge_since
    from zoho_access.review.revision import Revision

    revision = Revision(base, files)  # first, so that a wrong ref costs no call
    judged = judge_since(revision, *_read(files, snapshot), terms)
    tell_of_renames(revision)
    return reports.write(judged)


def _read(files: tuple[Path, ...], snapshot: Path | None) -> tuple[Desired, Org]:
    with AccessFiles(files) as parsing, console.progress("Reading users") as progress:
        from zoho_access.engine.reading import read_both  # only now, so that the parse has a head start

        return read_both(parsing, snapshot=snapshot, progress=progress)
