"""The sentences that several formats share. They are raw text: each format escapes them its own way."""

from collections import Counter

from zoho_access.kinds import kind_of
from zoho_access.model.findings import Finding, LastModified, Severity
from zoho_access.model.plan import Change, Plan, Refusal
from zoho_access.model.text import counted, listed
from zoho_access.report.people import people_lines

_VERBS = ("add", "change", "reactivate", "deactivate")


def rule_title(rule: str) -> str:
    return rule.replace("-", " ")


def headline(plan: Plan) -> str:
    """Whose access this is: 'Acme GmbH (eu): 48 users, 3 admins'."""
    name = (plan.org.name or "Zoho CRM") if plan.live else listed(plan.files, 3) or "The access file"
    where = (plan.org.datacenter, plan.org.environment if plan.org.environment != "production" else None)
    place = f" ({', '.join(filter(None, where))})" if plan.live and any(where) else ""
    since = f" since {plan.base}" if plan.kind == "review" and plan.base else ""
    summary = plan.summary
    active = f" ({summary.active:,} active)" if summary.active != summary.users else ""
    return f"{name}{place}{since}: {counted(summary.users, 'user')}{active}, {counted(summary.admins, 'admin')}"


def scope_lines(plan: Plan) -> list[str]:
    """What a verdict is worth: what the file leaves open, the staff lists, and which engine judged the Rego."""
    lines = [f"The file does not manage {listed(plan.not_managed, len(plan.not_managed))}."]
    lines = lines if plan.not_managed and plan.live else []
    lines += people_lines(plan)
    return lines + ([f"Rules in Rego were judged by {plan.rego_engine}."] if plan.rego_engine else [])


def refusals(plan: Plan) -> list[Refusal]:
    """All that would stop an apply of this plan."""
    rules = sorted({each.rule for each in plan.blocking}) if plan.live else []
    broken = [Refusal("policies", f"The file itself breaks {listed(rules, len(rules))}.")] if rules else []
    return [*plan.guards.refusals, *broken]


def verdict_line(plan: Plan) -> str:
    """'Drift: 1 critical, 1 high.' or 'No drift.', with what does not count and what was not seen."""
    failing = plan.failing
    passing = [each for each in plan.findings if each.waiver is None and not each.fails(plan.fail_on)]
    waived = len(plan.findings) - len(failing) - len(passing)
    if failing:
        sentences = [f"{'Drift' if plan.live else 'Failed'}: {_by_severity(failing)}."]
    else:
        below = any(each.severity is not Severity.INFO for each in passing)
        scope = f" at or above {plan.fail_on}" if below else " in what was checked" if plan.not_checked else ""
        sentences = [f"No {'drift' if plan.live else 'violations'}{scope}."]
    if aside := ", ".join(filter(None, [_by_severity(passing), f"{waived:,} waived" if waived else ""])):
        sentences.append(f"Not failing: {aside}.")
    return " ".join(sentences)


def _by_severity(findings: list[Finding]) -> str:
    counts = Counter(each.severity for each in findings)
    return ", ".join(f"{counts[severity]:,} {severity}" for severity in Severity if counts[severity])


def plan_line(plan: Plan) -> str:
    """What apply would do, in numbers. Empty when there is nothing to say."""
    counts = Counter(_verb(change) for change in plan.writes)
    parts = [f"{counts[verb]:,} to {verb}" for verb in _VERBS if counts[verb]]
    if manual := len(plan.resource_changes) - len(plan.writes):
        parts.append(f"{manual:,} manual")
    if not parts and not plan.left_alone:
        return ""
    line = f"Plan: {', '.join(parts) or 'nothing to change'}."
    # A permission can make an admin of somebody whom no change names.
    if gaining := plan.guards.new_admins:
        line += f" {counted(len(gaining), 'new admin')}: {listed(gaining, 20)}."
    if plan.left_alone:
        who = counted(plan.left_alone, "undeclared user is", "undeclared users are")
        line += f" {who} left alone ({'unmanaged: report' if plan.unmanaged == 'report' else 'waived'})."
    return line


def _verb(change: Change) -> str:
    if change.change.before is None:
        return "add"
    return {"active": "reactivate", "inactive": "deactivate"}.get(change.change.after.get("status", ""), "change")


def describe(change: Change, *, colon: str = ":", arrow: str = "->", most_names: int | None = None) -> list[str]:
    """What a change does, a short phrase for each part: ['reactivate', 'role: CEO -> Sales']."""
    before, after = change.change.before, change.change.after
    phrases = []
    if before is None:
        phrases.append(kind_of(change).creation_verb)
    elif "status" in after:
        phrases.append(_verb(change))
    for key, value in after.items():
        if key in change.first:
            meanwhile = change.first[key] or "cleared for the move"
            phrases.append(f"{key}{colon} {shown(before and before[key])} {arrow} {meanwhile} {arrow} {shown(value)}")
        elif isinstance(value, dict) and most_names and len(value) > most_names:
            on, off = ([name for name in value if value[name] is wanted] for wanted in (True, False))
            phrases += [f"turn on {listed(on, len(on))}"] if on else []
            phrases += [f"turn off {listed(off, most_names)}"] if off else []
        elif isinstance(value, dict):
            for name, part in value.items():
                was = shown((before or {}).get(key, {}).get(name)) if isinstance(part, str) else None
                phrases.append(f"{name}{colon} {was} {arrow} {part}" if was else f"{name}: turn {shown(part)}")
        elif isinstance(value, list | tuple):
            moves = member_moves(change, key).items()
            phrases += (f"{key}: {verb} {listed(names, most_names or len(names))}" for verb, names in moves)
        elif key != "status" and not (key == "email" and before is None):
            old = "" if before is None else f"{shown(before.get(key))} {arrow} "
            phrases.append(f"{key}{colon} {old}{shown(value)}")
    if change.undo:
        phrases.append(
            f"{'deactivates again' if 'status' in change.undo else 'puts the manager back'} if the rest fails"
        )
    return phrases


def member_moves(change: Change, key: str) -> dict[str, list[str]]:
    """Those that a change adds to a list, and those that it removes."""
    wanted, held = set(change.change.after[key]), set((change.change.before or {}).get(key) or ())
    return {verb: sorted(names) for verb, names in (("add", wanted - held), ("remove", held - wanted)) if names}


def shown(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return "(none)" if value in (None, "") else str(value)


def modified_line(modified: LastModified) -> str:
    """Zoho records who last touched a user, not who changed a given field."""
    at = modified.at or ""
    if len(at) == len("2027-01-09T10:00:00+01:00"):
        at = f"{at[:10]} {at[11:16]} {at[19:]}"
    return "last modified " + ", ".join(filter(None, [f"by {modified.by}" if modified.by else "", at]))
