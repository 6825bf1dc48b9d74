"""What a check came to, and the one issue that follows it. The same on every host."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from rest import StepError

_FAILED = "### ❌ The check failed, so nothing is known about access"
_EARLIER = "<!-- last completed check -->"


class Check(NamedTuple):
    verdict: str  # clean, drift or error
    reports: Path
    url: str  # of the run

    def text(self) -> str:
        if self.verdict == "error":
            return f"{_FAILED}\n\n[The log]({self.url}) says why.\n"
        report = (self.reports / "report.md").read_text(encoding="utf-8")
        return f"{report}\n[The run]({self.url}) has the log.\n"

    def state(self) -> str:
        """Differs between two checks when there is news."""
        if self.verdict != "drift":
            return self.verdict
        keys = ("rule", "subject", "field", "desired", "actual")
        findings = [each for each in _plan(self.reports)["findings"] if each["severity"] != "info"]
        facts = sorted(json.dumps([*map(each.get, keys), bool(each.get("waiver"))]) for each in findings)
        return hashlib.sha256("".join(facts).encode()).hexdigest()[:16]


class Issues(Protocol):
    def find(self, marker: str) -> tuple[int, str] | None:
        """The number and text of our own open issue that starts with the marker."""

    def open(self, title: str, text: str) -> None: ...

    def update(self, number: int, title: str, text: str, *, close: bool) -> None: ...

    def comment(self, number: int, text: str) -> None: ...


def verdict_of(exit_code: int, reports: Path) -> str:
    """An exit code counts only when a saved plan says the same."""
    claimed = {0: "clean", 2: "drift"}.get(exit_code)
    try:
        return claimed if claimed and _plan(reports)["verdict"] == claimed else "error"
    except (OSError, ValueError, KeyError):
        return "error"


def marker_for(kind: str, name: str) -> str:
    if not re.fullmatch(r"([A-Za-z0-9]+([ ._-][A-Za-z0-9]+)*)?", name) or len(name) > 60:
        raise StepError("The name takes up to 60 letters and digits, with single spaces, dots or dashes between them.")
    return f"<!-- zoho-access {kind} [{name}] -->"


def track(issues: Issues, check: Check, name: str) -> str:
    """Open, update or close the issue, and say which. Only a completed, clean check closes it."""
    marker, state = marker_for("drift", name), f"<!-- {check.state()} -->"
    found = issues.find(marker)
    title = "Zoho CRM access: " + ("the check failed" if check.verdict == "error" else "drift")
    title += f" ({name})" if name else ""
    if found is None and check.verdict == "clean":
        return "No drift, and no open issue."
    if found is None:
        issues.open(title, f"{marker}\n{state}\n{_body(check, '')}")
        return "Opened an issue."
    number, before = found
    issues.update(number, title, f"{marker}\n{state}\n{_body(check, before)}", close=check.verdict == "clean")
    # An edit notifies nobody. Only the second line counts, since a name in the report could imitate it.
    if before.splitlines()[1:2] != [state]:
        news = {"clean": "The drift is gone", "drift": "The findings have changed", "error": "The check failed"}
        issues.comment(number, f"{news[check.verdict]}: see [the run]({check.url}) and the description above.")
    return f"{'Closed' if check.verdict == 'clean' else 'Updated'} issue {number}."


def _body(check: Check, before: str) -> str:
    if check.verdict != "error":
        return f"{_EARLIER}\n\n{check.text()}"
    # The findings that were last seen stay: a failed check does not make them go away.
    earlier = before.partition(_EARLIER)[2]
    return f"\n{check.text()}" + (f"\nThe last check that completed said:\n\n{_EARLIER}{earlier}" if earlier else "")


def _plan(reports: Path) -> Any:
    return json.loads((reports / "plan.json").read_bytes())
