"""What a roster prints under Diagnostics."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from itertools import chain, groupby
from typing import Protocol

from msgspec.structs import replace

from zoho_access.model.findings import Finding
from zoho_access.model.plan import Plan
from zoho_access.model.text import listed
from zoho_access.pulumi.lines import admin_lines, change_line, entry_line, safe
from zoho_access.report import effects
from zoho_access.report.entries import Entry, entries
from zoho_access.report.folding import Detail, Folding, Group, change_words, finding_words
from zoho_access.report.terminal import wrapped_names
from zoho_access.report.words import headline, plan_line, scope_lines, verdict_line

_WIDTH_OF_NAMES = 1000
_MOST_MESSAGES = 100  # each is a call to the engine, so further lines share one


class Log(Protocol):
    def info(self, message: str, /) -> None: ...

    def warn(self, message: str, /) -> None: ...


def show_findings(log: Log, who: str, plan: Plan, hidden: Container[str]) -> None:
    """`hidden` holds the emails of users with a secret argument."""
    log.info(safe(f"{who}, {headline(plan)}"))
    _send(log.info, map(safe, _effect_lines(plan, hidden)))
    # A refusal is an error where it matters, in enforce mode.
    said = (each for each in entries(plan) if each.rule != "guard-refusal")
    shown = sorted(
        (_masked(each) if each.subject in hidden else each for each in said), key=lambda each: not each.finding
    )
    groups = Folding(plan, Detail.EVERY_NAME).findings(each.finding for each in shown if each.finding)
    by_first = {id(group.first): group for group in groups}
    for failing, alike in groupby(shown, lambda each: each.status == "failing"):
        lines = (line for each in alike for line in _entry_lines(each, by_first))
        _send(log.warn if failing else log.info, map(safe, lines))
    _send(log.info, map(safe, [*scope_lines(plan), verdict_line(plan)]))


def show_writes(log: Log, plan: Plan, *, enforcing: bool, whole: bool, users_write: bool) -> None:
    """The roster's own. Those of its users show as changes of these resources."""
    if not whole:
        log.warn("Some arguments of its users are not known yet, so only `up` can check them.")
    if enforcing:
        _send(log.info, (f"up: {line}" for line in chain(admin_lines(plan), _change_lines(plan))))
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


def _entry_lines(entry: Entry, groups: Mapping[int, Group[Finding]]) -> Iterator[str]:
    group = groups.get(id(entry.finding))
    if group and group.names:
        who, message = finding_words(group)
        found = replace(group.first, last_modified=None)
        yield entry_line(entry._replace(subject=who, message=message, location=None, finding=found))
        yield from _name_lines(group.names)
    elif group or entry.finding is None:
        yield entry_line(entry)


def _change_lines(plan: Plan) -> Iterator[str]:
    for group in Folding(plan, Detail.EVERY_NAME).changes(plan.writes):
        if group.names:
            yield from map(safe, [change_words(group), *_name_lines(group.names)])
        else:
            yield change_line(group.first)


def _name_lines(names: Sequence[str]) -> list[str]:
    """Every name, since a preview is where a change is approved. Pulumi's own display wraps long lines."""
    return [f"  {line}" for line in wrapped_names(names, _WIDTH_OF_NAMES)]


def _masked(entry: Entry) -> Entry:
    return entry._replace(message="[secret]", finding=None)


def _send(send: Callable[[str], None], lines: Iterable[str]) -> None:
    messages = list(lines)
    if len(messages) > _MOST_MESSAGES:
        messages[_MOST_MESSAGES:] = ["\n".join(messages[_MOST_MESSAGES:])]
    for message in messages:
        send(message)
