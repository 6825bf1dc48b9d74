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
@click.option("--base", metavar="REF", help="Mark each finding as caused since this git revision, or as older.")
@options.terms
@chosen
def plan(files: tuple[Path, ...], snapshot: Path | None, base: str | None, terms: Terms, reports: Reports) -> int:
    """Compare Zoho with the access file, and report the drift. Writes nothing to Zoho.

    Exits with 0 when clean, 2 on drift, and 1 when it could not see everything.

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
