"""An ordered set of values, such as hidden, read_only and read_write. Zoho may have more than we know."""

from zoho_access.model.findings import Severity
from zoho_access.model.scalars import choice
from zoho_access.model.shapes import Scalar

FOREIGN = "zoho:"  # the file writes it before a word of Zoho's that we do not know, so that a typo stays an error


def foreign_word(text: str) -> str | None:
    return text[len(FOREIGN) :] or None if text.startswith(FOREIGN) else None


class Levels:
    """The narrowest comes first. An empty value is one that Zoho did not send."""

    def __init__(self, *names: str) -> None:
        self.names, known = names, choice(names)
        json = {"anyOf": [known.json, {"type": "string", "pattern": f"^{FOREIGN}."}]}
        self.shape = Scalar(known.what, json, lambda text: foreign_word(text) or known.convert(text))

    def rank(self, value: str) -> int:
        """One that we do not know counts as the widest."""
        return self.names.index(value) if value in self.names else len(self.names) - 1

    def may_exceed(self, value: str, limit: str) -> bool:
        """Whether it gives more than the limit, or that cannot be told."""
        return value != limit and (not {value, limit} <= set(self.names) or self.rank(value) > self.rank(limit))

    def written(self, value: str) -> str:
        return value if value in self.names else FOREIGN + value

    def caveat(self, *values: str) -> str:
        """A sentence to append to a message."""
        unknown = next((each for each in values if each and each not in self.names), None)
        return f" zoho-access does not know what {unknown} allows." if unknown else ""

    def why_not_writable(self, value: str) -> str | None:
        return None if value in self.names else f"apply writes no value that it does not know. Set {value} in Zoho."


def severity_of(wider: bool) -> Severity:
    return Severity.HIGH if wider else Severity.MEDIUM
