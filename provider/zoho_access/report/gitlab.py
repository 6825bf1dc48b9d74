"""GitLab's Code Quality report, which a merge request shows beside its diff."""

import json

from zoho_access.model.findings import Severity
from zoho_access.model.plan import Plan
from zoho_access.model.text import printable
from zoho_access.report.entries import Entry, anchor, entries, fingerprinted

_SEVERITIES = dict(zip(Severity, ("blocker", "critical", "major", "minor", "info"), strict=True))


def render(plan: Plan) -> str:
    items = ",\n".join(_item(entry, fingerprint, plan) for entry, fingerprint in fingerprinted(plan, entries(plan)))
    return f"[\n{items}\n]\n" if items else "[]\n"


def _item(entry: Entry, fingerprint: str, plan: Plan) -> str:
    place = anchor(entry, plan)
    item = {
        "description": printable(entry.text),
        "check_name": printable(entry.rule),
        "fingerprint": fingerprint,
        "severity": "info" if entry.status == "waived" else _SEVERITIES[entry.severity],
        "location": {"path": printable(place.file), "lines": {"begin": place.line}},
    }
    return json.dumps(item)
