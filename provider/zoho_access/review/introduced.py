"""Tells what a change to the file causes from what was there before it."""

from collections.abc import Hashable, Iterator

from msgspec.structs import replace

from zoho_access.kinds import RULES
from zoho_access.model.findings import Finding
from zoho_access.model.plan import Change, Plan


class Introduced:
    """Keeps only what is needed of the earlier file's plan, so that two plans are never in memory together."""

    def __init__(self, earlier: Plan | None) -> None:
        self._findings = {_gist(each) for each in earlier.findings} if earlier else set()
        self._parts = {part for each in earlier.resource_changes for part in _parts(each)} if earlier else set()

    def marked(self, plan: Plan) -> Plan:
        return replace(
            plan,
            findings=tuple(replace(each, introduced=_gist(each) not in self._findings) for each in plan.findings),
            resource_changes=tuple(
                replace(each, introduced=not self._parts.issuperset(_parts(each))) for each in plan.resource_changes
            ),
        )


def _gist(finding: Finding) -> Hashable:
    """Our own messages name files, which may have moved. A team's rule has only its message to tell two apart."""
    return finding.identity, "" if finding.rule in RULES else finding.message


def _parts(change: Change) -> Iterator[Hashable]:
    yield change.address, change.change.actions, change.manual is None
    for key, value in change.change.after.items():
        items = value.items() if isinstance(value, dict) else [(key, repr(value))]
        yield from ((change.address, key, *item) for item in items)
