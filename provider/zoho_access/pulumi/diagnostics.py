"""What a roster prints under Diagnostics."""

from collections.abc import Callable, Container, Iterable, Iterator
from itertools import groupby
from typing import Protocol

from zoho_access.model.plan import Plan
from zoho_access.model.text import listed
from zoho_access.pulumi.lines import entry_line, safe, write_lines
from zoho_access.report import effects
from zoho_access.report.entries import Entry, entries
from zoho_access.report.words import headline, plan_line, scope_lines, verdict_line

_MOST_MESSAGES = 100  # each is a call to the engine, so further lines share one


class Log(Protocol):
    def info(self, message: str, /) -> None: ...

    def warn(self, message: str, /) -> None: ...


def show_findings(log: Log, who: str, plan: Plan, hidden: Container[str]) -> None:
    """`hidden` holds the emails of users with a secret argument."""
    log.info(safe(f"{who}, {headline(plan)}"))
    _send(log.info, map(safe, _effect_lines(plan, hidden)))
    # A refusal is an error where it matters, in enforce mode.
    shown = sorted((each for each in entries(plan) if each.rule != "guard-refusal"), key=lambda each: not each.finding)
    for failing, group in groupby(shown, lambda each: each.status == "failing"):
        lines = (entry_line(_masked(each) if each.subject in hidden else each) for each in group)
        _send(log.warn if failing else log.info, (safe(line) for line in lines))
    _send(log.info, map(safe, [*scope_lines(plan), verdict_line(plan)]))


def show_writes(log: Log, plan: Plan, *, enforcing: bool, whole: bool, users_write: bool) -> None:
    """The roster's own. Those of its users show as changes of these resources."""
    if not whole:
        log.warn("Some arguments of its users are not known yet, so only `up` can check them.")
    if enforcing:
        _send(log.info, (f"up: {line}" for line in write_lines(plan)))
        if plan.resource_changes or (plan.left_alone and not users_write):
            log.info(safe(plan_line(plan)))
    elif plan.writes:
        log.info("In audit mode, this roster writes nothing.")


def show_outcome(log: Log, plan: Plan) -> None:
    (log.warn if plan.failing else log.info)(f"After the update: {verdict_line(plan)}")


def _effect_lines(plan: Plan, hidden: Container[str]) -> Iterator[str]:
    if (summary := effects.summary(plan)) is None:
        return
    # What somebody gains would give away a role or profile that was passed as a secret.
    secret = sorted({who for line in summary.lines for who in line.subjects if who in hidden})
    told = (line._replace(subjects=[who for who in line.subjects if who not in hidden]) for line in summary.lines)
    lines, notes = summary._replace(lines=[line for line in told if line.subjects]).folded()
    yield from [f"{summary.heading}:"] if summary.lines else []
    yield from (f"{line.sentence} ({line.who})" for line in lines)
    yield from [f"The gains and losses of {listed(secret)} are [secret]."] if secret else []
    yield from notes


def _masked(entry: Entry) -> Entry:
    return entry._replace(message="[secret]", finding=None)


def _send(send: Callable[[str], None], lines: Iterable[str]) -> None:
    messages = list(lines)
    if len(messages) > _MOST_MESSAGES:
        messages[_MOST_MESSAGES:] = ["\n".join(messages[_MOST_MESSAGES:])]
    for message in messages:
        send(message)
