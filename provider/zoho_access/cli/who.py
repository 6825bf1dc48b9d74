"""`zoho-access who`"""

from pathlib import Path

import click

from zoho_access.access.who_can import Abilities, Holders, what_can, who_can
from zoho_access.access.who_sees import Viewers, wanted_to_see, who_sees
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
@click.argument("words", metavar="EMAIL | [can] PERMISSION | can see MODULE[.FIELD]", nargs=-1, required=True)
@options.snapshot
@options.format_of("text", "json")
def who(words: tuple[str, ...], snapshot: Path | None, format: str) -> None:
    """Show who has a permission, who sees a module's records or a field, or what one person can do.

    \b
    Examples:
      zoho-access who can export leads
      zoho-access who can see Deals
      zoho-access who can see Contacts.Phone
      zoho-access who 'Manage_*' --format json
      zoho-access who bo@example.com --snapshot org.json
    """
    parts = " ".join(words).rstrip("? ").split()
    question = " ".join(parts[1:] if parts[1:] and parts[0].lower() in ("can", "is") else parts)
    verb, _, rest = question.partition(" ")
    about_a_person, seen = "@" in question, rest.replace(" ", "_") if verb.lower() in ("see", "sees") else ""
    wanted = Wanted(optional=everything().optional) if about_a_person else Wanted(required=frozenset({"profiles"}))
    wanted = wanted_to_see(seen) if seen else wanted
    with console.progress("Reading users") as progress:
        org = read_live(wanted, snapshot=snapshot, progress=progress)
    view = live_view(Comparison(Desired(users=()), org, today()))
    of_permissions = [gap for gap in org.not_checked if gap.what.startswith(PERMISSIONS_OF)]
    gaps = list(org.not_checked)
    answer: Viewers | Abilities | Holders
    if seen:
        answer = who_sees(view, seen, by_reporting_lines=not (org.info and org.info.hierarchy == "Role_Hierarchy"))
    elif about_a_person:
        answer = what_can(view, question)
    else:
        answer = who_can(view, question, whole=not of_permissions)
        gaps = [gap for gap in gaps if gap in of_permissions or gap.what == UNLISTED_USERS]
    if format == "json":
        console.emit(answers.as_json(answer, gaps))
    else:
        console.show(answers.as_text(answer, gaps, console.look()))
