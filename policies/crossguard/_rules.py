"""The example rules, so that a copy of this pack is whole. Replace them with your own.

The underscore keeps `--policy policies` from loading each of them twice.
"""

from zoho_access import OrgView, rule

OUR_DOMAINS = {"example.com"}
LONGEST_STAY = 180


@rule
def outsiders_have_a_last_day(org: OrgView):
    for person in org.active:
        if person.domain in OUR_DOMAINS:
            continue
        if person.until is None:
            yield person, "Is from outside, and has no last day. Add until."
        elif (person.until - org.as_of).days > LONGEST_STAY:
            yield person, f"Is from outside, and stays for more than {LONGEST_STAY} days."


@rule
def admins_have_an_owner(org: OrgView):
    for person in org.admins:
        if person.declared and not person.meta.get("owner"):
            yield person, "Is an admin, and nobody answers for it. Add meta: {owner: ...}."


@rule(severity="medium")
def elevations_give_a_reason(org: OrgView):
    for person in org.active:
        if person.elevated and person.elevated.until >= org.as_of and not person.elevated.reason:
            yield person, f"Is elevated to {person.elevated.profile} without a reason."
