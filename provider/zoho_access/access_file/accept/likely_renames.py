"""What `accept` leaves alone because it may be a rename: taking it as two would drop all that the entry says."""

from collections.abc import Iterator, Sequence

from zoho_access.kinds import KINDS
from zoho_access.kinds.base.likeness import ways_out_of
from zoho_access.model.findings import Finding
from zoho_access.model.problems import rename_key


class LikelyRenames:
    def __init__(self, findings: Sequence[Finding]) -> None:
        self._findings = [each for each in findings if each.rule == "likely-rename"]
        self._names = {
            rename_key(_noun(each.subject), name or "")
            for each in self._findings
            for name in (each.desired, each.actual)
        }

    def held_back(self) -> Iterator[tuple[str, str, str]]:
        """The two subjects of each, and what completes "Accepting it would"."""
        for each in self._findings:
            kind, name, other = KINDS[_noun(each.subject)], each.desired or "", each.actual or ""
            reason = f"treat {name} and {other} as two, though they look like one that was renamed."
            yield each.subject, kind.subject(other), f"{reason} {ways_out_of(kind, name, other)}"

    def touch(self, finding: Finding) -> bool:
        """Whether it is about one of them, or names one as a value."""
        if not self._names:
            return False
        kind = KINDS[_noun(finding.subject)]
        own = rename_key(kind.noun, finding.subject.removeprefix(kind.subject("")))
        return not self._names.isdisjoint([own, *(rename_key(*each) for each in kind.named_by(finding))])


def _noun(subject: str) -> str:
    noun = subject.partition(":")[0]
    return noun if noun in KINDS else "user"
