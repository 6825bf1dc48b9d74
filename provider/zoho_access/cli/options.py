"""Options that several commands share."""

from collections.abc import Callable
from datetime import date
from functools import wraps
from pathlib import Path
from typing import Any

import click

from zoho_access.access_file.load import DEFAULT_FILE
from zoho_access.engine.judging import Terms
from zoho_access.files import as_path, explained
from zoho_access.model.dates import parse_day, today
from zoho_access.model.findings import Severity
from zoho_access.model.org import Wanted
from zoho_access.model.scalars import is_api_name
from zoho_access.policy.loading import load_rules


class _Path(click.Path):
    """Our own readers and writers say what is wrong with a path, except where no command could even look at it."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        path = as_path(value)
        with explained(path, "reached"):
            path.exists()
        return path


PATH = _Path()


def _day(context: click.Context, parameter: click.Parameter, text: str | None) -> date:
    try:
        return today() if text is None else parse_day(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _staff_lists(context: click.Context, parameter: click.Parameter, paths: tuple[Path, ...]) -> object:
    if not paths:
        return None
    from zoho_access.people.lists import StaffLists

    return StaffLists(paths)


def _field_modules(context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> Wanted:
    from zoho_access.kinds.field import FIELD

    names = [name.strip() for value in values for name in value.split(",")]
    if wrong := [name for name in names if not is_api_name(name)]:
        raise click.BadParameter(f"'{wrong[0]}' is not a module's API name, such as Contacts.")
    return FIELD.wanted_in(names)


def _field_names(context: click.Context, parameter: click.Parameter, names: tuple[str, ...]) -> tuple[str, ...]:
    for name in names:
        if not name.isprintable() or '"' in name or "\\" in name:
            raise click.BadParameter(f"{name!r} is no field's API name. `zoho-access users --format json` shows them.")
    return names


files = click.option(
    "-f",
    "--file",
    "files",
    type=PATH,
    multiple=True,
    default=[DEFAULT_FILE],
    help=f"An access file, or a folder of them. Repeatable.  [default: {DEFAULT_FILE}]",
)
snapshot = click.option(
    "--snapshot", type=PATH, metavar="FILE", help="Read this snapshot, or a saved Get Users reply, instead of Zoho."
)
out = click.option("--out", type=PATH, metavar="FILE", help="Write to this file instead of standard output.")
fields = click.option(
    "--field",
    "fields",
    metavar="NAME",
    multiple=True,
    callback=_field_names,
    help="Include this field of each user, by its API name. Repeatable.",
)
field_permissions = click.option(
    "--field-permissions",
    metavar="MODULE",
    multiple=True,
    callback=_field_modules,
    help="Include this module's field permissions, by its API name. Each takes one more call. Repeatable.",
)
people = click.option(
    "--people",
    type=PATH,
    metavar="FILE",
    multiple=True,
    callback=_staff_lists,
    help="Find leavers with this staff list from HR: CSV, TSV, Excel or SCIM JSON. Repeatable.",
)
show_all = click.option(
    "--all", "show_all", is_flag=True, help="List each person separately, even when many have the same change."
)
as_of = click.option(
    "--as-of",
    metavar="DATE",
    callback=_day,
    help="Check start and end dates as if this were today.  [default: today in UTC]",
)


def format_of(*names: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    choice = click.Choice(names, case_sensitive=False)
    described = f"What to print: {', '.join(names[:-1])} or {names[-1]}.  [default: {names[0]}]"
    return click.option("--format", type=choice, default=names[0], metavar="NAME", help=described)


def terms(command: Callable[..., int]) -> Callable[..., int]:
    """Adds the options that make up `terms`. It takes in `people` too, where the command has that option."""

    @click.option(
        "--fail-on",
        type=click.Choice([each.value for each in Severity], case_sensitive=False),
        default="low",
        metavar="SEVERITY",
        help=f"Exit with 2 for findings of this severity or worse: {', '.join(Severity)}.  [default: low]",
    )
    @click.option("--strict", is_flag=True, help="Treat anything that could not be checked as a high finding.")
    @click.option(
        "--policy",
        "policies",
        type=PATH,
        multiple=True,
        help="Your own rules: a .py or .rego file, or a folder of them. Repeatable.",
    )
    @as_of
    @wraps(command)
    def with_terms(*, fail_on: str, strict: bool, policies: tuple[Path, ...], as_of: date, **others: Any) -> int:
        rules, lists = load_rules(policies), others.pop("people", None)
        chosen = Terms(day=as_of, fail_on=Severity(fail_on), strict=strict, rules=rules, people=lists)
        return command(terms=chosen, **others)

    return with_terms


def was_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
