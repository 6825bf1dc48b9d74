"""`zoho-access apply`"""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import timedelta
from pathlib import Path

import click

from zoho_access.apply import preflight, saved
from zoho_access.apply import run as applying
from zoho_access.changes.guards import Allowance, allowing
from zoho_access.changes.staleness import with_date_refusals
from zoho_access.cli import console, options
from zoho_access.engine.judging import Terms, judge
from zoho_access.engine.reading import open_transport, read_both
from zoho_access.model.dates import duration_words, parse_duration, today
from zoho_access.model.errors import InputError, RefusedError, ZohoAccessError
from zoho_access.model.org import Org
from zoho_access.model.plan import Plan
from zoho_access.model.text import counted
from zoho_access.report import outcome, text
from zoho_access.report.folding import Detail
from zoho_access.zoho.threads import Stop

_SETTLED_BY_A_SAVED_PLAN = {"files": "--file", "fail_on": "--fail-on", "strict": "--strict", "policies": "--policy"}
_STOPPING = b"\nStopping: no new write is sent. Checking those that were. Press Ctrl-C again to quit at once.\n"


def _duration(context: click.Context, parameter: click.Parameter, text: str | None) -> timedelta | None:
    try:
        return None if text is None else parse_duration(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


@click.command()
@click.argument("saved_plan", metavar="[PLAN]", type=options.PATH, required=False)
@click.option("--yes", is_flag=True, help="Do not ask first. You need this in CI, where there is no terminal.")
@click.option(
    "--allow-removals",
    type=click.IntRange(min=0),
    metavar="N",
    help="Let up to N users be deactivated or lose admin rights, even if the guards allow fewer.",
)
@click.option("--max-age", metavar="TIME", callback=_duration, help="Refuse a saved plan older than this, such as 12h.")
@options.files
@options.terms
@options.format_of("text", "json")
@options.show_all
def apply(
    saved_plan: Path | None,
    yes: bool,
    allow_removals: int | None,
    max_age: timedelta | None,
    files: tuple[Path, ...],
    terms: Terms,
    format: str,
    show_all: bool,
) -> int:
    """Make Zoho match the access file, or carry out a PLAN that `plan --out` saved.

    It shows the changes and asks first, and it never deletes anything. Exits with 1 if it refused to start or a
    change failed. Exits with 2 if it made its changes, but drift remains that it cannot fix.

    \b
    Examples:
      zoho-access apply
      zoho-access plan --out plan.json
      zoho-access apply plan.json --yes
    """
    plan, org = (_open(saved_plan), None) if saved_plan else _plan_now(files, terms)
    allowance = Allowance(allow_removals)
    for_a_program = format == "json"
    shown = with_date_refusals(allowing(plan, allowance), today())
    detail = Detail.ALL if show_all else Detail.EVERY_NAME
    console.show(text.render(shown, console.look(err=for_a_program), detail) + "\n", err=for_a_program)
    if saved_plan:
        console.show(f"{_age_line(plan)}\n\n", err=for_a_program)
    preflight.check_age(plan, max_age)
    preflight.check_plan(plan, terms.day)
    if plan.writes and not yes:
        if org:
            preflight.check_org(plan, org, allowance)
        _ask(plan)
        preflight.check_age(plan, max_age)
        org = None  # it may have changed while the question stood
    try:
        with (
            open_transport(None, plan.org.datacenter, applying.scopes_for(plan)) as transport,
            console.progress("Applying", logged_as="writes") as progress,
            _stop_on_signal() as stop,
        ):
            applied = applying.apply(
                plan, transport, org=org, allowance=allowance, day=terms.day, progress=progress, stop=stop
            )
    except KeyboardInterrupt:
        raise ZohoAccessError("Interrupted. Some changes may have been made: run apply again to finish.") from None
    if for_a_program:
        console.emit(outcome.as_json(applied.result))
    else:
        console.show(outcome.as_text(applied.result, console.look(), Detail.ALL if show_all else Detail.BRIEF))
    return applied.result.exit_code


@contextmanager
def _stop_on_signal() -> Iterator[Stop]:
    """The first Ctrl-C or SIGTERM stops the writes, and lets apply report on them. The second quits."""
    stop = Stop()

    def handle(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()
        with suppress(OSError):
            os.write(2, _STOPPING)  # the signal may have come in the middle of a write to sys.stderr

    with ExitStack() as restore:
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                with suppress(ValueError):  # off the main thread
                    restore.callback(signal.signal, number, signal.signal(number, handle))
        yield stop


def _age_line(plan: Plan) -> str:
    since = f"Zoho was read on {plan.read_at:%Y-%m-%d at %H:%M %Z}" if plan.read_at else f"counted from {plan.as_of}"
    return f"This plan is {duration_words(preflight.age_of(plan))} old ({since})."


def _open(path: Path) -> Plan:
    if given := [flag for name, flag in _SETTLED_BY_A_SAVED_PLAN.items() if options.was_given(name)]:
        raise click.UsageError(f"A saved plan is applied as it was reviewed, so {given[0]} has no effect. Drop one.")
    try:
        return saved.load(path)
    except InputError:
        if path.suffix.lower() in (".yaml", ".yml") or path.is_dir():
            advice = f"PLAN is a saved plan. For access files, write: zoho-access apply -f {path}"
            raise click.UsageError(advice) from None
        raise


def _plan_now(files: tuple[Path, ...], terms: Terms) -> tuple[Plan, Org]:
    with console.progress("Reading users") as progress:
        desired, org = read_both(files, progress=progress)
    return judge(desired, org, terms), org


def _ask(plan: Plan) -> None:
    if not console.is_terminal(sys.stdin):
        raise RefusedError("There is no terminal to ask on, so nothing was written. Review the plan, then pass --yes.")
    console.show(f"Make {counted(len(plan.writes), 'change')} in Zoho? Type yes: ", err=True)
    if sys.stdin.readline().strip().lower() not in ("yes", "y"):
        raise RefusedError("The answer was not yes, so nothing was written.")
