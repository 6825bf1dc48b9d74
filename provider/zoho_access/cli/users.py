"""`zoho-access users`"""

import re
from datetime import datetime, time

import click

from zoho_access.cli import console, options
from zoho_access.engine.reading import find_users, open_transport
from zoho_access.model.dates import parse_day
from zoho_access.model.org import USER_TYPES
from zoho_access.report import users as user_list


def _moment(context: click.Context, parameter: click.Parameter, text: str | None) -> datetime | None:
    if text is None:
        return None
    try:
        return datetime.fromisoformat(text.strip()) if ":" in text else datetime.combine(parse_day(text), time())
    except ValueError:
        raise click.BadParameter(f"'{text}' is neither like 2027-01-09 nor like 2027-01-09T10:00+01:00.") from None


@click.command()
@click.argument("id", required=False)
@click.option(
    "--type",
    type=click.Choice(USER_TYPES, case_sensitive=False),
    default="AllUsers",
    metavar="TYPE",
    help=f"Which users to list: {', '.join(USER_TYPES)}.  [default: AllUsers]",
)
@click.option("--ids", metavar="ID,ID", multiple=True, help="Only the users with these ids. Repeatable.")
@click.option(
    "--modified-since",
    metavar="TIME",
    callback=_moment,
    help="Only users changed since this day or time, which is in UTC unless it has an offset.",
)
@options.format_of("table", "json", "csv")
def users(id: str | None, type: str, ids: tuple[str, ...], modified_since: datetime | None, format: str) -> None:
    """List Zoho's users, or show the one with this ID.

    With --format json, each user has all the fields that Zoho sent.

    \b
    Examples:
      zoho-access users --type AdminUsers
      zoho-access users --modified-since 2027-01-09 --format csv
    """
    listed_ids = re.findall(r"[^,\s]+", ",".join(ids)) if ids else None
    with open_transport(None) as transport, console.progress("Reading users") as progress:
        found = find_users(transport, type, id, listed_ids, modified_since, progress)
    if format == "table":
        console.show(user_list.as_table(found))
    else:
        console.emit(user_list.as_json(found) if format == "json" else user_list.as_csv(found))
