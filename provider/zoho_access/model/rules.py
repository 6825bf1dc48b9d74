"""The rules that belong to no one kind. Each kind has its own beside these, and all ids are a public promise."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from zoho_access.model.findings import Finding, Severity


class Rule(NamedTuple):
    severity: Severity
    description: str


def rule_table(**by_severity: dict[str, str]) -> dict[str, Rule]:
    """Takes each rule's description by its id, under its severity: `high={"wrong-role": "..."}`."""
    return {rule: Rule(Severity(name), text) for name, rules in by_severity.items() for rule, text in rules.items()}


def finding_of(rules: Mapping[str, Rule], rule: str, subject: str, message: str, **details: Any) -> Finding:
    """A finding at its rule's severity, unless `details` give another."""
    details.setdefault("severity", rules[rule].severity)
    return Finding(rule=rule, subject=subject, message=message, **details)


NAME_RULES = rule_table(
    high={"duplicate-name": "Several objects of one kind have a name that the file relies on"},
    low={
        "renamed": "An object has another name in Zoho than in the file",
        "wrong-field": "Any other declared value differs",
    },
    info={
        "unknown-name": "The file names a role or profile that the org lacks, where it has no effect today",
        "likely-rename": "An entry that Zoho lacks looks like something that the file does not declare",
    },
)

NOTICE_RULES = rule_table(
    high={
        "loosened-control": "A change weakens a policy, guard, waiver or other control",
        "not-checked": "Something could not be read, so the verdict does not cover it",
    },
    info={
        "inactive-manager": "The file gives somebody a manager whom it declares inactive",
        "ended-waiver": "A waiver's last day has passed",
        "unused-waiver": "A waiver excuses no finding",
        "ending-waiver": "A waiver ends within a week",
        "ending-elevation": "An elevation ends within a week",
    },
)

POLICY_RULES = rule_table(
    high={
        "max-admins": "There are more admins than allowed",
        "min-admins": "There are fewer admins than required",
        "allowed-domains": "A user's email is outside the allowed domains",
        "admin-domains": "An admin's email is outside the domains allowed for admins",
        "role-profiles": "A user holds a profile that their role may not hold",
        "forbidden-pairs": "A user holds a forbidden pair of role and profile",
        "permission-holders": "A user has a permission that is only for other roles or people",
        "forbidden-permission-pairs": "A user has two permissions that nobody may hold together",
        "max-sharing": "A module's default sharing is wider than allowed",
        "max-elevation-days": "An elevation lasts longer than allowed",
    },
    medium={
        "required-meta": "A user lacks a required meta key",
        "max-invitation-days": "An invitation has been open for too long",
        "active-manager": "A user has no active manager",
        "no-manager-cycles": "Managers report to each other in a circle",
    },
)

# The value that each built-in policy takes under `policies:`.
POLICY_SHAPES: dict[str, Any] = {
    "max-admins": int,
    "min-admins": int,
    "allowed-domains": list[str],
    "admin-domains": list[str],
    "role-profiles": dict[str, list[str]],  # role: the profiles that it may hold
    "forbidden-pairs": list[dict[str, str]],  # each {role: ..., profile: ...}
    "permission-holders": dict[str, dict[str, list[str]]],  # permission: {roles: ..., users: ...}
    "forbidden-permission-pairs": list[tuple[str, str]],
    "max-sharing": dict[str, str],  # module: its widest default
    "max-elevation-days": int,
    "required-meta": list[str],
    "max-invitation-days": int,
    "active-manager": bool,
    "no-manager-cycles": bool,
}
