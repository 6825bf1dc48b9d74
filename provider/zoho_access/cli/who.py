"""`zoho-access who`"""

from pathlib import Path

import click

from zoho_access.access.who_can import what_can, who_can
from zoho_access.cli import console, options
from zoho_access.engine.reading import everything, read_live
from zoho_access.kinds.base.comparison import Comparison
from zoho_access.kinds.profile.wire import PERMISSIONS_OF
from zoho_access.model.dates import today
from zoho_access.model.desired import Desired
from zoho_access.model.org import Wanted
from zoho_access.plan.views import live_view
from zoho_access.report import who_can as answers
from zoho_access.zoho.reading import UNLISTED_USERS


@click.command()
@click.argument("words", metavar="EMAIL | [can] PERMISSION", nargs=-1, required=True)
@options.snapshot
@options.format_of("text", "json")
def who(words: tuple[str, ...], snapshot: Path | None, format: str) -> None:
    """Say who holds a permission, or what one person can do and through what.

    \b
    Examples:
      zoho-access who can export leads
      zoho-access who 'Manage_*' --format json
      zoho-access who bo@example.com --snapshot org.json
    """
    parts = " ".join(words).rstrip("? ").split()
    question = " ".join(parts[1:] if parts[1:] and parts[0].lower() in ("can", "is") else parts)
    about_a_person = "@" in question
    wanted = Wanted(optional=everything().optional) if about_a_person else Wanted(required=frozenset({"profiles"}))
    with console.progress("Reading users") as progress:
        org = read_live(wanted, snapshot=snapshot, progress=progress)
    view = live_view(Comparison(Desired(users=()), org, today()))
    of_permissions = [gap for gap in org.not_checked if gap.what.startswith(PERMISSIONS_OF)]
    answer = what_can(view, question) if about_a_person else who_can(view, question, whole=not of_permissions)
    gaps = [gap for gap in org.not_checked if about_a_person or gap in of_permissions or gap.what == UNLISTED_USERS]
    if format == "json":
        console.emit(answers.as_json(answer, gaps))
    else:
        console.show(answers.as_text(answer, gaps, console.look()))
