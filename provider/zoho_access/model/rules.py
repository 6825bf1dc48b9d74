"""Every rule id that the product itself reports. Ids are a public promise."""

from typing import Any, NamedTuple

from zoho_access.model.findings import Finding, Severity


class Rule(NamedTuple):
    severity: Severity
    description: str


def _table(severity: Severity, descriptions: dict[str, str]) -> dict[str, Rule]:
    return {rule: Rule(severity, text) for rule, text in descriptions.items()}


DRIFT_RULES = {
    **_table(
        Severity.CRITICAL,
        {"unexpected-admin": "Active or invited with an admin profile that the file does not grant today"},
    ),
    **_table(
        Severity.HIGH,
        {
            "unexpected-user": "Active or invited, and not declared",
            "not-deactivated": "Should be inactive, has ended or has not begun, but is active",
            "wrong-profile": "Holds another profile than the file gives",
            "wrong-role": "Holds another role than the file gives",
            "unknown-status": "Has a status in Zoho that is not known to be harmless",
            "wrong-permission": "A profile's permission differs from the file",
            "moved-role": "A role has another parent than the file gives",
            "unexpected-member": "A group or territory has a member that the file does not list",
            "duplicate-name": "Several roles, profiles, groups or territories have a name that the file relies on",
        },
    ),
    **_table(
        Severity.MEDIUM,
        {
            "deactivated-user": "Should be active, but is deactivated, deleted or closed",
            "missing-user": "Should be active, and Zoho has no such user",
            "wrong-peer-sharing": "A role's sharing with peers differs from the file",
            "missing-member": "A group or territory lacks a member that the file lists",
            "unexpected-role": "A role that the roles section does not declare",
            "unexpected-profile": "A profile that the profiles section does not declare",
            "unexpected-group": "A group that the groups section does not declare",
            "unexpected-territory": "A territory that the territories section does not declare",
            "missing-role": "A declared role that Zoho lacks",
            "missing-profile": "A declared profile that Zoho lacks",
            "missing-group": "A declared group that Zoho lacks",
            "missing-territory": "A declared territory that Zoho lacks",
            "territories-off": "The file declares territories, but the feature is off in Zoho",
        },
    ),
    **_table(Severity.LOW, {"wrong-field": "Any other declared value differs"}),
    **_table(
        Severity.INFO,
        {
            "pending-invitation": "Declared and invited, but has not joined yet",
            "dormant-admin": "Deactivated, but still holds an admin profile",
            "unknown-name": "The file names a role or profile that the org lacks, where it has no effect today",
        },
    ),
}

NOTICE_RULES = {
    **_table(
        Severity.HIGH,
        {
            "loosened-control": "A change weakens a policy, guard, waiver or other control",
            "not-checked": "Something could not be read, so the verdict does not cover it",
        },
    ),
    **_table(
        Severity.INFO,
        {
            "inactive-manager": "The file gives somebody a manager whom it declares inactive",
            "ended-waiver": "A waiver's last day has passed",
            "unused-waiver": "A waiver excuses no finding",
            "ending-waiver": "A waiver ends within a week",
            "ending-elevation": "An elevation ends within a week",
        },
    ),
}

POLICY_RULES = {
    **_table(
        Severity.HIGH,
        {
            "max-admins": "There are more admins than allowed",
            "min-admins": "There are fewer admins than required",
            "allowed-domains": "A user's email is outside the allowed domains",
            "admin-domains": "An admin's email is outside the domains allowed for admins",
            "role-profiles": "A user holds a profile that their role may not hold",
            "forbidden-pairs": "A user holds a forbidden pair of role and profile",
            "max-elevation-days": "An elevation lasts longer than allowed",
        },
    ),
    **_table(
        Severity.MEDIUM,
        {
            "required-meta": "A user lacks a required meta key",
            "max-invitation-days": "An invitation has been open for too long",
            "active-manager": "A user has no active manager",
            "no-manager-cycles": "Managers report to each other in a circle",
        },
    ),
}

# The value that each built-in policy takes under `policies:`.
POLICY_SHAPES: dict[str, Any] = {
    "max-admins": int,
    "min-admins": int,
    "allowed-domains": list[str],
    "admin-domains": list[str],
    "role-profiles": dict[str, list[str]],  # role: the profiles that it may hold
    "forbidden-pairs": list[dict[str, str]],  # each {role: ..., profile: ...}
    "max-elevation-days": int,
    "required-meta": list[str],
    "max-invitation-days": int,
    "active-manager": bool,
    "no-manager-cycles": bool,
}

RULES = DRIFT_RULES | NOTICE_RULES | POLICY_RULES


def finding(rule: str, subject: str, message: str, **details: Any) -> Finding:
    """A finding of one of our own rules, at that rule's severity."""
    return Finding(rule=rule, severity=RULES[rule].severity, subject=subject, message=message, **details)
