"""Errors whose text is ready to show: each names a cause and a cure."""

from collections.abc import Iterable
from typing import NamedTuple

from zoho_access.model.wording import COMMAND_LINE, Phrase, Wording

SCOPE_MISSING = "OAUTH_SCOPE_MISMATCH"
FORBIDDEN = ("NO_PERMISSION", "FORBIDDEN", "PERMISSION_DENIED", "AUTHORIZATION_FAILED")
_MOST_PROBLEMS_SHOWN = 100
_MOST_REASONS_SHOWN = 20


class ZohoAccessError(Exception):
    """Anything that stops a run. The command line prints it and exits with 1."""

    def worded(self, wording: Wording) -> str:
        """The message in the words of one door."""
        return str(self)


class Problem(NamedTuple):
    """One fault in a user's file. A line or column of 0 is unknown."""

    file: str
    line: int
    column: int
    message: str

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        return f"{place}: {one_line(self.message)}" if place else one_line(self.message)


class InputError(ZohoAccessError):
    """All that is wrong with a user's files, reported at once."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(sorted(set(problems)))
        lines = [str(problem) for problem in self.problems[:_MOST_PROBLEMS_SHOWN]]
        if hidden := len(self.problems) - len(lines):
            lines.append(f"... and {hidden} more.")
        super().__init__("\n".join(lines))

    @classmethod
    def at(cls, file: object, message: str, line: int = 0, column: int = 0) -> "InputError":
        return cls([Problem(str(file), line, column, message)])


class ZohoError(ZohoAccessError):
    """Zoho could not be reached, refused a call, or sent less than the whole answer."""

    def __init__(self, message: str, *, code: str = "", status: int = 0) -> None:
        super().__init__(one_line(message))
        self.code = code
        self.status = status

    @property
    def is_out_of_reach(self) -> bool:
        """Whether these credentials or this API version can never make the call, as opposed to a fault."""
        return self.status == 404 or self.code in (
            SCOPE_MISSING,
            *FORBIDDEN,
            "INVALID_URL_PATTERN",
            "API_NOT_SUPPORTED",
        )


class RefusedError(ZohoAccessError):
    """A guard, a policy or a moved org stopped an apply before its first write."""

    def __init__(self, cause: str, reasons: Iterable[str | Phrase] = (), cures: Iterable[str | Phrase] = ()) -> None:
        """Without `reasons`, the cause is a whole message."""
        self.cause, self.reasons, self.cures = cause, tuple(reasons), tuple(cures)
        super().__init__(self.worded(COMMAND_LINE))

    def worded(self, wording: Wording) -> str:
        reasons, cures = (
            [each if isinstance(each, str) else each.worded(wording) for each in part]
            for part in (self.reasons, self.cures)
        )
        lines = [f"  {one_line(reason)}" for reason in reasons[:_MOST_REASONS_SHOWN]]
        if hidden := len(reasons) - len(lines):
            lines.append(f"  ... and {hidden:,} more.")
        return "\n".join([f"{self.cause}, so {wording.nothing_written}:" if lines else self.cause, *lines, *cures])


def one_line(text: str) -> str:
    """Keep foreign text from starting a line of its own in a message."""
    return " ".join(text.splitlines())
