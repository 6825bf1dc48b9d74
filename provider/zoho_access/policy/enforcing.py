"""Runs the rules on the file, on its grants to come, on Zoho, and on Zoho as apply would leave it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import cached_property

from msgspec.structs import replace

from zoho_access.model.desired import Desired
from zoho_access.model.findings import Finding
from zoho_access.model.org import NotChecked, Org
from zoho_access.model.plan import Plan
from zoho_access.model.text import listed
from zoho_access.model.view import OrgView
from zoho_access.plan.build import conclude, projected_view
from zoho_access.plan.views import desired_view
from zoho_access.policy import builtin, python
from zoho_access.policy.loading import OwnRules

# Each day to come costs a pass over all users. This bounds days times users.
_LOOKAHEAD_BUDGET = 300_000
_Keys = set[tuple[str, str]]


def enforce(plan: Plan, desired: Desired, org: Org | None, own: OwnRules, *, declared_only: bool) -> Plan:
    """The plan with the violations of the file's policies and of a team's own rules."""
    return _Enforcement(plan, desired, org, own, declared_only).concluded()


class _Enforcement:
    def __init__(self, plan: Plan, desired: Desired, org: Org | None, own: OwnRules, declared_only: bool) -> None:
        self._plan, self._desired, self._org, self._declared_only = plan, desired, org, declared_only
        self._rego = own.rego
        whole = {*builtin.OF_THE_WHOLE_ORG, *(each.id for each in own.python if each.whole_org)}
        skipped = whole if declared_only else set()
        self._settings = [each for each in desired.policies if each.rule not in skipped]
        self._rules = [each for each in own.python if each.id not in skipped]
        switched_on = [*(each.rule for each in desired.policies), *(each.id for each in own.python)]
        reason = "It needs the whole org, and only some users are declared here."
        self._gaps = [NotChecked(rule, reason) for rule in switched_on if rule in skipped]
        unseen = skipped.union(() if plan.live else builtin.ONLY_OF_ZOHO)
        self._checked = [rule for rule in switched_on if rule not in unseen]

    def concluded(self) -> Plan:
        plan = self._plan
        # What the file leaves open is settled on Zoho's side, where that is known.
        found = self._violations(plan.desired, None if plan.live else self._gaps)
        if plan.live:
            found += self._in_zoho(plan.live, found)
        else:
            self._gaps += self._offline_gaps()
        found += self._to_come(_keys(each for each in found if each.source == "file"))
        plan = _extended(plan, self._checked, self._gaps, found)
        if self._rego is None:
            return plan
        from zoho_access.policy.rego.conventions import rule_id
        from zoho_access.policy.rego.verdicts import Verdicts

        plan = replace(plan, rego_engine=self._rego.engine)
        verdicts = Verdicts(self._rego, plan, lambda: self._projected)
        declared = {user.email for user in self._desired.users} if self._declared_only else None
        found = [
            each
            for each in verdicts.findings()
            if declared is None or each.source == "file" or each.subject in declared
        ]
        return _extended(plan, map(rule_id, self._rego.entries), verdicts.gaps(), found)

    def _violations(self, view: OrgView, gaps: list[NotChecked] | None = None) -> list[Finding]:
        partial = self._declared_only and view.source == "file"
        outcomes = [each for rule in self._settings for each in builtin.Builtin(rule, view, partial=partial).outcomes()]
        if gaps is not None:
            gaps += [each for each in outcomes if isinstance(each, NotChecked)]
        found = [each for each in outcomes if isinstance(each, Finding)]
        found += dict.fromkeys(each for rule in self._rules for each in python.run(rule, view))
        places = {person.email: person.location for person in view.users if person.declared} if found else {}
        if self._declared_only and view.source == "zoho":
            found = [each for each in found if each.subject in places]
        return [replace(each, source=view.source, location=each.location or places.get(each.subject)) for each in found]

    def _in_zoho(self, live: OrgView, in_file: list[Finding]) -> list[Finding]:
        if not self._settings and not self._rules:
            return []
        now = self._violations(live, self._gaps)
        later = self._violations(self._projected) if self._plan.writes else now
        remaining = _keys(later)
        said = {(each.rule, each.subject, each.message) for each in in_file}
        found = [
            replace(each, fixed_by_apply=(each.rule, each.subject) not in remaining)
            for each in now
            if (each.rule, each.subject, each.message) not in said
        ]
        # Neither side need break a rule for the two together to do so: the file's role with Zoho's profile, say.
        known = _keys([*now, *in_file])
        gaining = {subject for each in self._plan.effects if each.gains for subject in each.subjects}
        bystanders = {person.email for person in live.users} - {change.name for change in self._plan.writes} - gaining
        return found + [
            replace(each, source="file", message=f"After apply: {each.message}")
            for each in later
            if (each.rule, each.subject) not in known and each.subject not in bystanders
        ]

    @cached_property
    def _projected(self) -> OrgView:
        assert self._org
        return projected_view(self._plan, self._desired, self._org)

    def _to_come(self, known: _Keys) -> Iterator[Finding]:
        """A grant that begins later is reviewed now or never: on its first day, nobody looks at the file."""
        desired = self._desired
        starters = _starters(desired, self._plan.as_of) if self._settings or self._rules else {}
        days = sorted(starters)
        affordable = max(_LOOKAHEAD_BUDGET // max(len(desired.users), 1), 1)
        for day in days[:affordable]:
            found = [each for each in self._on(day, desired) if (each.rule, each.subject) not in known]
            if found:
                others = tuple(user for user in desired.users if user.email not in starters[day])
                anyway = _keys(self._on(day, replace(desired, users=others)))
                found = [each for each in found if (each.rule, each.subject) not in anyway]
            known |= _keys(found)
            yield from (replace(each, message=f"From {day}: {each.message}") for each in found)
        if days[affordable:]:
            reason = "The file has too many different start dates to check at once. Each is checked as it comes closer."
            self._gaps.append(NotChecked(f"policies for grants that begin on {days[affordable]} or later", reason))

    def _on(self, day: date, desired: Desired) -> list[Finding]:
        return self._violations(desired_view(desired, day, self._org))

    def _offline_gaps(self) -> Iterator[NotChecked]:
        rules = [each.rule for each in self._settings]
        yield from (
            NotChecked(rule, "This needs data from Zoho. Run plan.") for rule in rules if rule in builtin.ONLY_OF_ZOHO
        )
        about_admins = [rule for rule in rules if rule in builtin.ABOUT_ADMINS]
        if about_admins and not (self._declared_only or self._plan.desired.admins):
            reason = "The file shows no admin. If the Administrator profile was renamed, list it under admin_profiles."
            yield NotChecked(listed(about_admins), reason)


def _extended(plan: Plan, rules: Iterable[str], gaps: Iterable[NotChecked], findings: Iterable[Finding]) -> Plan:
    plan = replace(plan, checked_rules=(*plan.checked_rules, *rules), not_checked=(*plan.not_checked, *gaps))
    return conclude(plan, [*plan.findings, *findings])


def _keys(findings: Iterable[Finding]) -> _Keys:
    return {(each.rule, each.subject) for each in findings}


def _starters(desired: Desired, today: date) -> dict[date, set[str]]:
    """Who gets access or another profile on which day after today."""
    starters = defaultdict(set)
    for user in desired.users:
        days = [user.starts]
        if elevated := user.elevated:
            days += [elevated.starts, elevated.until + timedelta(1) if elevated.until < date.max else None]
        for day in days:
            if day and day > today and user.active_on(day):
                starters[day].add(user.email)
    return starters
