"""One fact that needs attention, and the waiver that may excuse it."""

from datetime import date
from enum import StrEnum
from fnmatch import fnmatchcase
from typing import Literal

from msgspec import Struct

from zoho_access.model.errors import ZohoAccessError
from zoho_access.model.text import email_key, name_key


class Severity(StrEnum):
    CRITICAL = "critical"
    HIGH = "high"
    MEDIUM = "medium"
    LOW = "low"
    INFO = "info"

    @property
    def rank(self) -> int:
        """Higher is worse."""
        return _RANKS[self]

    @classmethod
    def named(cls, name: str) -> "Severity":
        try:
            return cls(str(name).strip().lower())
        except ValueError:
            raise ZohoAccessError(f"There is no severity '{name}'. Choose one of: {', '.join(cls)}.") from None


_RANKS = {severity: rank for rank, severity in enumerate(reversed(Severity))}


class Location(Struct, frozen=True, gc=False):
    file: str  # with forward slashes
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class LastModified(Struct, frozen=True, gc=False):
    """Who last modified the user in Zoho, which need not be who changed a given field."""

    by: str | None
    at: str | None


class Waiver(Struct, frozen=True, kw_only=True):
    rule: str
    subject: str  # * and ? are wildcards
    reason: str
    until: date
    actual: str | None = None  # when given, the one value in Zoho that it excuses
    location: Location | None = None

    @property
    def is_pattern(self) -> bool:
        return "*" in self.subject or "?" in self.subject

    def covers(self, finding: "Finding") -> bool:
        """Whether it names the finding, whatever the day."""
        if self.rule != finding.rule:
            return False
        if self.actual is not None and _value_key(self.actual) != _value_key(finding.actual or ""):
            return False
        key = email_key if "@" in finding.subject else name_key
        return fnmatchcase(key(finding.subject), key(self.subject).replace("[", "[[]"))


def _value_key(text: str) -> str:
    """A permission is reported as on or off, and the file spells those true and false too."""
    key = email_key(text) if "@" in text else name_key(text)
    return {"true": "on", "yes": "on", "false": "off", "no": "off"}.get(key, key)


class Finding(Struct, frozen=True, kw_only=True):
    rule: str
    severity: Severity
    subject: str  # a lower-case email; a kind and a name, such as role:Sales; or org
    message: str  # stands alone, next to the subject
    field: str | None = None
    desired: str | None = None
    actual: str | None = None
    location: Location | None = None
    last_modified: LastModified | None = None
    waiver: Waiver | None = None
    source: Literal["zoho", "file"] = "zoho"  # which side is at fault
    fixed_by_apply: bool = False
    introduced: bool | None = None  # with a base revision: whether the change since then causes it

    def fails(self, threshold: Severity) -> bool:
        return self.waiver is None and self.severity.rank >= threshold.rank

    @property
    def identity(self) -> tuple[str, ...]:
        """What stays the same from one run to the next."""
        return self.rule, self.subject, self.source, self.field or "", self.desired or "", self.actual or ""
