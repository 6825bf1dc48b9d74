"""Rules about what people can do: the two built-in ones, and Python and Rego."""

from datetime import date

import pytest

from tests.policy.test_builtin import judged, offenders
from tests.support.orgs import declare
from zoho_access import ZohoAccessError, check
from zoho_access.access_file.load import load_bytes
from zoho_access.review.loosening import loosened_controls

EXPORT = "permission-holders: {Export_*: {roles: [CEO]}}"
PAIR = "forbidden-permission-pairs: [[Export_*, delete leads]]"


@pytest.mark.parametrize(
    ("policy", "permissions", "user", "verdict"),
    [
        (EXPORT, "Export_Leads: true", "role: Sales", "broken"),
        (EXPORT, "'*': true", "role: Sales", "broken"),
        (EXPORT, "Export_Leads: true", "role: CEO", "kept"),
        (EXPORT, "Export_*: false", "role: Sales", "kept"),
        (EXPORT, "'*': false, View_*: true", "", "kept"),
        (EXPORT, "Export_Leads: true", "", "open"),
        (EXPORT, "Export_Leads: false", "role: Sales", "open"),
        (EXPORT, "'*': false, '*_Leads': true", "role: Sales", "open"),
        (EXPORT, "'*': false, 'E?port_Leads': true", "role: Sales", "open"),
        (EXPORT, "'*': false, '[A-E]*_Leads': true", "role: Sales", "open"),
        (EXPORT, "'*': false, 'View_?eads': true", "role: Sales", "kept"),
        (PAIR, "Export_Deals: true, Delete_Leads: true", "", "broken"),
        (PAIR, "Export_Deals: true, Delete_*: false", "", "kept"),
        (PAIR, "Export_Deals: true", "", "open"),
    ],
)
def test_the_file_alone_breaks_a_rule_keeps_it_or_cannot_tell(policy, permissions, user, verdict):
    plan = judged(policy, more=f"profiles: {{P: {{{permissions}}}}}", a=f"profile: P, {user}")
    assert (offenders(plan), len(plan.not_checked)) == {"broken": (["a"], 0), "kept": ([], 0), "open": ([], 1)}[verdict]


def test_zoho_settles_what_the_file_leaves_open(tidy, folder):
    allowed = "{roles: [CEO, Sales], users: omar@example.com}"
    declare(folder, f"policies: {{permission-holders: {{value: {{Export_Leads: {allowed}}}, severity: low}}}}")
    plan = check()
    assert [(e.subject, e.source, e.severity) for e in plan.findings] == [("ines@example.com", "zoho", "low")]
    assert plan.not_checked == ()


def test_a_write_that_reaches_an_undeclared_holder_stops_apply(tidy, folder):
    tidy.add_user("zed@example.com", role="Support", profile="Marketing")
    policy = "policies: {permission-holders: {Export_Leads: {roles: [CEO, Sales, Sales Manager, Support Manager]}}}"
    declare(folder, f"{policy}\nprofiles: {{Marketing: {{Export_Leads: true}}}}")
    assert [(each.subject, each.message[:12]) for each in check().blocking] == [("zed@example.com", "After apply:")]


def test_a_misspelt_permission_is_not_checked(tidy, folder):
    declare(folder, "policies: {forbidden-permission-pairs: [[Exprot_Leads, Edit_Leads]]}")
    (gap,) = check().not_checked
    assert "Did you mean 'Export_Leads'?" in gap.reason


@pytest.mark.parametrize("value", ["[Export_Leads, Delete_Leads]", "[[Export_Leads]]", "[[A, B, C]]", "[[A, [B]]]"])
def test_a_pair_is_two_names(value):
    with pytest.raises(ZohoAccessError, match=r"access\.yaml:1"):
        judged(f"forbidden-permission-pairs: {value}", a="")


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (EXPORT, EXPORT.replace("CEO", "ceo, Sales"), "Export_* is now also allowed for the role Sales."),
        (EXPORT, EXPORT.replace("]", "], users: b@example.com"), "Export_* is now also allowed for b@example.com."),
        (EXPORT, EXPORT.replace("*", "Leads"), "Export_* is no longer limited."),
        (EXPORT, EXPORT.replace("Export_*", "'Export_?'"), "Export_* is no longer limited."),
        (EXPORT.replace("Export_*", "'[EI]*'"), EXPORT.replace("Export_*", "'*E*'"), "[EI]* is no longer limited."),
        (EXPORT.replace("Export_*", "'Export_[LM]*'"), EXPORT.replace("Export_*", "'export [LM]*'"), None),
        (EXPORT.replace("Export_*", "'Export_[LM]?'"), EXPORT, None),
        (EXPORT.replace("*", "Leads"), EXPORT.replace("Export_*", "'Export_?eads'"), None),
        (EXPORT.replace("*", "Leads"), EXPORT, None),
        (EXPORT, EXPORT.replace("CEO", ""), None),
        (PAIR, PAIR.replace("*", "Leads"), "No longer forbidden: Export_* with delete leads."),
        (PAIR, PAIR.replace("Export_*", "'Export_?'"), "No longer forbidden: Export_* with delete leads."),
        (PAIR, "forbidden-permission-pairs: [[Delete_*, export *]]", None),
    ],
)
def test_review_sees_a_rule_that_allows_more(before, after, words):
    files = (f"policies: {{{each}}}\nusers: {{a@example.com: }}".encode() for each in (before, after))
    found = loosened_controls(*(load_bytes({"access.yaml": each}) for each in files), date(2027, 1, 10))
    assert [each.message for each in found] == ([words] if words else [])


PYTHON = """
from zoho_access import rule

@rule
def deny_exports(org):
    for person in org.active:
        if {"permission:Export_Leads", "role:Sales"} <= org.can(person) and not person.admin:
            yield person, "Can export the leads of Sales."
"""
REGO = """
package main

deny_exports contains msg if {
	some person in input.live.users
	not person.admin
	can := {word | some place in person.access; some word in input.live.access[place]}
	"permission:Export_Leads" in can
	"role:Sales" in can
	msg := sprintf("%s can export the leads of Sales.", [person.email])
}
"""


def test_a_python_rule_sees_what_each_person_can_do(tidy, write):
    assert [each.subject for each in check(policy=write("mine.py", PYTHON)).findings] == ["ines@example.com"]


def test_a_rego_rule_does_too(tidy, write, engine):
    assert [each.subject for each in check(policy=write("mine.rego", REGO)).findings] == ["ines@example.com"]
